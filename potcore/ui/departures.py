"""Frees the session, and so the uploads, of a visitor who has left and not come back."""

import asyncio
import gc

import streamlit as st

from potcore.ui import internals
from potcore.ui.memory import return_memory

#: The longest wait for a broken connection to come back, in seconds, whatever `server.disconnectedSessionTTL` says.
LONGEST_GRACE = 90
#: Streamlit can close a session only before it expires, so do it at this share of its time to live.
GRACE_SHARE = 0.9
#: Seconds from closing a session to collecting it. Visitors who leave together share one collection.
COLLECTION_DELAY = 2


class Departures:
    def __init__(self) -> None:
        self.loop: asyncio.AbstractEventLoop | None = None  # The server's, while it runs.
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._collection: asyncio.TimerHandle | None = None

    def note(self, session: str) -> None:
        """The session has lost its connection. May be called on any thread."""
        if self.loop is not None:
            self.loop.call_soon_threadsafe(self._start_grace, session)

    def _start_grace(self, session: str) -> None:
        if session in self._timers:
            self._timers[session].cancel()
        grace = min(GRACE_SHARE * st.get_option("server.disconnectedSessionTTL"), LONGEST_GRACE)
        self._timers[session] = asyncio.get_running_loop().call_later(grace, self._close, session)

    def _close(self, session: str) -> None:
        del self._timers[session]
        internals.close_unless_connected(session)
        if self._collection is None:
            self._collection = asyncio.get_running_loop().call_later(COLLECTION_DELAY, self._collect)

    def _collect(self) -> None:
        self._collection = None
        gc.collect()  # A session is full of cycles, and an idle server never collects by itself.
        return_memory()


DEPARTURES = Departures()
