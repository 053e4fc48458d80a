"""Rigid motions in 2-D and 3-D as homogeneous matrices. Leading axes, where allowed, are a batch."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from potcore.arrays import Array, finite_array
from potcore.errors import InputError


def make_pose(rotation: Array, shift: Array) -> Array:
    """The matrix of x -> rotation x + shift."""
    d = rotation.shape[-1]
    pose = np.zeros((*rotation.shape[:-2], d + 1, d + 1))
    pose[..., :d, :d] = rotation
    pose[..., :d, d] = shift
    pose[..., d, d] = 1
    return pose


def rotate(pose: Array, vectors: Array) -> Array:
    return vectors @ pose[..., :-1, :-1].mT


def move(pose: Array, points: Array) -> Array:
    """`points` (n, d) after the motion `pose`."""
    return rotate(pose, points) + pose[..., None, :-1, -1]


def invert(pose: Array) -> Array:
    rotation = pose[..., :-1, :-1].mT
    return make_pose(rotation, -(rotation @ pose[..., :-1, -1:])[..., 0])


def rotation_by(turn: Array) -> Array:
    """The rotation for a rotation vector (..., 3), or for an angle in the plane (..., 1), in radians."""
    if turn.shape[-1] == 3:
        return Rotation.from_rotvec(turn).as_matrix()
    return Rotation.from_rotvec(turn * [0.0, 0.0, 1.0]).as_matrix()[..., :2, :2]


def nearest_rotation(matrix: Array) -> Array:
    """The rotation closest to `matrix`, with determinant +1 even where a reflection would be closer."""
    u, _, vt = np.linalg.svd(matrix)
    u[..., -1] *= np.sign(np.linalg.det(u @ vt))[..., None]
    return u @ vt


def fit_pairs(source: Array, target: Array, weights: Array) -> Array:
    """The motion that minimizes sum_k weights_k |R source_k + t - target_k|^2 (Kabsch)."""
    weights = (weights / weights.sum(axis=-1, keepdims=True))[..., None, :]
    source_center, target_center = weights @ source, weights @ target
    rotation = nearest_rotation(((target - target_center).mT * weights) @ (source - source_center))
    return make_pose(rotation, (target_center - source_center @ rotation.mT)[..., 0, :])


def fit_plan(source: Array, target: Array, plan: Array) -> Array:
    """The motion that minimizes sum_ij plan_ij |R source_i + t - target_j|^2."""
    sent = plan.sum(axis=1)
    used = sent > 0
    return fit_pairs(source[used], (plan @ target)[used] / sent[used, None], sent[used])


def angle_between(pose: Array, other: Array) -> Array:
    """The angle in degrees of the rotation that takes one pose to the other."""
    chord = np.linalg.norm(pose[..., :-1, :-1] - other[..., :-1, :-1], axis=(-2, -1))
    return np.degrees(2 * np.arcsin(np.minimum(chord / np.sqrt(8), 1)))


def pose_error(pose: Array, truth: Array, source: Array, target: Array) -> tuple[float, float]:
    """Rotation error in degrees, and the error of the source's centroid as a share of the target's diagonal."""
    center = source.mean(axis=0, keepdims=True)
    shift = np.linalg.norm(move(pose, center) - move(truth, center)) / np.linalg.norm(np.ptp(target, axis=0))
    return float(angle_between(pose, truth)), float(shift)


def checked_pose(values: ArrayLike, dimension: int) -> Array:
    """A caller's starting pose, with the rounding of its printed digits taken out."""
    pose = finite_array(values, "The starting pose", ndim=2)
    size = dimension + 1
    if pose.shape != (size, size):
        raise InputError(
            f"The starting pose is {pose.shape[0]} x {pose.shape[1]}; give {size} x {size} for {dimension}-D clouds."
        )
    if np.abs(pose[-1] - np.eye(size)[-1]).max() > 1e-6:
        raise InputError(f"The starting pose must end in the row {'0 ' * dimension}1; if it is transposed, flip it.")
    rotation = nearest_rotation(pose[:-1, :-1])
    if np.abs(rotation - pose[:-1, :-1]).max() > 0.02:
        raise InputError("The starting pose scales, shears or mirrors; give a rotation and a shift only.")
    return make_pose(rotation, pose[:-1, -1])
