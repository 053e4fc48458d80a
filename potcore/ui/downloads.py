"""Download buttons. A file is built as a job, on the click, and is handed out once, at a secret address.

Streamlit's own button would serve it to anyone, at an address that follows from its content.
"""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakValueDictionary

from potcore.ui.cache import current_visitor
from potcore.ui.component import mount
from potcore.ui.errands import Errand, errand_frames
from potcore.ui.jobs import Frames, State
from potcore.ui.recording import is_recording
from potcore.ui.runs import Run, secret_token
from potcore.ui.visitors import identify_visitor

BUDGET = 10  # Times the host's time budget for a job.

OFFERS: WeakValueDictionary[str, "Offer"] = WeakValueDictionary()


class Offer:
    """What stands behind one button of one visitor. Each rerun renews `build`."""

    def __init__(self) -> None:
        self.build: Callable[[], Any] | None = None
        self.token = secret_token()
        self._visitor = current_visitor.get()
        self._run: Run | None = None
        OFFERS[self.token] = self

    def begin(self) -> Run | None:
        """Start building the file, if the page has a result to build it from."""
        self._drop_file()
        if (build := self.build) is not None:
            current_visitor.set(self._visitor)
            self._run = Run(errand_frames, (Errand(build),), BUDGET)
        return self._run

    def take(self) -> bytes | str | None:
        """The finished file, which the server then forgets."""
        run = self._run
        if run is None or run.state is not State.DONE:
            return None
        self._drop_file()
        return run.job.result

    def close(self) -> None:
        OFFERS.pop(self.token, None)
        self.build = None
        self._drop_file()

    def _drop_file(self) -> None:
        run, self._run = self._run, None
        if run is not None:
            run.close()


def download(label: str, file_name: str, result: Any, build: Callable[[Any], bytes | str | Frames]) -> None:
    """A button that saves `build(result)`, computed on the click. It is disabled while `result` is None.

    A slow `build` may be a generator that yields frames of progress and returns the content.
    """
    if is_recording():
        return
    key = f"{label} {file_name}"
    offer = identify_visitor().hold(f"download {key}", Offer)
    offer.build = None if result is None else partial(build, result)
    data = {"label": label, "fileName": file_name, "token": offer.token, "ready": result is not None}
    mount("download", key, data, width="content")
