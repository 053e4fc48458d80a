"""Processor time that stays meaningful where the thread's clock is coarse."""

import time


def thread_tick() -> float:
    """The step of the thread's clock, in seconds. Windows reports 100 ns for it, but moves it every 15.6 ms."""
    first = time.thread_time()
    while (now := time.thread_time()) == first:
        pass
    return now - first


class Stopwatch:
    """Adds up the time spent inside its `with` blocks."""

    def __init__(self, tick: float) -> None:
        self._tick = tick
        self._thread = self.wall = 0.0

    def __enter__(self) -> "Stopwatch":
        self._started = time.thread_time(), time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self._thread += time.thread_time() - self._started[0]
        self.wall += time.perf_counter() - self._started[1]

    @property
    def processor(self) -> float:
        """The lower of two upper bounds: the thread's clock plus a tick, and the wall clock, which is always fine."""
        return min(self._thread + self._tick, self.wall)
