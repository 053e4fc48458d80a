"""A row of buttons of which one is always chosen."""

from collections.abc import Sequence

import streamlit as st


def choice(label: str, options: Sequence[str], *, key: str) -> str:
    """The first option is the default. The label is for screen readers only."""
    chosen = st.segmented_control(
        label, options, default=options[0], required=True, key=key, label_visibility="collapsed", bind="query-params"
    )
    return chosen or options[0]
