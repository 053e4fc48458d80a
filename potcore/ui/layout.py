"""The parts that make the pages look alike."""

import html
from collections.abc import Callable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from potcore.ui.downloads import download as download
from potcore.ui.menu import PAGES
from potcore.ui.paths import APP_ROOT
from potcore.ui.recording import is_recording


def page(name: str) -> st.Page:
    """For `st.navigation` and `st.page_link`."""
    return st.Page(APP_ROOT / "pages" / f"{name}.py", title=PAGES[name], default=name == "start")


def header(title: str, sentence: str) -> None:
    st.html(f'<header class="pot-header"><h1>{html.escape(title)}</h1><p>{html.escape(sentence)}</p></header>')


def toolbar() -> DeltaGenerator:
    """A row of controls, which wraps on a narrow screen."""
    return st.container(horizontal=True, vertical_alignment="bottom")


def alert(message: str) -> None:
    """An error as plain text: it may quote a file name."""
    st.html(f'<p class="pot-alert" role="alert">{html.escape(message)}</p>')


def note(message: str) -> None:
    """A remark as plain text."""
    st.html(f'<p class="pot-note">{html.escape(message)}</p>')


def _fold(label: str, draw: Callable[[], object]) -> None:
    """Draws only once it is unfolded, because the scripts that set code and formulas delay the first picture."""
    with (fold := st.expander(label, key=f"fold-{label}", on_change="rerun")):
        if fold.open or is_recording():
            draw()


def folded(label: str, markdown: str) -> None:
    _fold(label, lambda: st.markdown(markdown))


def formula(latex: str) -> str:
    """Markdown for a formula on a line of its own."""
    return f"\n\n$$\n{latex}\n$$\n\n"


def python_for_result(code: str) -> None:
    _fold("Python for this result", lambda: st.code(code.strip(), language="python"))
