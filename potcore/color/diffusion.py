"""Smoothing that stops at edges, by the fast global smoother of Min et al. (2014).

It approximates the field u that minimizes  sum (u - values)^2 + sum link * (u - its neighbor)^2,  by solving that
exactly along rows and along columns in turn. Where all links are L^2, a value spreads over about L cells.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dptsv

from potcore.arrays import Array

# Each sweep is weaker than the last, and wipes out the streaks that the last one left along its direction.
_SWEEPS = np.array([64, 16, 4, 1]) / 85


class Links(NamedTuple):
    """How strongly each cell of an (h, w) grid is tied to its neighbors."""

    across: Array  # (h, w - 1)
    down: Array  # (h - 1, w)


def links_within(guide: Array, step: float, lengths: Array | float) -> Links:
    """Links that carry a value `lengths` cells where the (3, h, w) `guide` is even, and fade at steps above `step`."""
    strengths = np.broadcast_to(np.square(lengths), guide.shape[1:])
    across, down = (np.exp(-np.sqrt(np.mean(np.diff(guide, axis=axis) ** 2, axis=0)) / step) for axis in (2, 1))
    return Links(across * strengths[:, 1:], down * strengths[1:])


def diffuse(values: Array, *links: Links) -> Array:
    """(channels, h, w) `values`, smoothed along the sum of `links`."""
    across, down = (np.sum(direction, axis=0) for direction in zip(*links, strict=True))
    for sweep in _SWEEPS:
        values = _along_rows(values, sweep * across)
        values = _along_rows(values.swapaxes(1, 2), sweep * down.T).swapaxes(1, 2)
    return np.ascontiguousarray(values, np.float32)


def _along_rows(values: Array, links: Array) -> Array:
    """All rows are one tridiagonal system, in which no link joins the end of a row to the start of the next."""
    if not links.size:
        return values
    to_next = np.column_stack([links, np.zeros(len(links))]).ravel()
    solution = dptsv(1 + to_next + np.roll(to_next, 1), -to_next[:-1], values.reshape(len(values), -1).T)[2]
    return solution.T.reshape(values.shape)
