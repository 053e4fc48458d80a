"""The jobs of the Adaptation page, and the files that it saves."""

import threading
from dataclasses import replace

import numpy as np

from potcore.adaptation import APPROACHES, Comparison, LabelTransfer, Setup, compare, transfer_labels
from potcore.io import encode_table
from potcore.ui.cache import cached
from potcore.ui.jobs import Frame, Frames, unhurried
from potcore.views.adaptation.inputs import Tables
from potcore.views.adaptation.panels import Trial, boundary_panels, comparison_panels, curve_panel, trial_panels

ALPHAS = tuple(step / 20 for step in range(1, 21))
MOONS_ALPHAS = (0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.3, 0.1)
PARTIAL = [name for name, approach in APPROACHES.items() if approach.partial]
ROWS_AT_ONCE = 1000


def comparison_frames(cancel: threading.Event, setup: Setup) -> Frames:
    """The boundaries as soon as they are known, and the accuracies as the seeds come in. Returns them as CSV."""
    shown = 0.0
    for comparison in compare(setup, cancel):
        status = comparison.label, comparison.progress
        if comparison.progress == shown:
            yield Frame({}, *status)
            continue
        shown = comparison.progress
        newest = list(comparison.first)[-1]
        is_first_seed = max(map(len, comparison.scores.values())) == 1
        boundary = boundary_panels(comparison, [newest]) if is_first_seed else {}
        yield Frame(comparison_panels(comparison) | boundary, *status)
        if is_first_seed and newest == PARTIAL[-1]:  # As a dragged state too, or that of a nearby alpha would cover it.
            yield Frame(boundary_panels(comparison, PARTIAL), *status, alpha=setup.alpha)
    return _accuracies_csv(comparison)


@unhurried
def boundary_frames(cancel: threading.Event, setup: Setup) -> Frames:
    """The partial plans' boundaries on the first seed, for a drag of alpha."""
    for done, alpha in enumerate(MOONS_ALPHAS):
        status = "other values of α", done / len(MOONS_ALPHAS)
        for comparison in compare(replace(setup, alpha=alpha, seeds=1), cancel, approaches=PARTIAL):
            if comparison.progress < 1:
                yield Frame({}, *status)
            else:
                yield Frame(boundary_panels(comparison, PARTIAL), *status, alpha=alpha)


def _accuracies_csv(comparison: Comparison) -> bytes:
    rows = [
        [name, seed, score.accuracy, score.excess]
        for name, scores in comparison.scores.items()
        for seed, score in enumerate(scores, comparison.setup.seed)
    ]
    return encode_table(["approach", "seed", "accuracy", "excess_mass_share"], rows)


def sweep_frames(cancel: threading.Event, tables: Tables, chosen: float) -> Frames:
    """The chosen alpha, and then the others from the nearest on. A new choice finds those in the cache."""
    unadapted = cached(_trial, tables, None)
    yield Frame(label="full transport", progress=0)
    trials = {1.0: cached(_trial, tables, 1.0)}
    alphas = sorted({chosen, *ALPHAS}, key=lambda alpha: abs(alpha - chosen))
    for done, alpha in enumerate(alphas):
        yield Frame(label=f"α = {alpha:g}", progress=done / len(alphas))
        trials[alpha] = cached(_trial, tables, alpha)
        status = f"α = {alpha:g}", (done + 1) / len(alphas)
        yield Frame(trial_panels(tables, alpha, trials[alpha], unadapted, trials[1.0]), *status, alpha=alpha)
        yield Frame({"curve": curve_panel(tables.rows(), trials, unadapted)}, *status)


def labels_csv(tables: Tables, alpha: float) -> Frames:
    """A line for each row of the target, counted from 1 below the header, with its own label if any row has one."""
    rows, transfer = tables.rows(), _transfer(tables, alpha)
    predicted: list[str] = []
    while len(predicted) < len(rows.target):
        yield Frame(label="labeling", progress=len(predicted) / len(rows.target))
        predicted += transfer.predict(rows.target[len(predicted) :][:ROWS_AT_ONCE]).tolist()
    columns = {"row": (rows.places + 1).tolist(), "predicted": predicted}
    if any(rows.truth):
        columns["given"] = rows.truth.tolist()
    return encode_table(list(columns), zip(*columns.values(), strict=True))


def _transfer(tables: Tables, alpha: float | None) -> LabelTransfer:
    rows = tables.rows()
    return transfer_labels(rows.source, rows.labels, rows.target, alpha=alpha, standardize=tables.standardize)


def _trial(tables: Tables, alpha: float | None) -> Trial:
    rows, transfer = tables.rows(), _transfer(tables, alpha)
    shuffled = np.random.default_rng(0).permutation(len(rows.target))
    labeled_first = shuffled[np.argsort(rows.truth[shuffled] == "", kind="stable")]
    scored = labeled_first[: len(transfer.target_rows)]
    predicted = transfer.predict(rows.target[scored])
    return Trial(transfer.source_rows, transfer.sent, transfer.sent_by_class, scored, predicted)
