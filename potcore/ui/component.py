"""Mounts a class of static/ in the page. The instance outlives Streamlit's remounts, so nothing blinks."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st

from potcore.ui.paths import STATIC
from potcore.ui.recording import hand_over, is_recording
from potcore.ui.wire import encode

_LOADER = (STATIC / "loader.js").read_text(encoding="utf-8")


def mount(
    module: str,
    key: str,
    data: dict[str, Any],
    on_event: Callable[[Any], None] | None = None,
    *,
    width: Literal["stretch", "content"] = "stretch",
) -> None:
    """Show static/<module>.js with `data`. What it sends reaches `on_event` before the rerun that this causes."""
    if is_recording():
        hand_over({"kind": "view", "module": module, "key": key, "data": data})
        return
    widget = f"pot-{module}-{key}"

    def receive() -> None:
        event = st.session_state.get(widget, {}).get("event")  # The view may have left the page meanwhile.
        if event and on_event:
            on_event(event["value"])

    component = st.components.v2.component("pot_explorer", js=_LOADER, isolate_styles=False)
    component(
        key=widget,
        data={"module": module, "key": key, "json": encode(data)},
        width=width,
        on_event_change=receive,
        on_rerun_change=lambda: None,
    )
