"""How believable a pose is.

Overlap alone would put any floor on any other, and one side of a statue on its other side. A true pose brings a part
of both clouds together tightly, in a way that cannot slide, and puts the rest where the other scanner could not see.
"""

from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.registration.landmarks import coincidence, tolerance
from potcore.registration.lookup import as_batch, dot, move_batch
from potcore.registration.rigid import invert, rotation_of
from potcore.registration.sampling import some
from potcore.registration.scene import Scan, Scene

PROBES = 1000
TIGHT, SNUG, LOOSE = 0.12, 0.3, 0.6  # voxels across the surface
OVER = 1.1  # voxels along it, within which a point is over the surface and not past its edge


class Term(NamedTuple):
    """A score is a product of (count + allowance) ** (power / 10). Counts are of voxels, of both clouds together."""

    power: float
    allowance: float = 10.0


# The powers are a logistic fit to true and false poses of simulated scans of statues, and of cropped rooms.
SURFACE_TERMS = {
    "tight": Term(1.5, 3),  # on the other surface and parallel to it
    "loose": Term(-0.4, 3),  # near it and parallel
    "tight_bent": Term(1.0, 3),  # tight, weighted by how much the surface bends
    "locking": Term(2.7, 3),  # those that resist the easiest shift
    "creased": Term(1.5),  # on it at an angle, as on edges and in folds
    "clashing": Term(-1.5),  # over it, but more than a voxel off
    "trespassing": Term(-1.3),  # seen from nearby, on whichever side of it has fewer
}
# Where the other scanner would have seen a point. The guess of its place that explains the pose better prevails.
FAR_TERMS = {"far_in_front": Term(-1.6), "far_behind": Term(2.0), "far_outside": Term(-1.2)}
NEAR_TERMS = {"near_in_front": Term(-1.3), "near_behind": Term(-0.4), "near_outside": Term(0.9)}
FAR_PRIOR = 0.5  # the logarithm of the odds


def _counts(ours: Scan, theirs: Scan, poses: Array, probes: int) -> dict[str, Array]:
    """For each pose, the voxels of our scan in each class, estimated from `probes` of them."""
    chosen = some(len(ours.points), probes)
    moved = move_batch(poses, as_batch(ours.points[chosen]))
    contact = theirs.lookup.contact(moved)
    parallel = dot(rotation_of(poses).astype(np.float32) @ as_batch(ours.facets[chosen]), contact.normals) ** 2
    over, squares = contact.along < OVER**2, contact.across**2
    tight, snug, loose = (over * parallel**2 * np.exp(squares / (-2 * width**2)) for width in (TIGHT, SNUG, LOOSE))
    resistance = (contact.normals * snug[:, None]) @ contact.normals.mT
    counts = {
        "tight": tight.sum(axis=1),
        "loose": loose.sum(axis=1),
        "tight_bent": tight @ np.sqrt(ours.bend[chosen]),
        "locking": np.linalg.eigvalsh(resistance.astype(float))[:, 0],
        "creased": ((over & (squares < 1)) * (1 - parallel)).sum(axis=1),
        "clashing": (over & (squares >= 1)).sum(axis=1),
    }
    for terms, sight in zip((FAR_TERMS, NEAR_TERMS), theirs.sights, strict=True):
        counts |= {name: where.sum(axis=1) for name, where in zip(terms, sight.locate(moved), strict=True)}
    counts["trespassing"] = np.minimum(counts["near_in_front"], counts["near_behind"])
    return {name: count * (len(ours.points) / len(chosen)) for name, count in counts.items()}


def pose_scores(scene: Scene, poses: Array, probes: int = PROBES) -> Array:
    """A positive score for each of `poses`. On surfaces a true pose seldom scores under 4, and 10 is usual."""
    if scene.has_few_points:
        smaller, larger, poses = scene.by_size(poses)
        return coincidence(poses, smaller, larger, tolerance(smaller, larger)).mean(axis=1)
    forth = _counts(scene.source, scene.target, poses, probes)
    back = _counts(scene.target, scene.source, invert(poses), probes)

    def log_odds(terms: dict[str, Term]) -> Array:
        logs = [term.power * np.log(forth[name] + back[name] + term.allowance) for name, term in terms.items()]
        return np.sum(logs, axis=0, dtype=float)

    return np.exp((log_odds(SURFACE_TERMS) + np.logaddexp(log_odds(FAR_TERMS) + FAR_PRIOR, log_odds(NEAR_TERMS))) / 10)
