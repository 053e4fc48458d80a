"""What surrounds every page: the navigation bar, the style, and a guard against tracebacks."""

import logging
from collections.abc import Sequence

import streamlit as st

from potcore.errors import InputError
from potcore.ui.jobs import UNEXPECTED
from potcore.ui.layout import alert
from potcore.ui.paths import APP_ROOT, STATIC
from potcore.ui.runs import visiting

_ICON = (APP_ROOT / "assets" / "icon.svg").read_text(encoding="utf-8")
_STYLE = f"<style>{(STATIC / 'app.css').read_text(encoding='utf-8')}</style>"


def navigate(pages: Sequence[st.Page]) -> None:
    chosen = st.navigation(pages, position="top")
    remembered = st.session_state.setdefault("pot-settings", {})
    arriving = st.session_state.get("pot-page") != chosen.url_path
    st.session_state["pot-page"] = chosen.url_path
    if arriving and not st.query_params and remembered.get(chosen.url_path):
        st.switch_page(chosen, query_params=remembered[chosen.url_path])  # A page is as the visitor left it.
    st.set_page_config(page_title=f"{chosen.title} · POT Explorer", page_icon=_ICON, layout="wide")
    st.logo(_ICON)
    st.html(_STYLE)
    with visiting(chosen.url_path):
        try:
            chosen.run()
        except InputError as error:
            alert(str(error))
        except Exception:
            logging.getLogger(__name__).exception("The page %s failed", chosen.title)
            alert(UNEXPECTED)
    remembered[chosen.url_path] = {name: st.query_params.get_all(name) for name in st.query_params}
