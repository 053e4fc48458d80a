"""Thinning a cloud, and filling in a mesh, so that equal numbers of points stand for equal areas."""

import numpy as np
from numpy.typing import NDArray

from potcore.arrays import Array

Indices = NDArray[np.intp]


def some(total: int, count: int) -> Indices:
    """At most `count` of the indices below `total`, in order, at random but the same every time."""
    if total <= count:
        return np.arange(total)
    return np.sort(np.random.default_rng(0).choice(total, count, replace=False))


def distinct(points: Array) -> Array:
    """`points` without repeats, such as the thousands of empty returns that a lidar stores at its origin."""
    # Equal points have equal sums, and others hardly ever. Sorting these is far quicker than sorting rows.
    sums = ((points - points[0]) * [1, np.pi, np.e][: points.shape[1]]).sum(axis=1)
    ordered = np.lexsort(points.T) if len(points) < 2000 else np.argsort(sums)
    fresh = np.r_[True, np.diff(points[ordered], axis=0).any(axis=1)]
    return points[np.sort(np.minimum.reduceat(ordered, np.flatnonzero(fresh)))]


def sample_surface(vertices: Array, faces: Indices, count: int) -> Array:
    """`count` points spread evenly over the triangles; the vertices themselves if the triangles have no area."""
    corners = vertices[faces]
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    areas = np.sqrt(np.maximum((first**2).sum(1) * (second**2).sum(1) - (first * second).sum(1) ** 2, 0))
    if not areas.sum() > 0:
        return vertices
    rng = np.random.default_rng(0)
    chosen = rng.choice(len(faces), count, p=areas / areas.sum())
    return np.einsum("nk,nkd->nd", rng.dirichlet(np.ones(3), count), corners[chosen])


def _voxel_keys(points: Array, size: float) -> NDArray[np.int64]:
    # The odd offset keeps round coordinates off the cell walls, where a rounding error would choose the cell.
    cells = np.floor(points / size + 0.3719).astype(np.int64)
    return cells @ (np.int64(1) << 21 * np.arange(points.shape[1]))


def voxel_means(points: Array, size: float) -> tuple[Array, Indices]:
    """The centroid of each occupied voxel, and each point's voxel."""
    _, voxel, counts = np.unique(_voxel_keys(points, size), return_inverse=True, return_counts=True)
    return np.column_stack([np.bincount(voxel, column) for column in points.T]) / counts[:, None], voxel


def voxel_size(points: Array, count: float) -> float:
    """The voxel size at which about `count` voxels are occupied."""
    size = 4 * float(np.median(np.abs(points - points[len(points) // 2]).max(axis=1))) / np.sqrt(count)
    for _ in range(12):
        excess = (1 + np.count_nonzero(np.diff(np.sort(_voxel_keys(points, size))))) / count
        if 0.93 < excess < 1.07:
            break
        size *= excess ** (1 / (points.shape[1] - 1 + 0.2))
    return size


def common_voxel_size(clouds: tuple[Array, Array], *, smaller: int, larger: int) -> float:
    """One voxel size that leaves at most about `smaller` points of the smaller cloud and `larger` of the larger.

    It is never so fine that most voxels of either cloud hold a single point: density would then count as area.
    """
    sizes = [voxel_size(points, min(smaller, 0.7 * len(points))) for points in clouds]
    wide = clouds[int(np.argmax(sizes))]
    return max(min(sizes), voxel_size(wide, min(larger, 0.8 * len(wide))))
