"""Query parameters that no Streamlit widget is bound to."""

import math
import time

import streamlit as st

_ROUND_TRIP = 1.0  # Seconds after a finished rerun by which the browser's requests carry the new URL.


def _recent() -> dict[str, tuple[str | None, float]]:
    return st.session_state.setdefault("recent-parameters", {})


def set_parameter(name: str, value: str | None) -> None:
    """For callbacks. None removes the parameter."""
    _recent()[name] = value, math.inf
    _write(name, value)


def restore_parameters() -> None:
    """A rerun that the browser asked for just before it heard of a change still has the old URL, and would undo it."""
    for name, (value, until) in _recent().items():
        if time.monotonic() < until:
            _write(name, value)


def confirm_parameters() -> None:
    """Call when a rerun has finished. Soon after, the browser's URL is the truth again, as its Back button needs."""
    recent = _recent()
    for name, (value, until) in recent.items():
        recent[name] = value, min(until, time.monotonic() + _ROUND_TRIP)


def _write(name: str, value: str | None) -> None:
    if value is None:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != value:
        st.query_params[name] = value
