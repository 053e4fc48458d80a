"""For each point x, the points y at which `|x - y|^2 + z` is at or near its minimum, without visiting all pairs.

The x are sorted into nested boxes. The difference between two y's values is linear in x, so one comparison at the
center of a box shows that a y loses to another throughout it, and the smaller boxes need not consider that y. This is
the filtering of Kanungo et al. (2002), with weights. Unlike a search by distance, it still works when the two sets lie
far apart. What is left for a smallest box is compared by one matrix product.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from potcore.arrays import Array, Indices
from potcore.geometry.base import lowest_entries

#: A smallest box holds at most this many points, and a box holds 2 ** SPLITS smaller ones.
LEAF_POINTS, SPLITS = 64, 3
#: A product has at most about this many entries.
PRODUCT_ENTRIES = 2**18
#: In more dimensions than this, boxes rule out too little to pay for their test.
FILTER_DIMENSIONS = 6
#: What rounding can do to a comparison, as a share of the numbers compared.
ROUNDING, SINGLE_ROUNDING = 64 * float(np.finfo(float).eps), float(np.finfo(np.float32).eps)
#: Single precision serves if its error is at most this share of the reach, or leaves a row so many ties to settle.
REACH_ERROR, TIES = 0.01, 8


class Boxes(NamedTuple):
    """One level of boxes. Box k holds the sorted points from `starts[k]` up to `starts[k + 1]`."""

    starts: Indices
    centers: Array
    half_widths: Array


class Block(NamedTuple):
    """Some sorted points, the y that are left for them, and their values less a constant of each row."""

    rows: slice
    candidates: Indices
    #: In single precision, between -2 and 2 of this unit.
    values: np.ndarray
    unit: float
    #: No difference of two values near a row's minimum is off by more.
    error: float


class PointSet:
    """Points (n, d). The boxes around them are made when first needed."""

    def __init__(self, points: Array) -> None:
        self.points = points
        self.axes = points.T.copy()

    @cached_property
    def order(self) -> Indices:
        """An order in which each half, quarter and so on is compact."""
        return cKDTree(self.points, leafsize=LEAF_POINTS // 2).indices

    def pairs(self, y: "PointSet", z: Array, reach: float, most: int | None) -> tuple[Indices, Indices]:
        """For each point in `order`, every y within `reach` of its minimum: the indices end to end, and their counts.

        With a reach of 0, the true minimum is sure to be among them, and a few others may be.
        """
        columns, counts = [], []
        z = z - z.min()
        blocks = self._blocks(np.vstack([y.axes, z]), np.arange(len(z)), reach, 0, 0)
        for rows, candidates, values, unit, error in blocks:
            is_precise = error <= REACH_ERROR * reach
            if is_precise or not reach:
                ceilings = values.min(axis=1, keepdims=True) + min((reach + error) / unit, 8)
                kept, count = lowest_entries(values, ceilings, most if reach else None)
            if not is_precise and (reach or len(kept) > TIES * len(values)):
                values = cdist(self._sorted[rows], y.points[candidates], "sqeuclidean") + z[candidates]
                kept, count = lowest_entries(values, values.min(axis=1, keepdims=True) + reach, most if reach else 1)
            columns.append(candidates[kept % len(candidates)])
            counts.append(count)
        return np.concatenate(columns), np.concatenate(counts)

    @cached_property
    def _sorted(self) -> Array:
        return self.points[self.order]

    @cached_property
    def _levels(self) -> list[Boxes]:
        halvings = max(int(np.ceil(np.log2(len(self.points) / LEAF_POINTS))), 0)
        return [self._boxes(2**depth) for depth in range(halvings, 0, -SPLITS)][::-1] or [self._boxes(1)]

    @cached_property
    def _lifted(self) -> tuple[Array, list[float]]:
        """`((center - x) / radius, 1)` for the smallest box of each x, and the boxes' radii."""
        starts, centers, half_widths = self._levels[-1]
        radii, sizes = np.maximum(half_widths.sum(axis=1), 1e-150), np.diff(starts)
        offsets = (np.repeat(centers, sizes, axis=0) - self._sorted) / np.repeat(radii, sizes)[:, None]
        return np.column_stack([offsets, np.ones(len(offsets))]).astype(np.float32), radii.tolist()

    def _boxes(self, count: int) -> Boxes:
        starts = np.arange(count + 1) * len(self.points) // count
        low, high = np.minimum.reduceat(self._sorted, starts[:-1]), np.maximum.reduceat(self._sorted, starts[:-1])
        centers = (low + high) / 2
        return Boxes(starts, centers, np.maximum(high - centers, centers - low))

    def _blocks(self, targets: Array, candidates: Indices, reach: float, level: int, parent: int) -> Iterator[Block]:
        """The blocks within the box `parent`. `targets` holds its candidates' coordinates, and last their z."""
        first = parent << SPLITS
        starts, centers, half_widths = self._levels[level]
        boxes = slice(first, first + 2**SPLITS)
        excess, best, lowest, survives = _compare(targets, centers[boxes], half_widths[boxes], reach)
        for k, is_left in enumerate(survives):
            left = is_left.nonzero()[0]
            local = targets.take(left, axis=1)
            if level + 1 < len(self._levels):
                yield from self._blocks(local, candidates[left], reach, level + 1, first + k)
                continue
            # At x, a y exceeds the center's best by its excess there, plus 2 (center - x) . (y - best).
            lifted, radii = self._lifted
            local -= targets[:, best[k], None]
            local[:-1] *= 2 * radii[first + k]
            local[-1] = excess[k].take(left)
            unit = max(-float(local.min()), float(local.max()), 1e-300)
            error = 4 * (len(local) + 2) * SINGLE_ROUNDING * unit + ROUNDING * lowest[k]
            factors, height = (local / unit).astype(np.float32), max(PRODUCT_ENTRIES // len(left), 16)
            for start in range(starts[first + k], starts[first + k + 1], height):
                rows = slice(start, min(start + height, starts[first + k + 1]))
                yield Block(rows, candidates[left], lifted[rows] @ factors, unit, error)


def _compare(
    targets: Array, centers: Array, half_widths: Array, reach: float
) -> tuple[Array, Indices, list[float], np.ndarray]:
    """For each box: the targets' excess at its center, the best there, its value, and who comes within reach of it."""
    excess = cdist(centers, targets[:-1].T.copy(), "sqeuclidean")
    excess += targets[-1]
    best = excess.argmin(axis=1)
    lowest = excess[np.arange(len(best)), best]
    excess -= lowest[:, None]
    if centers.shape[1] > FILTER_DIMENSIONS:
        return excess, best, lowest.tolist(), np.ones(excess.shape, bool)
    least_excess = excess.copy()
    for axis, width in zip(targets[:-1], 2 * (1 + ROUNDING) * half_widths.T, strict=True):
        gains = np.subtract(axis, axis[best, None])
        np.abs(gains, out=gains)
        gains *= width[:, None]
        least_excess -= gains
    return excess, best, lowest.tolist(), least_excess <= (ROUNDING * lowest + reach)[:, None]
