"""What a page may say about its saved copy: the parts and presets that the file holds. A served page ignores it."""

from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import streamlit as st

Parameters = Mapping[str, str | Sequence[str] | None]

# While a page is being recorded: what it has handed over in place of drawing it.
handed_over: ContextVar[list[dict[str, Any]] | None] = ContextVar("handed_over", default=None)

MARK = "pot-recorded:"


def is_recording() -> bool:
    """Whether the page runs for an export, not for a browser."""
    return handed_over.get() is not None


def hand_over(item: dict[str, Any]) -> None:
    """Give `item` to the recorder, if there is one, and mark its place on the page."""
    items = handed_over.get()
    if items is not None:
        st.text(f"{MARK}{len(items)}")
        items.append(item)


def offer(label: str, cases: Mapping[str, Parameters], current: str | None) -> None:
    """In a saved page, a row of buttons, one for each case. It takes the place of the control with the same label.

    A case is the changes to the URL that lead to it, where None removes a parameter. The export follows every offer
    of every case that it reaches. `current` names the case on show, if it is one of them.
    """
    hand_over({"kind": "offer", "label": label, "cases": dict(cases), "current": current})
