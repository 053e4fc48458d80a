"""Choosing how much to smooth the color map of one pair of images.

More smoothing keeps more of the source's structure and ends farther from the target's colors, and the right amount
differs a hundredfold between pairs. The yardstick for both is the best linear color map. The choice is the amount at
which the same share is used of two allowances: half the linear map's distance to the target, and an SSIM that is 0.07
below the linear map's.
"""

from collections.abc import Callable

import numpy as np

from potcore.arrays import Array
from potcore.color.metrics import color_quantiles, patch_similarity, sliced_distance
from potcore.color.palette import Palette
from potcore.color.pixels import from_unit, to_unit
from potcore.color.table import ColorTable

_DISTANCE_ALLOWANCE, _STRUCTURE_ALLOWANCE = 0.5, 0.07
_SHARES = (0.6, 0.96)  # some smoothing is always worth its price; where one allowance must give, it is structure
_NEAR_ENOUGH = 1.03  # times the least distance that any smoothing gives, which for a gray image is large
_LEAST, _LEAST_FOR_RAMPS, _SPAN = 0.03, 80.0, 40.0
_FAINT = 0.7 / 255  # texture hides steps, and a source with less than this needs to be smooth above all
_HALVINGS = 6
_SAMPLE = 1 << 14


def choose_smoothing(source: Palette, target: Palette, table_at: Callable[[float], ColorTable]) -> float:
    """The smoothing for a pair, where `table_at(smoothing)` is the table of the full transfer."""
    goal = color_quantiles(target.sample)
    sample = source.sample[:_SAMPLE]
    probe = np.vstack([sample, source.patches.reshape(-1, 3)])

    def judge(recolored: Array) -> tuple[float, float]:
        colors, patches = np.split(recolored, [len(sample)])
        return sliced_distance(colors, goal), patch_similarity(source.patches, patches.reshape(source.patches.shape))

    def trial(smoothing: float) -> tuple[float, float]:
        return judge(to_unit(table_at(smoothing).apply(from_unit(probe)[None])[0]))

    linear_distance, linear_similarity = judge(_linear_map(probe, source.sample, target.sample))
    low = _LEAST + _LEAST_FOR_RAMPS * np.exp(-((_texture(source.patches) / _FAINT) ** 2))
    high = low + _SPAN
    allowance, nearest = _DISTANCE_ALLOWANCE * linear_distance, trial(low)[0]
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        distance, similarity = trial(middle)
        share = np.clip((linear_similarity - similarity) / _STRUCTURE_ALLOWANCE, *_SHARES)
        limit = max(share * allowance, _NEAR_ENOUGH * nearest)
        low, high = (middle, high) if distance < limit else (low, middle)
    return float(low)


def _texture(patches: Array) -> float:
    """The root mean square of what is left of each patch once its even gradient is taken out."""
    side = round(patches.shape[1] ** 0.5)
    plane = np.linalg.qr(np.column_stack([np.ones(side**2), *np.indices((side, side)).reshape(2, -1)]))[0]
    return float(np.sqrt(np.mean((patches - plane @ (plane.T @ patches)) ** 2)))


def _linear_map(colors: Array, source: Array, target: Array) -> Array:
    """`colors` under the optimal map between Gaussians fitted to the two samples (Pitié and Kokaram 2007)."""

    def power(matrix: Array, exponent: float) -> Array:
        values, vectors = np.linalg.eigh(matrix)
        return vectors * np.maximum(values, 1e-14) ** exponent @ vectors.T

    spread = np.cov(source.T, bias=True) + 1e-6 * np.eye(3)  # a gray image has no spread across the gray axis
    root, inverse_root = power(spread, 0.5), power(spread, -0.5)
    matrix = inverse_root @ power(root @ np.cov(target.T, bias=True) @ root, 0.5) @ inverse_root
    return np.clip((colors - source.mean(axis=0)) @ matrix + target.mean(axis=0), 0, 1)
