"""A visitor's hold on jobs: the page starts them, and a change of control or page, or a closed tab, lets go."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st
from streamlit.runtime.scriptrunner import RerunException

from potcore.ui.cache import CACHE, call_key, current_visitor
from potcore.ui.jobs import SCHEDULER, State, Work

RUNS: WeakValueDictionary[str, "Run"] = WeakValueDictionary()


class Run:
    """One visitor's view of a job. Its secret token is how that visitor's browser asks for the frames."""

    def __init__(self, work: Work, arguments: tuple[Any, ...], budget: float) -> None:
        self._call = work, arguments, budget
        self._lock = threading.Lock()
        self._stopped = False
        self.job = SCHEDULER.watch(*self._call)
        self.awaited = False
        self.token = secrets.token_urlsafe(16)
        RUNS[self.token] = self

    @property
    def state(self) -> State:
        return State.STOPPED if self._stopped else self.job.state

    @property
    def result(self) -> Any:
        """What the job returned, or None while it runs: then the page is rerun once, when the job ends."""
        self.awaited = True
        state = self.state
        self.awaited = state is not State.DONE
        return None if state in (State.WAITING, State.RUNNING, State.FAILED) else self.job.result

    def stop(self) -> None:
        with self._lock:
            if not self._stopped:
                self._stopped = True
                SCHEDULER.leave(self.job)

    def resume(self) -> None:
        """Give a job that ran out of time another budget, or start a stopped one afresh."""
        with self._lock:
            if self._stopped:
                current_visitor.set(self.job.key.owner or "")
                self.job = SCHEDULER.watch(*self._call)
                self._stopped = False
            SCHEDULER.extend(self.job)

    def close(self) -> None:
        RUNS.pop(self.token, None)
        self.stop()


class Visitor:
    def __init__(self) -> None:
        self.name = secrets.token_hex(8)
        self.page = ""
        self.runs: dict[str, Run] = {}
        self.claimed: set[str] = set()
        self.gone = False
        self.lock = threading.RLock()  # The tab can close during a rerun.

    def keep_only(self, names: set[str]) -> None:
        with self.lock:
            for name in self.runs.keys() - names:
                self.runs.pop(name).close()

    def leave(self) -> None:
        self.gone = True
        self.keep_only(set())
        CACHE.forget(self.name)


@st.cache_resource(scope="session", on_release=Visitor.leave, show_spinner=False)
def _visitor() -> Visitor:
    return Visitor()


def identify_visitor() -> Visitor:
    """Tell the cache whose script this thread runs. Callbacks and fragments run before or without the shell."""
    visitor = _visitor()
    current_visitor.set(visitor.name)
    return visitor


@contextmanager
def visiting(page: str) -> Iterator[None]:
    """Wraps one run of a page. Jobs of another page, and jobs that this run does not start again, are let go."""
    visitor = identify_visitor()
    if page != visitor.page:
        visitor.keep_only(set())
    visitor.page, visitor.claimed = page, set()
    interrupted = False
    try:
        yield
    except RerunException:
        interrupted = True
        raise
    finally:
        if not interrupted:
            visitor.keep_only(visitor.claimed)


def start(name: str, work: Work, *arguments: Any, budget: float = 1) -> Run:
    """Run the generator `work(cancel, *arguments)` in the background, in place of the page's last job of this name.

    The same arguments give the same run. `budget` multiplies the host's time budget.
    """
    visitor = identify_visitor()
    key = call_key(work, arguments)
    with visitor.lock:
        if visitor.gone:
            st.stop()
        visitor.claimed.add(name)
        run = visitor.runs.get(name)
        if run is None or run.job.key != key:
            if run is not None:
                run.close()
            run = visitor.runs[name] = Run(work, arguments, budget)
        return run
