"""Finding the pose from any start: match descriptors, collect matches that agree, and test the poses they give."""

from itertools import product
from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.registration.candidates import Candidates
from potcore.registration.descriptors import Keypoints, describe, match
from potcore.registration.landmarks import coincidence, tolerance, triangle_poses
from potcore.registration.polish import plane_step
from potcore.registration.rigid import fit_pairs, make_pose, move, rotate
from potcore.registration.sampling import Indices, some
from potcore.registration.scene import FEW_POINTS, Scene


class Effort(NamedTuple):
    keypoints: int
    view: float
    matches: int
    candidates: int


# The second look, with more and narrower descriptors, is taken only if no pose has a clear lead after the first.
EFFORTS = (Effort(700, 0.12, 1000, 16), Effort(1300, 0.04, 2000, 40))
CLEAR_LEAD = 0.6  # the runner-up's share of the best score
CLIQUE = 12  # matches that join a seed
SLACK = 1.5  # voxels by which two matches may disagree about a length
FINALISTS = 5
PROBES = 400
VOTE = 0.1  # the power by which the number of supporting matches enters a score


def _lengths(points: Array) -> Array:
    points = points.astype(np.float32)
    squares = (points**2).sum(axis=1)
    lengths = points @ (-2 * points.T.copy())
    lengths += squares
    lengths += squares[:, None]
    return np.sqrt(np.abs(lengths, out=lengths), out=lengths)


