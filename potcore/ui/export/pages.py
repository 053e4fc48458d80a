"""What is to be saved: a route of the app, or the page that a visitor has before them."""

from collections.abc import Sequence
from urllib.parse import urlencode, urlsplit

import streamlit as st

from potcore.errors import InputError
from potcore.ui import internals
from potcore.ui.cache import current_visitor
from potcore.ui.export.recorder import Subject, record
from potcore.ui.jobs import Frames
from potcore.ui.layout import download, page
from potcore.ui.menu import PAGES

FIRST_PAGE = "start"


def route_subject(route: str) -> Subject:
    """`route` is what the address bar shows after the host, such as "color?alpha=0.6", or the whole address."""
    try:
        address = urlsplit(route)
    except ValueError:
        raise InputError(f"{route!r} is no route; give one such as 'color?alpha=0.6'.") from None
    name = address.path.rstrip("/").rpartition("/")[2] or FIRST_PAGE
    if name not in PAGES:
        raise InputError(f"There is no page {name!r}; choose one of {', '.join(PAGES)}.")
    path = "" if name == FIRST_PAGE else name
    return Subject(PAGES[name], lambda: st.navigation([page(other) for other in PAGES]).run(), path, address.query)


def save_button(pages: Sequence[st.Page], chosen: st.Page) -> None:
    """Saves the page `chosen`, which has just been drawn, with the visitor's settings and uploads."""
    subject = Subject(
        chosen.title,
        lambda: st.navigation(pages).run(),
        chosen.url_path,
        urlencode({name: st.query_params.get_all(name) for name in st.query_params}, doseq=True),
        internals.state_beyond_the_url(),
        current_visitor.get(),
    )
    download("Save this page (HTML)", f"pot-{chosen.url_path or FIRST_PAGE}.html", subject, saved_page)


def saved_page(subject: Subject) -> Frames:
    """Yields progress, and returns the file's bytes."""
    from potcore.ui.export.document import single_file  # Markdown and formulas are not needed before this.

    return single_file((yield from record(subject)))
