"""A small picture of partial transport: two crowds of points that match only in part."""

import numpy as np

from potcore.arrays import Array

POINTS = 50
STRAYS = 12


def waves() -> tuple[Array, Array]:
    """Two samples of one wave, a little apart, each with a group that has no counterpart."""
    rng = np.random.default_rng(0)

    def crowd(lift: float, strays_at: tuple[float, float]) -> Array:
        x = np.linspace(-3, 3, POINTS - STRAYS)
        wave = np.column_stack([x, 0.7 * np.sin(1.2 * x) + lift]) + rng.normal(0, 0.09, (len(x), 2))
        return np.vstack([wave, rng.normal(strays_at, 0.25, (STRAYS, 2))])

    return crowd(0.4, (-3.2, 2.0)), crowd(-0.4, (3.2, -2.0))
