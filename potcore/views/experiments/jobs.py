"""The job of the Experiments page."""

import threading
import time
from typing import Any

from potcore.experiments import EXPERIMENTS, Bench
from potcore.experiments.exhibits import Exhibit
from potcore.plots.experiments import exhibit_figure
from potcore.ui.jobs import Frame, Frames
from potcore.views.experiments.panels import report_panels

#: Plots are redrawn at most this often, in seconds, and ever more rarely as a run goes on.
REDRAW_SECONDS, REDRAW_SHARE = 0.2, 0.08


def experiment_frames(cancel: threading.Event, name: str, size: str, seed: int) -> Frames:
    bench = Bench(EXPERIMENTS[name], size=size, seed=seed, cancel=cancel)
    drawn: dict[str, Exhibit] = {}

    def changed() -> dict[str, Any]:
        new = {name: exhibit for name, exhibit in bench.exhibits.items() if exhibit is not drawn.get(name)}
        drawn.update(new)
        return {name: exhibit_figure(exhibit) for name, exhibit in new.items()}

    started = due = time.perf_counter()
    for _ in bench:
        now = time.perf_counter()
        panels = changed() if now >= due or len(drawn) < len(bench.exhibits) else {}
        if panels:
            due = now + max(REDRAW_SECONDS, REDRAW_SHARE * (now - started))
        yield Frame(panels, bench.label, bench.progress)
    if bench.report is not None:
        yield Frame(changed() | report_panels(bench.report))
    return bench.report
