"""Single calls, such as decoding an upload or building a download, which take their turn like any job."""

import inspect
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from potcore.errors import InputError
from potcore.ui import internals
from potcore.ui.cache import Private
from potcore.ui.jobs import SCHEDULER, Frames, State, is_solver_thread, unkept

T = TypeVar("T")

#: How often a waiting page looks whether it is still wanted, in seconds. Streamlit has no event for that.
_INTERRUPTION_CHECK = 0.25


@dataclass(frozen=True)
class Errand:
    """The argument of `errand_frames`. It equals no other, so its job is shared with nobody."""

    call: Callable[[], Any] = field(compare=False)
    private: Private = field(default_factory=lambda: Private(secrets.token_hex(8)))


@unkept
def errand_frames(_cancel: threading.Event, errand: Errand) -> Frames:
    """A call that gives a generator of frames is run to its end, in turns."""
    result = errand.call()
    if inspect.isgenerator(result):
        return (yield from result)
    return result


def in_turn(call: Callable[[], T]) -> T:
    """`call()`, on one of the scheduler's threads. Any other thread waits for it."""
    if is_solver_thread():
        return call()
    job = SCHEDULER.watch(errand_frames, (Errand(call),))
    try:
        while not job.ended.wait(_INTERRUPTION_CHECK):
            internals.obey_interruptions()
    finally:
        SCHEDULER.leave(job)
    if job.state is State.FAILED:
        raise InputError(job.error)
    return job.result
