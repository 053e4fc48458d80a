"""What a registration returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.errors import InputError
from potcore.registration.loop import Progress, Round
from potcore.registration.overlap import ResidualCurve, residual_curve
from potcore.registration.rigid import invert, move
from potcore.registration.sampling import some
from potcore.registration.scene import Scene, cloud_points
from potcore.solvers.result import Result


@dataclass(frozen=True)
class Stage:
    """Where a stage ("start", "search", "transport" or "polish") left the source, and how long it took."""

    name: str
    transform: Array
    seconds: float


@dataclass(frozen=True, repr=False)
class Registration:
    """A pose and how it was reached. Lengths are in the files' units.

    `transform` takes the source onto the target in the files' own frames. `status` is "running", then "converged",
    "max_rounds", "time_limit" or "cancelled". `warnings` says, in sentences, why not to trust the answer.
    """

    scene: Scene
    stages: tuple[Stage, ...]
    pose: Array  # between the scene's working frames
    given_alpha: float | None
    loop: Progress | None = None
    status: str = "running"
    warnings: tuple[str, ...] = ()

    @property
    def transform(self) -> Array:
        return self.scene.to_files(self.pose)

    @property
    def rounds(self) -> tuple[Round, ...]:
        return self.loop.rounds if self.loop else ()

    @property
    def solve(self) -> Result | None:
        """The latest round's transport result."""
        return self.loop.solve if self.loop else None

    @property
    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)

    @cached_property
    def curve(self) -> ResidualCurve:
        return residual_curve(self.scene, self.pose)

    @property
    def alpha(self) -> float:
        """The share of the smaller cloud's area that is matched: as given, or else as estimated."""
        return self.curve.suggested_alpha if self.given_alpha is None else self.given_alpha

    @property
    def residual(self) -> float:
        """The root-mean-square distance from the matched share to the other cloud."""
        return self.curve.at(self.alpha)

    @cached_property
    def overlap(self) -> tuple[float, float]:
        """The shares of the source's and of the target's points that lie within `curve.tolerance` of the other."""
        source, target = self.scene.source, self.scene.target
        shares = []
        for ours, theirs, pose in ((source, target, self.pose), (target, source, invert(self.pose))):
            points = np.vstack([ours.dense, ours.strays])
            moved = move(pose, points[some(len(points), 2000)])
            distances, _ = theirs.tree.query(moved, distance_upper_bound=self.curve.tolerance / self.scene.scale)
            shares.append(float(np.isfinite(distances).mean()))
        return shares[0], shares[1]

    def apply(self, cloud: Any) -> Array:
        """All points of `cloud`, given in the source's frame, in the target's frame."""
        points = cloud_points(cloud, "The cloud")
        if points.shape[1] != self.scene.dimension:
            raise InputError(f"The cloud is {points.shape[1]}-D; this transform moves {self.scene.dimension}-D points.")
        return move(self.transform, points)

    def __repr__(self) -> str:
        return f"<Registration {self.status}: alpha {self.alpha:.2f}, residual {self.residual:.3g}, {self.warnings}>"
