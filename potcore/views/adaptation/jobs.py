"""The job of the Adaptation page."""

import threading

from potcore.adaptation import Comparison, Setup, compare
from potcore.experiments.adaptation import accuracy_table
from potcore.io import encode_table
from potcore.plots.adaptation import accuracy_figure, approach_line, boundary_figure
from potcore.ui.jobs import Frame, Frames
from potcore.ui.panels import table

NO_LEAK = "At this α the older rounding leaks no mass. Lower α to make its plan infeasible."


def comparison_frames(cancel: threading.Event, setup: Setup) -> Frames:
    """Each boundary as soon as it is known, and the accuracies as the seeds come in. Returns them as CSV."""
    drawn: set[str] = set()
    shown = 0.0
    for comparison in compare(setup, cancel):
        panels = {name: boundary_figure(name, first) for name, first in comparison.first.items() if name not in drawn}
        drawn.update(panels)
        if comparison.progress > shown:
            shown = comparison.progress
            lines = [approach_line(name) for name in comparison.first]
            warn = [not all(score.feasible for score in comparison.scores[name]) for name in comparison.first]
            title = f"Mean accuracy, {len(comparison.scores['apdagd'])} of {setup.seeds} seeds done"
            note = NO_LEAK if shown == 1 and setup.alpha > 0.99 and not any(warn) else ""
            panels["scores"] = table(*accuracy_table(comparison), title=title, lines=lines, warn=warn, note=note)
            panels["accuracy"] = accuracy_figure(comparison)
        yield Frame(panels, comparison.label, comparison.progress)
    return _csv(comparison)


def _csv(comparison: Comparison) -> bytes:
    rows = [
        [name, seed, score.accuracy, score.excess]
        for name, scores in comparison.scores.items()
        for seed, score in enumerate(scores, comparison.setup.seed)
    ]
    return encode_table(["approach", "seed", "accuracy", "excess_mass_share"], rows)
