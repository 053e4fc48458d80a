"""How near a recoloring comes to the target's colors, and how much of the source's structure it keeps."""

import numpy as np

from potcore.arrays import Array

LUMINANCE_FLOOR, CONTRAST_FLOOR = 0.01**2, 0.03**2  # SSIM's two constants (Wang et al. 2004)

_DIRECTIONS = 48
_QUANTILES = 1024


def color_quantiles(colors: Array) -> Array:
    """Quantiles of (n, 3) colors along fixed directions that are spread evenly over a hemisphere."""
    heights = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    turns = np.arange(_DIRECTIONS) * np.pi * (3 - np.sqrt(5))
    radii = np.sqrt(1 - heights**2)
    directions = np.column_stack([radii * np.cos(turns), radii * np.sin(turns), heights])
    ranks = ((np.arange(_QUANTILES) + 0.5) / _QUANTILES * len(colors)).astype(int)
    return np.sort(directions.astype(np.float32) @ colors.T.astype(np.float32), axis=1)[:, ranks].astype(float)


def sliced_distance(colors: Array, quantiles: Array) -> float:
    """The sliced Wasserstein-2 distance from `colors` to the colors whose `color_quantiles` are given."""
    return float(np.sqrt(np.mean((color_quantiles(colors) - quantiles) ** 2)))


def patch_similarity(first: Array, second: Array) -> float:
    """Mean SSIM of two sets of (patches, pixels, 3) colors."""
    mean = np.full(first.shape[1], 1 / first.shape[1])
    a, b = mean @ first, mean @ second
    covariance = mean @ (first * second) - a * b
    variances = mean @ (first**2 + second**2) - a**2 - b**2
    luminance = (2 * a * b + LUMINANCE_FLOOR) / (a**2 + b**2 + LUMINANCE_FLOOR)
    return float(np.mean(luminance * (2 * covariance + CONTRAST_FLOOR) / (variances + CONTRAST_FLOOR)))
