"""The motion that fits pairs of points, such as the routes of a sparse plan, to the surfaces."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from potcore.arrays import Array
from potcore.registration.rigid import motion_jacobian, move, rotation_of, small_motion
from potcore.registration.samples import Samples

STEPS = 3  # of Gauss-Newton
USUAL_SHARE, UNUSUAL = 0.85, 3.0  # A route counts a quarter at this many times the gap that holds this share of mass.
NEGLIGIBLE = 1e-3  # a route's share of the heaviest one's mass
# Offsets along the surface count by a weight that grows with the travel of the mass, and is a half at this many
# spacings. The least weight holds the motions that the shape leaves free.
FAR_TRAVEL, LEAST_SLIDING_WEIGHT = 3.0, 1e-3


class Pairs(NamedTuple):
    """Points, their offsets to their partners, and the normals there, in one frame."""

    points: Array
    offsets: Array
    normals: Array
    weights: Array

    def turned_around(self, pose: Array) -> "Pairs":
        """As pairs from the partners, after `pose`."""
        ends, starts = move(pose, self.points), move(pose, self.points + self.offsets)
        return Pairs(starts, ends - starts, self.normals @ rotation_of(pose).T, self.weights)


def surface_step(pairs: Pairs, center: Array, sliding: float, *, scale: bool) -> Array:
    """The Gauss-Newton step for the offsets across the surface, and those in any direction times `sliding`."""
    points, offsets, normals, weights = pairs
    # Turning and scaling about the midpoints treats both clouds alike, so blur does not shrink the source.
    jacobian = motion_jacobian(points + offsets / 2 - center, scale=scale)
    rows = np.vstack([np.einsum("nd,ndk->nk", normals, jacobian), *jacobian.swapaxes(0, 1)])
    weighted = rows.T * np.outer([1 - sliding, *[sliding] * points.shape[1]], weights).ravel()
    pull = weighted @ np.concatenate([(offsets * normals).sum(axis=1), *offsets.T])
    return small_motion(np.linalg.lstsq(weighted @ rows, pull, rcond=1e-12)[0], center)


def _discounted(masses: Array, gaps: Array) -> Array:
    """The masses, less for the few routes that leave the surface. When many do, they are usual and count in full."""
    usual = np.quantile(gaps, USUAL_SHARE, weights=masses, method="inverted_cdf")
    return masses / (1 + (gaps / (UNUSUAL * usual + 1e-12)) ** 2) ** 2


def fit_routes(samples: Samples, pose: Array, plan: coo_array, *, scale: bool) -> Array:
    """The pose near `pose` that minimizes the plan-weighted squared offsets across the surface.

    Two samples of one surface do not coincide, so offsets along it are noise. They are measured across the mean of
    both normals, which is exact on a sphere or a cylinder (Rusinkiewicz 2019). Mass that travels far has no common
    surface, and the fit then becomes the paper's, point to point.
    """
    used = plan.data > NEGLIGIBLE * plan.data.max(initial=0)
    if not used.any():
        return pose
    rows, columns, given = plan.row[used], plan.col[used], plan.data[used] / plan.data[used].sum()
    source, target = samples.source[rows], samples.target[columns]
    ours, theirs = (samples.normals[0] @ rotation_of(pose).T)[rows], samples.normals[1][columns]
    normals = theirs + ours * np.where((ours * theirs).sum(axis=1) < 0, -1, 1)[:, None]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    travel = given @ ((target - move(pose, source)) ** 2).sum(axis=1) / (FAR_TRAVEL * samples.spacing) ** 2
    sliding = 1.0 if samples.scene.has_few_points else max(travel**2 / (1 + travel**2), LEAST_SLIDING_WEIGHT)
    for _ in range(STEPS):
        moved = move(pose, source)
        offsets = target - moved
        masses = sliding * given + (1 - sliding) * _discounted(given, np.abs((normals * offsets).sum(axis=1)))
        pose = surface_step(Pairs(moved, offsets, normals, masses), given @ moved, sliding, scale=scale) @ pose
    return pose
