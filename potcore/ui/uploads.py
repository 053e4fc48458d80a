"""Inputs that are a bundled sample or the visitor's own file."""

import math
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from potcore.errors import InputError
from potcore.limits import UPLOAD_MB, Limit
from potcore.ui import internals
from potcore.ui.cache import CACHE, Private, cached
from potcore.ui.errands import in_turn
from potcore.ui.layout import alert, note, toolbar
from potcore.ui.recording import hand_over
from potcore.ui.url import set_parameter

ALL_UPLOADS_MB = Limit("POT_EXPLORER_ALL_UPLOADS_MB", 2000)

#: The size in bytes of each upload that anything on the server still holds.
UPLOADS: WeakKeyDictionary[Private, int] = WeakKeyDictionary()
_OWN_FILE = "own file"


@dataclass(frozen=True)
class Input:
    """A sample or an upload. It is cheap to pass to `start` and `cached`, which keep an upload's results private."""

    name: str  # The sample's name, or the file's. Show it only as plain text.
    load: Callable[..., Any]
    options: tuple[tuple[str, Any], ...] = ()
    private: Private | None = None
    data: bytes = field(default=b"", compare=False, repr=False)

    @property
    def uploaded(self) -> bool:
        return self.private is not None

    @property
    def value(self) -> Any:
        """What the loader or the reader gives, computed once. An upload is decoded under the scheduler."""
        if self.uploaded and not CACHE.holds(_load, self):
            return in_turn(partial(cached, _load, self))
        return cached(_load, self)

    def with_options(self, **options: Any) -> "Input":
        """The same input with more keyword arguments for its reader, such as `columns`."""
        return replace(self, options=tuple(options.items()))


def _load(source: Input) -> Any:
    if not source.uploaded:
        return source.load(source.name, **dict(source.options))
    return source.load(source.data, name=source.name, **dict(source.options))


def _accept(name: str, data: bytes, read: Callable[..., Any]) -> Input:
    if len(data) > UPLOAD_MB.value * 1e6:
        raise InputError(
            f"{name} has {len(data) / 1e6:.4g} MB, over the limit of {UPLOAD_MB.value:g} MB for an upload; "
            f"use the command line, or have the host raise {UPLOAD_MB.variable}."
        )
    if sum(UPLOADS.values()) + len(data) > ALL_UPLOADS_MB.value * 1e6:
        raise InputError(
            f"The server has no room for {name} beside its other visitors' files; try again in a few minutes, "
            f"or have the host raise {ALL_UPLOADS_MB.variable}."
        )
    private = Private(secrets.token_hex(8))
    UPLOADS[private] = len(data)
    return Input(name, read, private=private, data=data)


@dataclass
class _Slot:
    """What the session keeps for one upload button, across page changes."""

    upload: Input | None = None
    unread: Input | None = None  # Takes the place of `upload` once it proves readable.
    notes: tuple[str, ...] = ()
    error: str = ""
    received: int = 0


def _slot(key: str) -> _Slot:
    return st.session_state.setdefault(f"pot-slot-{key}", _Slot())


def _widget(key: str) -> str:
    return f"pot-upload-{key}-{_slot(key).received}"  # A new widget for each file, so that the button is always empty.


def _receive(key: str, read: Callable[..., Any]) -> _Slot:
    """The slot, with any file that has arrived."""
    slot, file = _slot(key), st.session_state.get(_widget(key))
    if isinstance(file, internals.UploadedFile):
        try:
            slot.unread = _accept(file.name, file.getvalue(), read)
        except InputError as error:
            slot.error = str(error)
        slot.received += 1
        internals.release_upload(file)
    return slot


def _upload_button(key: str, label: str, extensions: Sequence[str]) -> None:
    slot = _slot(key)
    if slot.upload:
        hand_over({"kind": "upload", "name": slot.upload.name})
    kinds = ", ".join(extension.upper() for extension in extensions)
    st.file_uploader(
        label,
        key=_widget(key),
        help=f"{kinds}; up to {UPLOAD_MB.value:g} MB. No other visitor sees it.",
        max_upload_size=math.ceil(UPLOAD_MB.value),
        width=112,
    )


