"""From one displacement per palette color to a smooth displacement of all colors.

The field is a blend of Gaussian bumps, one per palette color, normalized to sum to 1. Its coefficients minimize

    sum_i share_i |field(a_i) - displacement_i|^2  +  smoothing * mean |field(x) - field(y)|^2,

where x and y are the colors of two pixels that lie close together in the source. The second term keeps the map from
tearing apart colors that touch in the picture, which is what shows as bands and amplified noise. The field is linear
in the displacements, so no displacement gives exactly no change.
"""

import numpy as np
from scipy.spatial.distance import cdist

from potcore.arrays import Array
from potcore.color.metrics import CONTRAST_FLOOR
from potcore.color.palette import Palette
from potcore.color.table import LEVELS, SIDE

_WIDTH = 0.7  # of a bump, in distances to the neighboring palette colors
_WIDTH_RANGE = (1 / 56, 1 / 6)  # the table resolves nothing narrower
_SKIRT_WIDTH, _SKIRT_MASS = 0.2, 0.05  # a faint, wide bump under each carries the field across unused colors
_ANCHOR = 0.01  # pull of each coefficient toward its own displacement, which keeps the fit from ringing
_PAIRS_PER_PATCH = 4
_GRAIN = 2 / 255


class Spreader:
    """The parts of the fit that depend on the source alone."""

    def __init__(self, palette: Palette) -> None:
        colors, shares = palette.colors, palette.shares
        neighbors = np.sort(cdist(colors, colors), axis=1)[:, 1:4]
        spacing = neighbors.mean(axis=1) if neighbors.size else np.ones(1)
        self._centers = np.vstack([colors, colors])
        self._widths = np.r_[np.clip(_WIDTH * spacing, *_WIDTH_RANGE), np.full(len(colors), _SKIRT_WIDTH)]
        self._heights = np.r_[shares, _SKIRT_MASS * shares] / self._widths**3

        at_palette = self._blend(colors)
        anchor = np.diag(_ANCHOR * shares)
        self._pull = at_palette.T * shares + anchor
        self._fit = (at_palette.T * shares) @ at_palette + anchor

        patches = palette.patches
        picks = np.random.default_rng(0).integers(patches.shape[1], size=(2, _PAIRS_PER_PATCH, len(patches)))
        first, second = patches[np.arange(len(patches)), picks].reshape(2, -1, 3)
        # As in SSIM, a change of contrast counts for less where there is contrast already.
        masking = np.sqrt(1 + ((first - second) ** 2).mean(axis=1, keepdims=True) / (2 * CONTRAST_FLOOR))
        tears = (self._blend(first) - self._blend(second)) / masking
        # A clean ramp has next to no contrast, yet shows every step: so each color also has a grain's worth of it.
        slopes = np.vstack([self._blend(colors + step) - self._blend(colors - step) for step in _GRAIN * np.eye(3)])
        self._roughness = tears.T @ tears / len(tears) + (slopes.T * np.tile(shares, 3)) @ slopes

        # A Gaussian is a product of one factor per axis, so the whole grid takes one matrix product.
        self._factors = self._bumps((LEVELS[:, None] - self._centers.T[:, None]) ** 2)
        self._total = self._on_grid(np.ones((len(colors), 1)))

    def spread(self, displacements: Array, smoothing: float) -> Array:
        """The field at the table's nodes, (33, 33, 33, 3), for (k, 3) displacements in sRGB."""
        coefficients = np.linalg.solve(self._fit + smoothing * self._roughness, self._pull @ displacements)
        return self._on_grid(coefficients) / self._total

    def _bumps(self, squared_distances: Array) -> Array:
        return np.exp(np.maximum(squared_distances / (-2 * self._widths**2), -80))  # denormal numbers are slow

    def _blend(self, colors: Array) -> Array:
        """The weight of each palette color's coefficient at each of `colors`."""
        bumps = self._bumps(cdist(colors, self._centers, "sqeuclidean")) * self._heights
        weights = bumps.reshape(len(colors), 2, -1).sum(axis=1)
        return weights / weights.sum(axis=1, keepdims=True)

    def _on_grid(self, coefficients: Array) -> Array:
        red, green, blue = self._factors
        scaled = self._heights[:, None] * np.vstack([coefficients, coefficients])
        planes = (red[:, None] * green).reshape(SIDE * SIDE, -1)
        lines = (blue.T[:, :, None] * scaled[:, None]).reshape(len(scaled), -1)
        return (planes @ lines).reshape(SIDE, SIDE, SIDE, -1)
