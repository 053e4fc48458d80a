"""What a visitor holds on the server. A page claims it; a change of control or page, or a closed tab, lets go."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar

import streamlit as st

from potcore.ui import internals
from potcore.ui.cache import CACHE, current_visitor
from potcore.ui.departures import DEPARTURES


class Holding(Protocol):
    """A run, a responder or a download."""

    def close(self) -> None: ...


H = TypeVar("H", bound=Holding)


class Visitor:
    def __init__(self, name: str | None = None) -> None:
        """With a `name`, a stand-in: it has holdings of its own, and shares that visitor's part of the cache."""
        self.name = secrets.token_hex(8) if name is None else name
        self.page = ""
        self.claimed: set[str] = set()
        self._session = internals.session_id()
        self._holdings: dict[str, Holding] = {}
        self._gone = False
        self._lock = threading.RLock()  # The tab can close during a rerun.
        if name is None:
            CACHE.welcome(self.name)

    def hold(self, name: str, make: Callable[[], H], serves: Callable[[H], bool] = lambda _: True) -> H:
        """What the visitor holds under `name`, if it still `serves`. Otherwise `make()` takes its place."""
        with self._lock:
            if self._gone:
                st.stop()
            self.claimed.add(name)
            held: H | None = self._holdings.get(name)  # type: ignore[assignment]
            if held is None or not serves(held):
                self._release(name)
                held = self._holdings[name] = make()
            return held

    def keep_only(self, names: set[str]) -> None:
        with self._lock:
            for name in self._holdings.keys() - names:
                self._release(name)

    def leave(self) -> None:
        self._gone = True
        self.keep_only(set())
        CACHE.forget(self.name)
        DEPARTURES.note(self._session)

    def _release(self, name: str) -> None:
        if name in self._holdings:
            self._holdings.pop(name).close()


#: Who holds a page's runs while the page is recorded for an export.
stand_in: ContextVar[Visitor | None] = ContextVar("stand_in", default=None)


@st.cache_resource(scope="session", on_release=Visitor.leave, show_spinner=False)
def _visitor() -> Visitor:
    return Visitor()


def identify_visitor() -> Visitor:
    """Tell the cache whose script this thread runs. Callbacks and fragments run before or without the shell."""
    visitor = stand_in.get() or _visitor()
    current_visitor.set(visitor.name)
    return visitor


@contextmanager
def visiting(page: str) -> Iterator[None]:
    """Wraps one run of a page. What another page held, and what this run does not claim again, is let go."""
    visitor = identify_visitor()
    if page != visitor.page:
        visitor.keep_only(set())
    visitor.page, visitor.claimed = page, set()
    interrupted = False
    try:
        yield
    except internals.RerunException:
        interrupted = True
        raise
    finally:
        if not interrupted:
            visitor.keep_only(visitor.claimed)
