"""The job of the Experiments page, and the shape of its board."""

import threading
import time
from typing import Any

from potcore.experiments import EXPERIMENTS, Bench, Experiment, Report, Verdict
from potcore.experiments.exhibits import Exhibit
from potcore.plots.experiments import exhibit_figure
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import Content, table
from potcore.ui.paths import STATIC

STYLE = f"<style>{(STATIC / 'experiments.css').read_text(encoding='utf-8')}</style>"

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
        numbers = table(*bench.report.table, title="The numbers")
        yield Frame(changed() | {"verdict": _verdict_table(bench.report), "numbers": numbers})
    return bench.report


def board_shape(experiment: Experiment) -> dict[str, Any]:
    """The arguments of `board`: the exhibits in a row, over the claims and the numbers. The claims show at once."""
    count = len(experiment.exhibits)
    claims = [[claim.statement, claim.rule, "…", "…"] for claim in experiment.claims]
    return {
        "rows": [" ".join(experiment.exhibits), "verdict " * count, "numbers " * count],
        "widths": [1, 5] if "strip" in experiment.exhibits else [1] * count,
        "heights": [370 if "strip" in experiment.exhibits else 290, None, None],
        "content": {
            "verdict": table(Report.HEADER, claims, title="No verdict until the run ends"),
            "numbers": table([], []),
        },
    }


def _verdict_table(report: Report) -> Content:
    warn = [verdict != Verdict.REPRODUCED for verdict in report.verdicts]
    return table(*report.judgments, title=f"Verdict: {report.verdict}", warn=warn, note=report.caveat)
