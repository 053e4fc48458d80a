"""How much of the smaller cloud has a partner in the other, at a given pose."""

from dataclasses import dataclass

import numpy as np

from potcore.arrays import Array
from potcore.registration.rigid import invert, move
from potcore.registration.sampling import some
from potcore.registration.scene import Scan, Scene

LEAST_ALPHA = 0.1
CURVE_POINTS, OVERLAP_POINTS = 600, 2000


@dataclass(frozen=True)
class ResidualCurve:
    """The root-mean-square distance to the other cloud over the best-placed share alpha of the smaller cloud.

    Lengths are in the files' units.
    """

    alphas: Array
    residuals: Array
    distances: Array  # of the last point taken in
    suggested_alpha: float
    least_tolerance: float

    def at(self, alpha: float) -> float:
        return float(np.interp(alpha, self.alphas, self.residuals))

    def reach(self, alpha: float) -> float:
        """The distance within which the share alpha lies."""
        return float(np.interp(alpha, self.alphas, self.distances, left=-1))

    @property
    def tolerance(self) -> float:
        """The distance up to which a point counts as overlapping."""
        return max(self.reach(self.suggested_alpha), self.least_tolerance)


def residual_curve(scene: Scene, pose: Array) -> ResidualCurve:
    """The curve at a pose between the working frames.

    The suggestion minimizes (residual^2 + floor^2) / alpha^3, the criterion of trimmed ICP (Chetverikov et al.).
    The floor, a share of the voxel, keeps a few perfect matches from winning.
    """
    smaller, larger, pose = scene.by_size(pose)
    one_per_voxel = np.unique(smaller.voxel_of, return_index=True)[1]
    points = smaller.dense[one_per_voxel[some(len(one_per_voxel), CURVE_POINTS)]]
    distances = np.sort(larger.tree.query(move(pose, points), eps=0.1)[0])
    counts = np.arange(1, len(distances) + 1)
    alphas, squares = counts / len(distances), np.cumsum(distances**2) / counts
    best = np.where(alphas >= LEAST_ALPHA, (squares + (0.3 * scene.voxel) ** 2) / alphas**3, np.inf).argmin()
    unit, suggested = scene.scale, round(float(alphas[best]), 2)
    return ResidualCurve(alphas, np.sqrt(squares) * unit, distances * unit, suggested, scene.voxel / 2 * unit)


def overlap_shares(scene: Scene, pose: Array, tolerance: float) -> tuple[float, float]:
    """The shares of the source's and of the target's points within `tolerance`, in the files' units, of the other."""

    def share(ours: Scan, theirs: Scan, pose: Array) -> float:
        moved = move(pose, ours.sample(OVERLAP_POINTS))
        return float(np.isfinite(theirs.tree.query(moved, distance_upper_bound=tolerance / scene.scale)[0]).mean())

    return share(scene.source, scene.target, pose), share(scene.target, scene.source, invert(pose))
