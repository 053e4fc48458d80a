"""Query parameters that no Streamlit widget is bound to, and what to do about a URL that lags behind a change."""

from typing import NamedTuple

import streamlit as st

from potcore.ui import internals


class _Change(NamedTuple):
    value: str | None
    sent: bool  # Whether a rerun has finished since, and so has sent it to the browser.


def _unconfirmed() -> dict[str, _Change]:
    return st.session_state.setdefault("unconfirmed-parameters", {})


def set_parameter(name: str, value: str | None) -> None:
    """For callbacks. None removes the parameter."""
    _unconfirmed()[name] = _Change(value, sent=False)
    _write(name, value)


def restore_parameters() -> None:
    """A rerun that the browser asked for just before it heard of a change still has the old URL, and would undo it.

    So a change is repeated until the browser's URL shows it, or the visitor goes back in their history.
    """
    changes = _unconfirmed()
    from_browser = not internals.take_own_rerun()
    if not from_browser:
        internals.keep_bound_widgets()  # The query that came with the last click can be from before it.
    for name, (value, sent) in list(changes.items()):
        if sent and from_browser and (st.query_params.get(name) == value or internals.is_history_navigation()):
            del changes[name]
        else:
            _write(name, value)


def confirm_parameters() -> None:
    """Call when a rerun has finished."""
    changes = _unconfirmed()
    for name in changes:
        changes[name] = _Change(st.query_params.get(name), sent=True)


def _write(name: str, value: str | None) -> None:
    if value is None:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != value:
        st.query_params[name] = value
