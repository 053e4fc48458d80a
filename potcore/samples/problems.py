"""The paper's small test problems, and point sets to build others from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from potcore.arrays import Array, finite_array
from potcore.imports import IMPORTING
from potcore.problem import Problem


class Mode(NamedTuple):
    """One Gaussian of a mixture on the interval from 0 to 1."""

    center: float
    width: float
    weight: float


SOURCE_MODES = (Mode(0.2, 0.05, 0.6), Mode(0.55, 0.08, 0.4))
TARGET_MODES = (Mode(0.4, 0.06, 0.45), Mode(0.8, 0.05, 0.55))


def squared_distances(a: ArrayLike, b: ArrayLike) -> Array:
    """Squared distances between the points (m, d) and (n, d), scaled to a maximum of 1."""
    cost = cdist(np.asarray(a), np.asarray(b), "sqeuclidean")
    cost /= cost.max() or 1.0
    return cost


def mixtures(
    source: Sequence[Mode] = SOURCE_MODES,
    target: Sequence[Mode] = TARGET_MODES,
    *,
    bins: int = 100,
    totals: tuple[float, float] = (5.0, 3.0),
    alpha: float = 0.9,
) -> Problem:
    """Two Gaussian mixtures on a line. The totals and alpha are the paper's; it does not give its modes."""
    x = np.linspace(0, 1, bins)

    def histogram(modes: Sequence[Mode], total: float) -> Array:
        density = np.full(bins, 1e-12)
        for center, width, weight in modes:
            density += weight / width * np.exp(-0.5 * ((x - center) / width) ** 2)
        return density * (total / density.sum())

    cost = squared_distances(x[:, None], x[:, None])
    return Problem(histogram(source, totals[0]), histogram(target, totals[1]), cost, alpha=alpha)


def gray_samples() -> Array:
    """200 gray images (200, 25, 25) from Labeled Faces in the Wild (Huang et al.), as scikit-image ships them."""
    with IMPORTING:
        from skimage.data import lfw_subset

    return np.asarray(lfw_subset(), dtype=np.float64)


def gray_grids(source: ArrayLike, target: ArrayLike, *, side: int = 10, alpha: float = 0.8) -> Problem:
    """The paper's image problem: two gray images (H, W) with values from 0 to 1, each shrunk to `side` x `side`."""
    with IMPORTING:
        from skimage.transform import resize

    r, c = (
        resize(finite_array(image, "image", ndim=2).copy(), (side, side), anti_aliasing=True).ravel() + 1e-6
        for image in (source, target)
    )
    pixels = np.indices((side, side)).reshape(2, -1).T
    total = max(r.sum(), c.sum())
    return Problem(r / total, c / total, squared_distances(pixels, pixels), alpha=alpha)


def point_sets(source: Array, target: Array, *, alpha: float) -> Problem:
    """Points (m, d) and (n, d) that each weigh 1 / max(m, n), so that alpha = 1 matches all of the smaller set."""
    m, n = len(source), len(target)
    weight = 1 / max(m, n)
    return Problem(np.full(m, weight), np.full(n, weight), squared_distances(source, target), alpha=alpha)