def _cliques(
    source: Keypoints, target: Keypoints, pairs: tuple[Indices, Indices], voxel: float
) -> tuple[Indices, Array]:
    """For each of many seed matches, a row of matches that all agree with each other, and which entries are filled.

    A rigid motion keeps lengths and angles, so two right matches always agree. Wrong ones agree by chance, but
    then share few other agreeing matches (second-order compatibility, Chen et al. 2022).
    """
    ours, theirs = source.points[pairs[0]], target.points[pairs[1]]
    lengths = _lengths(ours)
    cosines = [
        np.abs(n @ n.T.copy()) for n in (source.normals[pairs[0]].astype("f"), target.normals[pairs[1]].astype("f"))
    ]
    agree = (np.abs(lengths - _lengths(theirs)) < SLACK * voxel) & (np.abs(cosines[0] - cosines[1]) < 0.3)
    agree = (agree & (lengths > 2 * voxel)).astype(np.float32)
    seeds = np.unique(np.linspace(0, 1, max(len(ours) // 5, 100)) ** 1.5 * (len(ours) - 1) // 1).astype(np.intp)
    shared = agree[seeds] * (agree[seeds] @ agree)
    # Grow a clique from each seed: always add the best-supported match that agrees with all members so far.
    members, weights = [seeds], [np.ones(len(seeds))]
    for _ in range(CLIQUE):
        best = shared.argmax(axis=1)
        members.append(best)
        weights.append(shared.max(axis=1) > 0)
        shared *= agree[best]
    return np.column_stack(members), np.column_stack(weights)


def _agreement(poses: Array, ours: Array, theirs: Array, voxel: float) -> Array:
    """(poses, matches): 1 where a pose brings a match together, falling to 0 at 2.5 voxels."""
    motions = poses[:, :-1].astype(np.float32)
    offsets = motions @ np.vstack([ours.T, np.ones(len(ours))], dtype=np.float32)
    offsets -= np.ascontiguousarray(theirs.T, dtype=np.float32)
    return np.maximum(1 - np.einsum("hdn,hdn->hn", offsets, offsets) / (2.5 * voxel) ** 2, 0).astype(float)


def _axis_poses(scene: Scene) -> Array:
    """Poses that line up the principal axes, for clouds with no telling local shape."""
    clouds = scene.source.points, scene.target.points
    ours, theirs = (np.linalg.eigh(np.cov(points.T, bias=True))[1] for points in clouds)
    rotations = np.array([theirs * signs @ ours.T for signs in product((1, -1), repeat=scene.dimension)])
    rotations = rotations[np.linalg.det(rotations) > 0]
    return make_pose(rotations, clouds[1].mean(axis=0) - rotations @ clouds[0].mean(axis=0))


def _best_distinct(scene: Scene, poses: Array, scores: Array, count: int, unit: float | None = None) -> Indices:
    """The best `count` poses, passing over any that puts the source within 3 units, or voxels, of a better one."""
    places = move(poses, scene.source.points[some(len(scene.source.points), 16)])
    remaining = np.argsort(-scores, kind="stable")
    kept: list[int] = []
    while len(remaining) and len(kept) < count:
        kept.append(remaining[0])
        gaps = ((places[remaining] - places[remaining[0]]) ** 2).sum(axis=2).mean(axis=1)
        remaining = remaining[gaps > (3 * (unit or scene.voxel)) ** 2]
    return np.array(kept)


def pose_scores(scene: Scene, poses: Array) -> Array:
    """How well each pose lays the smaller cloud on the other, from 0 to 1.

    Overlap alone would put any floor on any other. So bent places count for more than flat ones, and surfaces that
    come close without coinciding count against a pose.
    """
    ours, theirs, poses = scene.by_size(poses)
    chosen = some(len(ours.points), PROBES)
    moved = move(poses, ours.points[chosen])
    distances, nearest = theirs.tree.query(moved, distance_upper_bound=4 * scene.voxel, eps=0.5)
    close = np.isfinite(distances)
    cell = theirs.voxel_of[np.where(close, nearest, 0)]
    across = ((theirs.stiffness[cell] @ (theirs.points[cell] - moved)[..., None]) ** 2).sum(axis=(-2, -1))
    facing = (rotate(poses, ours.normals[chosen]) * theirs.normals[cell]).sum(axis=-1) ** 2

    def coincide(width: float) -> Array:
        return facing * np.exp(-across / (2 * (width * scene.voxel) ** 2))

    weights = ours.bend[chosen] + 0.05
    matched = ((distances < 1.5 * scene.voxel) * coincide(0.25)) @ weights
    clashing = (close * (1 - coincide(0.7))) @ weights
    return (matched / weights.sum() * (matched / (matched + clashing + 1e-9)) ** 3) ** 0.25


def _settle(scene: Scene, poses: Array, probes: int, reaches: tuple[float, ...]) -> Array:
    """`poses` after a point-to-plane step at each reach, in voxels."""
    smaller, larger, poses = scene.by_size(poses)
    for reach in reaches:
        poses = plane_step(poses, smaller.points[some(len(smaller.points), probes)], larger, reach * scene.voxel)
    return scene.by_size(poses)[2]


def _propose(scene: Scene, effort: Effort, transport: bool) -> tuple[Array, Array, Array, float]:
    """Poses from descriptor matches, the source and target points of those matches, and the lead of a reflection."""
    source, target = describe(scene, effort.keypoints, effort.view)
    pairs = match(source, target, effort.matches, transport=transport)
    ours, theirs = source.points[pairs[0]], target.points[pairs[1]]
    cliques, filled = _cliques(source, target, pairs, scene.voxel)
    poses = fit_pairs(ours[cliques], theirs[cliques], filled)
    votes = _agreement(poses, ours, theirs, scene.voxel).sum(axis=1)
    # Descriptors and lengths are blind to reflection, so the same cliques also tell how well a mirror image fits.
    mirrored = fit_pairs(ours[cliques, ::-1], theirs[cliques], filled)
    mirror_votes = _agreement(mirrored, ours[:, ::-1], theirs, scene.voxel).sum(axis=1)
    poses = poses[_best_distinct(scene, poses, votes, effort.candidates)]
    poses = fit_pairs(ours, theirs, _agreement(poses, ours, theirs, scene.voxel) + 1e-9)
    return poses, ours, theirs, float(mirror_votes.max() / (votes.max() + 1))


def _landmark_poses(scene: Scene, stored: Array) -> Candidates | None:
    """For two clouds of few points, the poses that make points coincide, if one does so for half of the smaller."""
    smaller, larger, stored = scene.by_size(stored)
    if max(len(smaller.dense), len(larger.dense)) >= FEW_POINTS:
        return None
    reach = tolerance(smaller, larger)
    poses = np.concatenate([stored, triangle_poses(smaller, larger)])
    fits = coincidence(poses, smaller, larger, reach)
    poses, scores = scene.by_size(poses)[2], fits.mean(axis=1).round(6)  # The stored pose wins a tie.
    kept = _best_distinct(scene, poses, scores, FINALISTS, reach)
    if (fits[kept[0]] > 0.5).sum() < min(len(smaller.dense), max(4, len(smaller.dense) / 2)):
        return None
    distances, nearest = scene.target.tree.query(move(poses[kept[0]], scene.source.dense))
    matches = scene.source.dense[distances < reach], scene.target.dense[nearest[distances < reach]]
    return Candidates(scene, poses[kept], scores[kept], matches, mirror_lead=0.0)


def search_poses(scene: Scene, *, scale: bool = False, transport: bool = True) -> Candidates:
    """The best few poses of the source on the target. `transport` is passed to `match`."""
    if scale:
        scene = scene.rescaled(scene.factor * scene.sizes[1] / scene.sizes[0])
    stored = scene.from_files(np.diag([*[scene.factor] * scene.dimension, 1]))[None]
    if candidates := _landmark_poses(scene, stored):
        return candidates
    poses = np.concatenate([stored, _axis_poses(scene)])
    ours = theirs = np.empty((0, scene.dimension))
    mirror_leads = []
    for effort in EFFORTS:
        proposed, more_ours, more_theirs, mirror_lead = _propose(scene, effort, transport)
        poses, ours, theirs = (
            np.vstack([poses, proposed]),
            np.vstack([ours, more_ours]),
            np.vstack([theirs, more_theirs]),
        )
        mirror_leads.append(mirror_lead)
        for probes, reaches in ((150, (3, 2)), (PROBES, (2, 1.5, 1.5))):
            poses = _settle(scene, poses, probes, reaches)
            scores = pose_scores(scene, poses) * (_agreement(poses, ours, theirs, scene.voxel).sum(axis=1) + 3) ** VOTE
            kept = _best_distinct(scene, poses, scores, FINALISTS)
            poses, scores = poses[kept], scores[kept]
        if np.all(scores[1:] < CLEAR_LEAD * scores[0]):
            break
    agreeing = _agreement(poses[:1], ours, theirs, scene.voxel)[0] > 0
    return Candidates(scene, poses, scores, (ours[agreeing], theirs[agreeing]), mirror_leads[0])
