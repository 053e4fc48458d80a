"""What the Adaptation page shows of a comparison on moons, and of labels carried between tables."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from potcore.adaptation import APPROACHES, Comparison
from potcore.arrays import Array
from potcore.experiments.adaptation import accuracy_table
from potcore.plots.adaptation import accuracy_figure, approach_line, boundary_figure
from potcore.plots.labels import classes_figure, digits_figure, map_figure, score_figure
from potcore.plots.style import Figure
from potcore.ui.panels import Content, table
from potcore.views.adaptation.inputs import Digits, Rows, Tables

NO_LEAK = "At this α the older rounding leaks no mass. Lower α to make its plan infeasible."


class Trial(NamedTuple):
    """What is kept of one alpha: the plan itself is not."""

    source_rows: np.ndarray
    sent: Array
    sent_by_class: dict[Any, float]
    #: The target rows that were scored, and the label that each got.
    target_rows: np.ndarray
    predicted: np.ndarray


def boundary_panels(comparison: Comparison, approaches: Iterable[str]) -> dict[str, Any]:
    panels = {name: boundary_figure(name, comparison.first[name]) | {"kind": "boundary"} for name in approaches}
    for name, panel in panels.items():
        if APPROACHES[name].partial:
            panel["layout"]["title"]["text"] += f" at α = {comparison.setup.alpha:g}"
    return panels


def comparison_panels(comparison: Comparison) -> dict[str, Any]:
    setup, scores = comparison.setup, comparison.scores
    lines = [approach_line(name) for name in comparison.first]
    warn = [not all(score.feasible for score in scores[name]) for name in comparison.first]
    title = f"Mean accuracy at α = {setup.alpha:g}, {len(scores['apdagd'])} of {setup.seeds} seeds done"
    note = NO_LEAK if comparison.progress == 1 and setup.alpha > 0.99 and not any(warn) else ""
    return {
        "scores": table(*accuracy_table(comparison), title=title, lines=lines, warn=warn, note=note),
        "accuracy": accuracy_figure(comparison),
    }


def trial_panels(tables: Tables, alpha: float, trial: Trial, unadapted: Trial, full: Trial) -> dict[str, Any]:
    rows = tables.rows()
    source = rows.source[trial.source_rows], rows.labels[trial.source_rows], trial.sent
    target = rows.target[trial.target_rows], trial.predicted
    truth = rows.truth[trial.target_rows]
    if isinstance(tables, Digits):
        picture = digits_figure(*source, *target, truth)
    else:
        picture = map_figure(*source, *target, standardize=tables.standardize)
    trials = {"No adaptation": unadapted, "Full transport": full, f"Partial transport, α = {alpha:g}": trial}
    return {
        "picture": picture,
        "classes": classes_figure(trial.sent_by_class, set(truth.tolist()) if all(truth) else None),
        "scores": _scores_table(rows, trials, unadapted),
    }


def curve_panel(rows: Rows, trials: Mapping[float, Trial], unadapted: Trial) -> Figure:
    """Accuracy against alpha or, for a target without labels, how many labels adaptation changes."""
    alphas = sorted(trials)
    if any(rows.truth):
        scores = [_accuracy(rows, trials[alpha]) for alpha in alphas]
        return score_figure(alphas, scores, _accuracy(rows, unadapted), title="Accuracy on the target against α")
    scores = [_changed(trials[alpha], unadapted) for alpha in alphas]
    return score_figure(alphas, scores, 0, title="Labels that adaptation changes, against α")


def _scores_table(rows: Rows, trials: Mapping[str, Trial], unadapted: Trial) -> Content:
    labeled = np.count_nonzero(rows.truth[unadapted.target_rows])
    cells = [
        [name, f"{_accuracy(rows, trial):.1%}" if labeled else "unknown", f"{_changed(trial, unadapted):.1%}"]
        for name, trial in trials.items()
    ]
    notes = [rows.note]
    if len(unadapted.source_rows) < len(rows.source) or len(unadapted.target_rows) < len(rows.target):
        notes.append(
            f"Training and scoring use a sample: {len(unadapted.source_rows):,} of {len(rows.source):,} source rows "
            f"and {len(unadapted.target_rows):,} of {len(rows.target):,} target rows. The download labels every row."
        )
    title = f"Scored on {labeled:,} labeled target rows" if labeled else "The target has no labels to score on"
    header = ["Approach", "Accuracy", "Labels changed by adapting"]
    return table(header, cells, title=title, note=" ".join(notes).strip())


def _accuracy(rows: Rows, trial: Trial) -> float:
    truth = rows.truth[trial.target_rows]
    return float(np.mean((trial.predicted == truth)[truth != ""]))


def _changed(trial: Trial, unadapted: Trial) -> float:
    return float(np.mean(trial.predicted != unadapted.predicted))
