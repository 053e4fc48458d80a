"""Reasons not to trust a registration, each as a sentence for the user."""

import numpy as np

from potcore.registration.candidates import Candidates
from potcore.registration.landmarks import tolerance
from potcore.registration.result import Registration
from potcore.registration.rigid import angle_between, motion_jacobian, move
from potcore.registration.sampling import some
from potcore.registration.scene import FEW_POINTS, Scene

LOW_OVERLAP = 0.3
LOOSE_FIT = 0.9  # voxels of residual
MIRROR_LEAD = 1.5
FREE_MOTION = 0.008  # the weakest motion's share of the strongest one's resistance
HANDFUL = 20  # points
UNIT_RATIOS = {
    1000.0: "millimeters and meters",
    100.0: "centimeters and meters",
    39.37: "inches and meters",
    25.4: "millimeters and inches",
    10.0: "millimeters and centimeters",
    3.281: "feet and meters",
    2.54: "centimeters and inches",
}


def _units(scene: Scene, poor_fit: bool) -> str | None:
    source, target = scene.sizes
    ratio = max(source, target) / min(source, target)
    if ratio < (2.2 if poor_fit else 8):
        return None
    nearest = min(UNIT_RATIOS, key=lambda known: abs(np.log(ratio / known)))
    example = f", such as {UNIT_RATIOS[nearest]} ({nearest:g} to 1)" if abs(np.log(ratio / nearest)) < 0.5 else ""
    larger, smaller = ("source", "target") if source > target else ("target", "source")
    rounded = float(f"{ratio:.2g}")
    return (
        f"The {larger} is about {rounded:g} times the size of the {smaller}. They may be in different units"
        f"{example}; a rigid motion does not scale, so convert one of them first."
    )


def _free_motion(result: Registration) -> str | None:
    """Whether the matched part can slide or turn along the target without leaving it."""
    scene = result.scene
    points = move(result.pose, scene.source.points[some(len(scene.source.points), 800)])
    distances, nearest = scene.target.tree.query(points, distance_upper_bound=result.curve.tolerance / scene.scale)
    matched = np.isfinite(distances)
    for name, scan in (("source", scene.source), ("target", scene.target)):
        spreads = np.linalg.eigvalsh(np.cov(scan.dense.T))
        if spreads[-2] < 1e-5 * spreads[-1]:
            motion = "turn about" if scene.dimension == 3 else "slide along"
            return f"The {name}'s points are collinear: it can {motion} that line, so the pose is not determined."
    if matched.sum() < 30:
        return None
    points = points[matched] - points[matched].mean(axis=0)
    points /= np.sqrt((points**2).sum(axis=1).mean())
    stiffness = scene.target.stiffness[scene.target.voxel_of[nearest[matched]]]
    rows = np.concatenate(stiffness @ motion_jacobian(points))
    resistance = np.linalg.eigvalsh(rows.T @ rows)
    spreads = np.linalg.eigvalsh(np.cov(points.T))
    if spreads[0] < 1e-3 * spreads[-1]:
        return (
            "The matched part is flat (planar), so only its outline fixes the pose: it may have slid, turned or "
            "flipped over within its plane."
        )
    if resistance[0] < FREE_MOTION * resistance[-1]:
        return (
            "The matched part is symmetric or smooth, like a sphere, a pipe or a corridor: it can slide or turn "
            "along itself, so the pose is not determined."
        )
    return None


def _too_few(result: Registration) -> str | None:
    """A handful of points fixes a pose only by landing on partners among another handful."""
    scans = result.scene.source, result.scene.target
    fewest, most = sorted(len(scan.dense) for scan in scans)
    if fewest >= HANDFUL:
        return None
    if most < FEW_POINTS and result.curve.at(result.curve.suggested_alpha) < tolerance(*scans) * result.scene.scale:
        return None
    return (
        f"One cloud has only {fewest} points, so a wrong pose could fit as well. Give more points, or the same "
        "landmarks in both clouds."
    )


def _rival(candidates: Candidates | None) -> str | None:
    if candidates is None or not candidates.ambiguous:
        return None
    angle = float(angle_between(candidates.poses[0], candidates.poses[1]))
    where = f"turned by {angle:.0f}°" if angle > 5 else "shifted from this one"
    return (
        f"Two poses score alike: another, {where}, fits about as well. The shape may be symmetric or repetitive; "
        "check by eye, or give a starting pose."
    )


def doubts(result: Registration, candidates: Candidates | None) -> tuple[str, ...]:
    """Every reason for doubt about a finished registration, the gravest first."""
    scene, curve = result.scene, result.curve
    loose = curve.at(curve.suggested_alpha) > LOOSE_FIT * scene.voxel * scene.scale
    low = curve.suggested_alpha < LOW_OVERLAP
    found = [_units(scene, loose or low)]
    if found[0]:  # Every other doubt follows from this one.
        return (found[0],)
    if candidates and candidates.mirror_lead > MIRROR_LEAD:
        found.append(
            "A mirror image of the source fits better than any rotation. One file may have a flipped or swapped "
            "axis; the result is a proper rotation, so it cannot undo that."
        )
    if loose:
        remedy = "They may show different things." if candidates else "Try the search."
        found.append(f"The clouds fit poorly: little of their surfaces overlap at this pose. {remedy}")
    elif low:
        found.append(
            f"Low overlap: only {curve.suggested_alpha:.0%} of the smaller cloud is matched, so a wrong pose could "
            "fit as well. Check by eye, or crop both clouds to what they share."
        )
    found += [_too_few(result), _free_motion(result), _rival(candidates)]
    return tuple(sentence for sentence in found if sentence)
