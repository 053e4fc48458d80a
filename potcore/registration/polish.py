"""The fine polish: robust point-to-plane steps against the target's original points."""

import numpy as np

from potcore.arrays import Array
from potcore.registration.rigid import motion_jacobian, move, small_motion
from potcore.registration.sampling import some
from potcore.registration.scene import Scan, Scene

POLISH_POINTS = 2500
POLISH_STEPS = 25


def plane_step(poses: Array, points: Array, target: Scan, reach: float, *, scale: bool = False) -> Array:
    """One Gauss-Newton step for each of `poses` (h, d+1, d+1), using the points within `reach` of the target."""
    moved = move(poses, points)
    distances, nearest = target.tree.query(moved, distance_upper_bound=reach)
    found = np.isfinite(distances)
    nearest[~found] = 0
    stiffness = target.stiffness[target.voxel_of[nearest]]
    residuals = stiffness @ (target.dense[nearest] - moved)[..., None]
    squares = (residuals**2).sum(axis=(-2, -1))
    middle = found.sum(axis=1, keepdims=True) // 2
    typical = np.take_along_axis(np.sort(np.where(found, squares, reach**2), axis=1), middle, axis=1)
    weights = np.maximum(1 - (distances / reach) ** 2, 0) / (1 + squares / (9 * typical + 1e-24))
    rows = (stiffness * weights[..., None, None]) @ motion_jacobian(moved, scale=scale)
    rows = rows.reshape(len(poses), -1, rows.shape[-1])
    normal = rows.mT @ rows
    damping = 1e-9 * np.trace(normal, axis1=1, axis2=2)[:, None, None] + 1e-30  # for motions the shape leaves free
    pull = rows.mT @ (residuals * weights[..., None, None]).reshape(len(poses), -1, 1)
    step = np.linalg.solve(normal + damping * np.eye(rows.shape[-1]), pull)[..., 0]
    return small_motion(step, np.zeros(points.shape[1])) @ poses


def polish_pose(scene: Scene, pose: Array, *, scale: bool = False) -> Array:
    """`pose` refined until the source moves by less than 1/300 of a voxel in a step."""
    points = scene.source.dense[some(len(scene.source.dense), POLISH_POINTS)]
    for step in range(POLISH_STEPS):
        previous = pose
        pose = plane_step(pose[None], points, scene.target, scene.voxel * max(3 - step, 1.5), scale=scale)[0]
        if step >= 2 and np.abs(move(pose, points) - move(previous, points)).max() < scene.voxel / 300:
            break
    return pose
