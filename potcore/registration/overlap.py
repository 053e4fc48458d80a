"""How much of the smaller cloud has a partner in the other, at a given pose."""

from dataclasses import dataclass

import numpy as np

from potcore.arrays import Array
from potcore.registration.rigid import move
from potcore.registration.sampling import some
from potcore.registration.scene import Scene

LEAST_ALPHA = 0.1
CURVE_POINTS = 600


@dataclass(frozen=True)
class ResidualCurve:
    """The root-mean-square distance to the other cloud over the best-placed share alpha of the smaller cloud.

    Lengths are in the files' units. `tolerance` is the distance up to which a point counts as matched at
    `suggested_alpha`.
    """

    alphas: Array
    residuals: Array
    suggested_alpha: float
    tolerance: float

    def at(self, alpha: float) -> float:
        return float(np.interp(alpha, self.alphas, self.residuals))


def residual_curve(scene: Scene, pose: Array) -> ResidualCurve:
    """The curve at a pose between the working frames.

    The suggestion minimizes (residual^2 + floor^2) / alpha^3, the criterion of trimmed ICP (Chetverikov et al.).
    The floor, a share of the voxel, keeps a few perfect matches from winning.
    """
    smaller, larger, pose = scene.by_size(pose)
    points = smaller.points[some(len(smaller.points), CURVE_POINTS)]
    distances = np.sort(larger.tree.query(move(pose, points), eps=0.1)[0])
    counts = np.arange(1, len(distances) + 1)
    alphas, squares = counts / len(distances), np.cumsum(distances**2) / counts
    best = np.where(alphas >= LEAST_ALPHA, (squares + (0.3 * scene.voxel) ** 2) / alphas**3, np.inf).argmin()
    tolerance = max(distances[best], 0.5 * scene.voxel)
    return ResidualCurve(alphas, np.sqrt(squares) * scene.scale, float(alphas[best]), float(tolerance * scene.scale))
