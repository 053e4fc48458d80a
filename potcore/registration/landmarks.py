"""Poses for a handful of points, such as markers, which have no surface to describe but do have exact partners."""

import numpy as np
from scipy.spatial.distance import cdist

from potcore.arrays import Array
from potcore.registration.rigid import fit_pairs, move
from potcore.registration.scene import Scan

TRIANGLES, PARTNERS = 30, 40  # triangles of the smaller cloud, and the most alike of the larger for each
TOLERANCE = 0.1  # of the spacing of the points


def tolerance(*scans: Scan) -> float:
    """The distance within which two points count as one."""
    return TOLERANCE * min(float(np.median(scan.tree.query(scan.dense, 2)[0][:, 1])) for scan in scans)


def triangle_poses(smaller: Scan, larger: Scan) -> Array:
    """Poses that lay triangles of the smaller cloud on those of the larger with the most similar sides."""
    ours, theirs = smaller.dense, larger.dense
    rng = np.random.default_rng(0)
    lengths = cdist(theirs, theirs)
    np.fill_diagonal(lengths, np.inf)
    poses = []
    for corners in np.unique([np.sort(rng.choice(len(ours), 3, replace=False)) for _ in range(TRIANGLES)], axis=0):
        sides = cdist(ours[corners], ours[corners])
        ab, ac, bc = (np.abs(lengths - sides[ends]) for ends in ((0, 1), (0, 2), (1, 2)))
        a, b = np.divmod(np.argsort(ab, axis=None)[: 10 * PARTNERS], len(theirs))
        misfit = ab[a, b, None] + ac[a] + bc[b]
        side, c = np.divmod(np.argsort(misfit, axis=None)[:PARTNERS], len(theirs))
        poses.append(fit_pairs(ours[corners], theirs[np.column_stack([a[side], b[side], c])], np.ones(3)))
    return np.concatenate(poses)


def coincidence(poses: Array, smaller: Scan, larger: Scan, reach: float) -> Array:
    """(poses, points of the smaller cloud): 1 where a point lands on one of the larger, and 1/2 at `reach` from it."""
    return 1 / (1 + (larger.tree.query(move(poses, smaller.dense))[0] / reach) ** 2)
