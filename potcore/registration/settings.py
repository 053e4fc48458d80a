"""The options of a registration, checked once."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from potcore.arrays import fraction, positive_number
from potcore.errors import InputError
from potcore.problem import FEASIBILITY_TOLERANCE

STARTS = ("search", "identity")
MOST_POINTS = {"tuned": 12_000, "paper": 4000}
PAPER_POINTS = 200
TUNED_POINTS = {2: 400, 3: 2400}  # by dimension; along an outline, mass passes through every point on its way
SLOW_METHODS = {"apdagd": 800, "dual-extrapolation": 100, "sinkhorn-infeasible": 400, "exact": 800}  # and their points


@dataclass(frozen=True)
class Settings:
    """The keyword options of `register`.

    alpha: the share of the smaller cloud to match, by area; None estimates it.
    method, variant, epsilon, rtol, gamma, dummy_cost: as for `solve`. The tuned loop's unit of cost is the square of
        four times the points' spacing, or 16 times the mean cost where that is more. The paper variant takes the
        paper's loop as printed: costs scaled to a maximum of 1, its gamma schedule and its stopping rule. Where
        `rtol` is given, `epsilon` does not count.
    start: "search" finds the pose from any start, "identity" starts from the clouds as stored, and a matrix
        starts from that transform.
    polish: whether to end with point-to-plane steps; by default, unless `start` is "identity".
    balanced: move all of both clouds, as ordinary optimal transport does, whatever alpha is.
    points: about how many points of the smaller cloud the loop transports; None leaves it to the method.
    max_rounds, max_iter: limits on the rounds, and on the solver's iterations in each.
    time_limit: seconds after which the loop ends at the pose it has.
    scale: fit a scale too.
    candidate: which of the search's poses to go on from, as an index into an earlier result's `candidates`.
    """

    alpha: float | None = None
    method: str = "sinkhorn"
    epsilon: float = 1e-2
    variant: str = "tuned"
    start: str | ArrayLike = "search"
    polish: bool | None = None
    balanced: bool = False
    points: int | None = None
    max_rounds: int | None = None
    max_iter: int | None = None
    time_limit: float | None = None
    gamma: float | None = None
    dummy_cost: float | None = None
    _: KW_ONLY
    rtol: float | None = None
    scale: bool = False
    candidate: int = 0

    def __post_init__(self) -> None:
        if self.alpha is not None:
            alpha = fraction(self.alpha, "alpha")
            object.__setattr__(self, "alpha", alpha if alpha > FEASIBILITY_TOLERANCE else 0.0)
        for name in ("epsilon", "rtol", "time_limit", "gamma", "dummy_cost"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, positive_number(getattr(self, name), name))
        if isinstance(self.start, str) and self.start not in STARTS:
            raise InputError(f"start is {self.start!r}; give 'search', 'identity' or a transform matrix.")
        if self.variant not in MOST_POINTS:
            raise InputError(f"There is no variant {self.variant!r}; choose {' or '.join(MOST_POINTS)}.")
        most = MOST_POINTS[self.variant]
        if self.points is not None and not (isinstance(self.points, int | np.integer) and 3 <= self.points <= most):
            raise InputError(f"points is {self.points!r}; give a whole number from 3 to {most:,}.")
        for name in ("max_rounds", "candidate"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | np.integer) and value >= 0):
                raise InputError(f"{name} is {value!r}; give a whole number, 0 or more.")
        if self.candidate and not self.searches:
            raise InputError("candidate chooses among the search's poses; leave it out, or give start='search'.")
        if not isinstance(self.scale, bool | np.bool_):
            raise InputError(f"scale is {self.scale!r}; give True to fit a scale, or apply a known one first.")

    @property
    def searches(self) -> bool:
        return isinstance(self.start, str) and self.start == "search"

    @property
    def polishes(self) -> bool:
        if self.polish is None:
            return not (isinstance(self.start, str) and self.start == "identity")
        return self.polish

    @property
    def leaves_loop_alone(self) -> bool:
        """Whether nothing was chosen that makes plans rough. Such a choice is shown with its effect on the pose."""
        is_accurate = self.epsilon <= Settings.epsilon and self.rtol is None and self.gamma is None
        is_usual = self.variant == "tuned" and self.method != "sinkhorn-infeasible" and not self.balanced
        return self.alpha is None and is_accurate and is_usual

    def point_count(self, dimension: int) -> int:
        if self.points is not None:
            return self.points
        if self.variant == "paper":
            return PAPER_POINTS
        return min(TUNED_POINTS[dimension], SLOW_METHODS.get(self.method, MOST_POINTS["tuned"]))

    @property
    def round_limit(self) -> int:
        if self.alpha == 0 and not self.balanced:
            return 0
        if self.max_rounds is not None:
            return self.max_rounds
        if self.searches:
            return 5 if self.polishes else 30
        return 500 if self.variant == "paper" else 100

    @property
    def iteration_limit(self) -> int | None:
        """Each round starts from the last one's plan, so a slow solver carries on where it stopped."""
        if self.max_iter is not None or self.method == "exact":
            return self.max_iter
        return 1000
