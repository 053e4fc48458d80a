"""Any table, pair of photos or pair of point sets as a problem of the kind that `Setup` is made for."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.infeasibility.problems import PALETTE_SIZE, palette_pair
from potcore.problem import Problem

#: A longer side is sampled, because the lesson solves a problem some twenty times with a slow method.
MOST_BINS = 500


class Bins(NamedTuple):
    """Positive weights, and costs from 0 to 1. `targets` has each target's color, place or number."""

    r: Array
    c: Array
    cost: Array
    targets: np.ndarray
    notes: tuple[str, ...] = ()

    def problem(self, alpha: float) -> Problem:
        return Problem(self.r, self.c, self.cost, alpha=alpha)


def photo_bins(source: Any, target: Any) -> Bins:
    pair = palette_pair(source, target)
    note = f"Each photo is reduced to at most {PALETTE_SIZE} colors."
    return Bins(pair.r, pair.c, pair.cost, pair.target.colors, (note,))


def point_bins(source: Array, target: Array, r: Array | None = None, c: Array | None = None) -> Bins:
    """Squared distances between the points as they lie. Each set totals 1 unless it has weights."""
    if source.shape[1] != target.shape[1]:
        raise InputError(
            f"The source has {source.shape[1]} coordinates and the target {target.shape[1]}; "
            "give two files with the same columns."
        )
    rows, r, source_notes = _sample(r, len(source), "source")
    columns, c, target_notes = _sample(c, len(target), "target")
    unit = max(np.abs(source).max(), np.abs(target).max()) or 1.0  # Squares of any coordinates stay in range.
    cost = cdist(source[rows] / unit, target[columns] / unit, "sqeuclidean")
    return Bins(r, c, cost / (cost.max() or 1.0), target[columns], source_notes + target_notes)


def table_bins(cost: Array, r: Array | None = None, c: Array | None = None) -> Bins:
    """A cost matrix of any scale. Each side totals 1 unless it has weights."""
    if not np.isfinite(cost).all():
        raise InputError("The old rounding cannot keep off forbidden routes; give them a large, finite cost.")
    rows, r, source_notes = _sample(r, cost.shape[0], "source")
    columns, c, target_notes = _sample(c, cost.shape[1], "target")
    cost = cost[np.ix_(rows, columns)]
    low, high = min(cost.min(), 0), cost.max()
    note = f"The costs, up to {high:g}, are scaled so that the largest is 1."
    return Bins(r, c, (cost - low) / ((high - low) or 1.0), columns + 1, (*source_notes, *target_notes, note))


def _sample(weights: Array | None, count: int, side: str) -> tuple[np.ndarray, Array, tuple[str, ...]]:
    """At most MOST_BINS of the bins that have weight: their indices, weights of the same total, and a note."""
    if weights is None:
        weights = np.full(count, 1 / count)
    if len(weights) != count:
        raise InputError(f"The {side} has {len(weights)} weights, but the costs have {count}; give one for each.")
    kept = np.flatnonzero(weights)
    if not len(kept):
        raise InputError(f"Every weight of the {side} is 0; give it some mass.")
    if len(kept) <= MOST_BINS:
        return kept, weights[kept], ()
    note = f"A random {MOST_BINS} of the {side}'s {len(kept):,} stand for all."
    kept = np.sort(np.random.default_rng(0).choice(kept, MOST_BINS, replace=False))
    return kept, weights[kept] * (weights.sum() / weights[kept].sum()), (note,)
