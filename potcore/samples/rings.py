"""Two point sets in the plane that match but for their outliers."""

import numpy as np

from potcore.arrays import Array


def rings(points: int = 60, outliers: float = 0.2, seed: int = 0) -> tuple[Array, Array]:
    """A ring and a larger one around it. The share `outliers` of each set lies scattered off to a side of its own."""
    rng = np.random.default_rng(seed)
    strays = round(outliers * points)

    def ring(radius: float, side: tuple[float, float]) -> Array:
        count = points - strays
        angles = 2 * np.pi * (np.arange(count) + rng.random(count)) / count
        circle = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        return np.vstack([circle + rng.normal(0, 0.05, circle.shape), rng.normal(side, 0.3, (strays, 2))])

    return ring(1.0, (-2.6, 1.7)), ring(1.5, (2.6, -1.7))
