"""For each point x, the points y at which `|x - y|^2 + z` is at or near its minimum, without visiting all pairs.

The x are sorted into nested boxes. The difference between two y's values is linear in x, so one comparison at the
center of a box shows that a y loses to another throughout it, and the smaller boxes need not consider that y. This is
the filtering of Kanungo et al. (2002), with weights. Unlike a search by distance, it is as fast when the two sets lie
far apart.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from potcore.arrays import Array, Indices
from potcore.blocks import BLOCK_ENTRIES
from potcore.geometry.base import lowest_entries

#: A smallest box holds at most this many points, and a box holds 2 ** SPLITS smaller ones.
LEAF_POINTS, SPLITS = 64, 3
#: In more dimensions than this, boxes rule out too little to pay for their test.
FILTER_DIMENSIONS = 6
#: What rounding can do to a comparison, as a share of the numbers compared.
ROUNDING = 64 * float(np.finfo(float).eps)


class Boxes(NamedTuple):
    """One level of boxes. Box k holds the sorted points from `starts[k]` up to `starts[k + 1]`."""

    starts: Indices
    centers: Array
    half_widths: Array


class PointSet:
    """Points (n, d). The boxes around them are made when first needed."""

    def __init__(self, points: Array) -> None:
        self.points = points
        self.axes = points.T.copy()

    @cached_property
    def order(self) -> Indices:
        """An order in which each half, quarter and so on is compact."""
        return cKDTree(self.points, leafsize=LEAF_POINTS // 2).indices

    @cached_property
    def ranks(self) -> Indices:
        return self.order.argsort()

    @cached_property
    def x(self) -> Array:
        return self.points[self.order]

    @cached_property
    def levels(self) -> list[Boxes]:
        halvings = max(int(np.ceil(np.log2(len(self.x) / LEAF_POINTS))), 0)
        return [self._boxes(2**depth) for depth in range(halvings, 0, -SPLITS)][::-1] or [self._boxes(1)]

    def pairs(self, y: Array, z: Array, reach: float, most: int | None) -> tuple[Indices, Indices]:
        """For each x in `order`, every y within `reach` of its minimum: their indices end to end, and their counts.

        y is (d, n). Rounding can add a y that is just out of reach, but never drops one.
        """
        columns, counts = [], []
        leaves = self.levels[-1]
        offsets = self.x - np.repeat(leaves.centers, np.diff(leaves.starts), axis=0)
        lifted = np.column_stack([-2 * offsets, np.ones(len(offsets))])
        spans = 4 * (leaves.half_widths**2).sum(axis=1)
        targets = np.vstack([y, z])
        for leaf, candidates in self._candidates(targets, np.arange(len(z)), reach, 0, slice(0, None)):
            # Measured from the box's center, the values lose no precision to far origins.
            local = targets.take(candidates, axis=1)
            local[:-1] -= leaves.centers[leaf][:, None]
            local[-1] += np.einsum("ij,ij->j", local[:-1], local[:-1])
            height = max(BLOCK_ENTRIES // len(candidates), 8)
            first, last = leaves.starts[leaf : leaf + 2]
            for start in range(first, last, height):
                block = lifted[start : min(start + height, last)] @ local
                minima = block.min(axis=1, keepdims=True)
                kept, count = lowest_entries(block, minima + ROUNDING * (abs(minima) + spans[leaf]) + reach, most)
                columns.append(candidates[kept % len(candidates)])
                counts.append(count)
        return np.concatenate(columns), np.concatenate(counts)

    def _boxes(self, count: int) -> Boxes:
        starts = np.arange(count + 1) * len(self.x) // count
        low, high = np.minimum.reduceat(self.x, starts[:-1]), np.maximum.reduceat(self.x, starts[:-1])
        centers = (low + high) / 2
        return Boxes(starts, centers, np.maximum(high - centers, centers - low))

    def _candidates(
        self, targets: Array, candidates: Indices, reach: float, level: int, boxes: slice
    ) -> Iterator[tuple[int, Indices]]:
        """Each smallest box within these `boxes`, with the candidates that are left for it."""
        centers, half_widths = self.levels[level].centers[boxes], self.levels[level].half_widths[boxes]
        survives = None
        if centers.shape[1] <= FILTER_DIMENSIONS:
            survives = _survivors(targets.take(candidates, axis=1), centers, half_widths, reach)
        for k in range(len(centers)):
            box = boxes.start + k
            left = candidates if survives is None else candidates[survives[k]]
            if level + 1 == len(self.levels):
                yield box, left
            else:
                yield from self._candidates(targets, left, reach, level + 1, slice(box << SPLITS, box + 1 << SPLITS))


def _survivors(targets: Array, centers: Array, half_widths: Array, reach: float) -> np.ndarray:
    """For each box, the targets that somewhere in it come within `reach` of the one that is best at its center."""
    *axes, z = targets
    values = np.tile(z, (len(centers), 1))
    for axis, center in zip(axes, centers.T, strict=True):
        offsets = axis - center[:, None]
        values += np.square(offsets, out=offsets)
    best = values.argmin(axis=1)
    lowest = values[np.arange(len(best)), best]
    for axis, half_width in zip(axes, half_widths.T, strict=True):
        gains = np.abs(axis - axis[best, None])
        gains *= 2 * (1 + ROUNDING) * half_width[:, None]
        values -= gains
    return values <= (lowest + ROUNDING * abs(lowest) + reach)[:, None]
