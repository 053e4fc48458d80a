"""The fine polish: robust point-to-plane steps against the target's original points."""

import numpy as np

from potcore.arrays import Array
from potcore.registration.overlap import residual_curve
from potcore.registration.rigid import motion_jacobian, move, small_motion
from potcore.registration.sampling import some
from potcore.registration.scene import Scan, Scene

POINTS, STEPS = 2500, 25
# How far a partner may be: at first in residuals, up to this many voxels, and at last in tolerances of the overlap.
RESIDUALS, WIDEST, TOLERANCES = 3.0, 3.0, 1.8
SHRINKING = 0.7  # of the reach, each step
REST = 1 / 2000  # voxels
DAMPING = 1e-9  # for motions that the shape leaves free


def _plane_step(pose: Array, points: Array, target: Scan, reach: float, scale: bool) -> Array:
    """One Gauss-Newton step, using the points within `reach` of the target."""
    moved = move(pose, points)
    distances, nearest = target.tree.query(moved, distance_upper_bound=reach)
    found = np.isfinite(distances)
    if not found.any():
        return pose
    moved, distances, nearest = moved[found], distances[found], nearest[found]
    stiffness = target.stiffness[target.voxel_of[nearest]]
    residuals = np.einsum("nij,nj->ni", stiffness, target.dense[nearest] - moved)
    squares = (residuals**2).sum(axis=1)
    weights = (1 - (distances / reach) ** 2) / (1 + squares / (9 * np.median(squares) + 1e-24))
    center = moved.mean(axis=0)
    rows = (stiffness * weights[:, None, None]) @ motion_jacobian(moved - center, scale=scale)
    rows = rows.reshape(-1, rows.shape[-1])
    normal = rows.T @ rows
    normal += (DAMPING * np.trace(normal) + 1e-30) * np.eye(len(normal))
    return small_motion(np.linalg.solve(normal, rows.T @ (residuals * weights[:, None]).ravel()), center) @ pose


def polish_pose(scene: Scene, pose: Array, *, aligned: bool, scale: bool) -> Array:
    """`pose` refined until the source is at rest.

    The reach is no wider than the residual calls for: points past the target's edge would drag a narrow overlap along.
    """
    points = scene.source.dense[some(len(scene.source.dense), POINTS)]
    curve = residual_curve(scene, pose, aligned=aligned)
    reach = min(RESIDUALS * curve.at(curve.suggested_alpha) / scene.scale, WIDEST * scene.voxel)
    least = TOLERANCES * curve.tolerance / scene.scale
    for _ in range(STEPS):
        previous, pose = pose, _plane_step(pose, points, scene.target, max(reach, least), scale)
        if reach <= least and np.abs(move(pose, points) - move(previous, points)).max() < REST * scene.voxel:
            break
        reach *= SHRINKING
    return pose
