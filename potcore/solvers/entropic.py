"""What the entropic solvers share: the choice of gamma, its annealing, and over-relaxation."""

from abc import abstractmethod

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.problem import Problem
from potcore.solvers.base import Settings, Solver, paper_gamma, smooth
from potcore.solvers.kernel import LARGE

#: The first gamma of a tuned run, and the smallest that double precision resolves, as shares of the largest cost.
FIRST_GAMMA, LAST_GAMMA = 0.01, 1e-13
#: A stage ends at a residual of this many times gamma * mass / largest cost: rounding then costs about as much as
#: the entropy's blur.
STAGE_TOLERANCE = 2.0
#: A stage smooths its marginals by this share of its tolerance.
STAGE_SMOOTHING = 0.05
#: Each stage multiplies gamma by a factor in this range.
FASTEST_COOLING, SLOWEST_COOLING = 0.25, 0.7


class EntropicSolver(Solver):
    """A solver of the problem with entropy of weight gamma added.

    The paper variant solves for one gamma, to the paper's tolerance. The tuned variant solves a sequence of stages,
    each started from the last, and lowers gamma only as far as the certificate asks.
    """

    gamma: float

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self._floor = max(settings.gamma or 0.0, LAST_GAMMA * settings.largest_cost)
        self._next_gamma: float | None = None
        self._last_stage: tuple[float, Duals] | None = None
        m, n = problem.shape
        start = settings.start or Duals(np.zeros(m), np.zeros(n), 0.0)
        if settings.tuned:
            first = FIRST_GAMMA * settings.largest_cost
            gamma = min(first, 2 * settings.start_gamma) if settings.start_gamma else first
        else:
            gamma = settings.gamma or paper_gamma(problem, settings.accuracy * settings.largest_cost)
        self.prepare()
        self._begin_stage(start, gamma)

    @abstractmethod
    def prepare(self) -> None:
        """Set up what all stages share."""

    @abstractmethod
    def restart(self, duals: Duals) -> None:
        """Begin a stage at `self.gamma` from these duals."""

    @abstractmethod
    def advance(self) -> bool:
        """Run one iteration, and say whether the stage is solved to `self.tolerance`."""

    @abstractmethod
    def duals(self) -> Duals:
        """The duals for which the plan is `r[i] c[j] exp(-(cost[i, j] + y[i] + z[j] + t) / gamma)`."""

    def paper_constants(self) -> tuple[float, float]:
        """The paper variant's tolerance and smoothing share: epsilon-tilde over 2 and over 8."""
        return self.settings.accuracy / 16, self.settings.accuracy / 64

    def step(self) -> None:
        if self._next_gamma is not None:
            self._begin_stage(self._predict(self._next_gamma), self._next_gamma)
        solved = self.advance()
        self.wants_check = solved and self._can_cool
        self.converged = solved and not self._can_cool

    def review(self, gap: float) -> None:
        if self.wants_check:
            # The gap is roughly proportional to gamma, so aim a little below epsilon.
            wanted = 0.7 * self.settings.epsilon / gap if self.settings.gamma is None else 0.0
            self._next_gamma = max(self.gamma * min(max(wanted, FASTEST_COOLING), SLOWEST_COOLING), self._floor)

    def row_duals(self) -> Array:
        return self.duals().y

    def smoothed(self) -> tuple[Array, Array, float]:
        """The marginals and the mass of this stage. A tuned stage leaves a little behind even at alpha = 1."""
        problem = self.problem
        mass = problem.mass * min(1, (1 - self.share) / problem.alpha) if self.settings.tuned else problem.mass
        return smooth(problem.r, self.share), smooth(problem.c, self.share), mass

    def working_precision(self) -> type[np.floating]:
        """Single precision where it pays and still resolves the last stage. Checks are always in double."""
        settings = self.settings
        is_safe = settings.accuracy >= 1e-4 and settings.gamma is None and self.problem.mass >= 1e-2
        return np.float32 if settings.tuned and is_safe and self.problem.cost.size >= LARGE else np.float64

    def _predict(self, gamma: float) -> Duals:
        """The duals at the next gamma, on the line through those of the last two stages."""
        now = self.duals()
        before, self._last_stage = self._last_stage, (self.gamma, now)
        if before is None:
            return now
        old_gamma, old = before
        k = (gamma - self.gamma) / (self.gamma - old_gamma)
        return Duals(now.y + k * (now.y - old.y), now.z + k * (now.z - old.z), now.t + k * (now.t - old.t))

    def _begin_stage(self, duals: Duals, gamma: float) -> None:
        settings = self.settings
        self.gamma, self._next_gamma = max(gamma, self._floor), None
        self._can_cool = settings.tuned and self.gamma > self._floor
        if self._can_cool:
            self.tolerance = STAGE_TOLERANCE * self.problem.mass * self.gamma / settings.largest_cost
            share = self.tolerance * STAGE_SMOOTHING
        else:
            self.tolerance, share = self.paper_constants()
        self.tolerance = max(self.tolerance, 1e-14)
        self.share = share if settings.smoothing is None else settings.smoothing
        self.stops_on_certificate = settings.tuned and (settings.gamma is None or not self._can_cool)
        self._stage_steps = 0
        self.restart(duals)

    def momentum(self) -> float:
        """How far to over-relax. A stage that has taken long has slow modes, and those want more."""
        self._stage_steps += 1
        return min(self._stage_steps / (self._stage_steps + 4), 0.98) if self.settings.tuned else 0.0


def over_relax(old: Array, new: Array, momentum: float) -> Array:
    """Go past the scaling `new`, away from `old`. For momentum below 1 this form never lowers the dual objective."""
    return new * (1 + momentum * (new - old) / np.maximum(new, old)) if momentum else new
