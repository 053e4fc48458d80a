"""The columns of an uploaded point table, for a page to offer as choices. A job reads them, not the page's thread."""

import threading
from collections.abc import Sequence
from typing import Literal, NamedTuple

import streamlit as st

from potcore.ui.jobs import Frame, Frames
from potcore.ui.uploads import Input


class Columns(NamedTuple):
    """What a table has, and what `read_points` takes from it when left to itself."""

    names: tuple[str, ...]
    numeric: tuple[str, ...]
    coordinates: tuple[str, ...]
    label: str | None
    weight: str | None


def column_frames(cancel: threading.Event, table: Input) -> Frames:
    """Returns the table's `Columns`. Let a board follow the run, so that the page reruns once they are known."""
    yield Frame(label="reading the table")
    read = table.value
    return Columns(read.all_columns, read.available, read.columns, read.label_column, read.weight_column)


def column_control(label: str, names: Sequence[str], guess: str | None, without: str) -> str | Literal[False]:
    """One of `names`, or False, as `read_points` takes it. `without` says what it means to choose none."""
    choices = ["", *names]
    chosen = st.selectbox(label, choices, choices.index(guess or ""), lambda name: name or f"({without})")
    return chosen or False
