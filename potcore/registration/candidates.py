"""What a search returns: a few distinct poses, and how they score."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.registration.overlap import overlap_shares, residual_curve
from potcore.registration.rigid import move
from potcore.registration.scene import Scene

ALIKE = 0.8  # the runner-up's share of the best score
MATCH_REACH = 2.5  # voxels within which a pose brings a match together


@dataclass(frozen=True)
class Candidate:
    """One pose of the search, before the transport loop refines it."""

    transform: Array
    score: float  # over the best one's
    overlap: float  # the larger of the two clouds' shares of points that lie on the other


@dataclass(frozen=True)
class Candidates:
    """Distinct poses between the working frames of `scene`, best first. A search for a scale has its own scene."""

    scene: Scene
    poses: Array
    scores: Array
    matches: tuple[Array, Array]  # source and target points of the matches that support the best pose
    mirror_lead: float  # the matches that support a reflection, over those that support a rigid motion

    @property
    def ambiguous(self) -> bool:
        return bool(len(self.scores) > 1 and self.scores[1] >= ALIKE * self.scores[0])

    @cached_property
    def listed(self) -> tuple[Candidate, ...]:
        return tuple(
            Candidate(
                self.scene.to_files(pose),
                float(score / self.scores[0]) if self.scores[0] else 1.0,
                max(overlap_shares(self.scene, pose, residual_curve(self.scene, pose).tolerance)),
            )
            for pose, score in zip(self.poses, self.scores, strict=True)
        )

    def transform(self, index: int) -> Array:
        if index >= len(self.poses):
            last = len(self.poses) - 1
            raise InputError(f"candidate is {index}, but the search's poses are numbered 0 to {last}; choose one.")
        return self.scene.to_files(self.poses[index])

    def matches_for(self, transform: Array) -> tuple[Array, Array]:
        """The matches in the files' frames: those that `transform` brings together, or all if it brings none."""
        ours, theirs = self.matches
        gaps = np.linalg.norm(move(self.scene.from_files(transform), ours) - theirs, axis=1)
        together = gaps < MATCH_REACH * self.scene.voxel
        return self.scene.in_files(ours[together], theirs[together])