def _read(slot: _Slot) -> None:
    if slot.unread is None:
        return
    try:
        with st.spinner("Reading the file", show_time=True):
            slot.notes = tuple(getattr(slot.unread.value, "notes", ()))
        slot.upload, slot.error = slot.unread, ""
    except InputError as error:
        slot.error = str(error)
    slot.unread = None


def _row_with_reports(*slots: _Slot) -> DeltaGenerator:
    """An empty row for the controls, over what there is to say about the slots' files. New files are read first."""
    with st.container(gap="xxsmall"):
        row = toolbar()
        with st.container(key=f"pot-reports-{id(slots[0])}", gap="xxsmall"):  # Always there: nothing below remounts.
            for slot in slots:
                _read(slot)
                if slot.error:
                    alert(slot.error)
                if slot.upload and slot.notes:
                    note(f"{slot.upload.name}: {' '.join(slot.notes)}")
    return row


def upload_control(key: str, label: str, *, read: Callable[..., Any], extensions: Sequence[str]) -> Input | None:
    """One file, read by `read(bytes, name=...)`. A bad file shows its message and leaves the last good one in place."""
    slot = _receive(key, read)

    def remove() -> None:
        slot.upload, slot.error = None, ""

    with _row_with_reports(slot):
        _upload_button(key, label, extensions)
        if slot.upload:
            with st.container(horizontal=True, vertical_alignment="center", width="content"):
                note(slot.upload.name)
                st.button("Remove", key=f"pot-remove-{key}", on_click=remove, type="tertiary")
    return slot.upload


def swap_button(key: str, swap_samples: Callable[[], None]) -> None:
    """Exchanges the uploads `<key>-source` and `<key>-target`. Samples are the caller's to exchange."""
    keys = f"{key}-source", f"{key}-target"

    def swap() -> None:
        slots = [_slot(name) for name in keys]
        received = max(slot.received for slot in slots) + 1
        for name, slot in zip(keys, slots[::-1], strict=True):
            st.session_state[f"pot-slot-{name}"] = replace(slot, received=received)
        swap_samples()

    st.button("Swap", key=f"pot-swap-{key}", icon=":material/swap_horiz:", on_click=swap)


def input_pair(
    key: str,
    samples: Mapping[str, str],
    defaults: tuple[str, str],
    *,
    load: Callable[[str], Any],
    read: Callable[..., Any],
    extensions: Sequence[str],
) -> tuple[Input, Input]:
    """A source and a target, with a swap button. `samples` maps the names that `load` takes to their labels."""
    sides = ("source", "target")
    slots = [_receive(f"{key}-{side}", read) for side in sides]
    names = [
        name if (name := st.query_params.get(side, "")) in samples else default
        for side, default in zip(sides, defaults, strict=True)
    ]

    def swap_samples() -> None:
        for side, name in zip(sides, names[::-1], strict=True):
            set_parameter(side, name)

    def choice_widget(side: str) -> str:
        return f"pot-choice-{key}-{side}-{_slot(f'{key}-{side}').received}"

    def choose(side: str, slot: _Slot, name: str) -> None:
        widget = choice_widget(side)
        labels = {_OWN_FILE: slot.upload.name, **samples} if slot.upload else samples

        def use_sample() -> None:
            # A browser that has not yet heard of an upload still reports the menu from before it, with its sample.
            if widget == choice_widget(side) and st.session_state.get(widget) in samples:
                set_parameter(side, st.session_state[widget])
                slot.upload, slot.error = None, ""

        st.session_state[widget] = _OWN_FILE if slot.upload else name
        st.selectbox(side.title(), list(labels), format_func=labels.__getitem__, key=widget, on_change=use_sample)
        _upload_button(f"{key}-{side}", f"Own {side}", extensions)

    with _row_with_reports(*slots):
        choose("source", slots[0], names[0])
        swap_button(key, swap_samples)
        choose("target", slots[1], names[1])
    source, target = (slot.upload or Input(name, load) for slot, name in zip(slots, names, strict=True))
    return source, target
