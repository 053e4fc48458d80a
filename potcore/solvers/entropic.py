"""What the entropic solvers share: the choice of gamma, its annealing, and over-relaxation."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.geometry import Geometry, KernelSource
from potcore.geometry.base import LARGE
from potcore.plan import Iterate
from potcore.problem import Problem
from potcore.solvers.base import Settings, Solver, paper_gamma, smooth
from potcore.solvers.level import Estimate, Level

#: The first gamma of a tuned run, as a share of the largest cost.
FIRST_GAMMA = 0.01
#: A stage ends at a residual of this many times gamma * mass / largest cost: rounding then costs about as much as
#: the entropy's blur.
STAGE_TOLERANCE = 2.0
#: Between points, rounding finds short routes. A unit of residual then costs about this many times the price of mass.
LOCAL_REPAIR = 5.0
#: A stage smooths its marginals by this share of its tolerance.
STAGE_SMOOTHING = 0.05
#: Each stage multiplies gamma by a factor in this range.
FASTEST_COOLING, SLOWEST_COOLING = 0.25, 0.7
#: Between points, a stage that is nearly all blur moves little mass far, and the next one cools by this factor.
BLURRED_COOLING = 0.1
#: Between points a check is dear, and waits for a stage that promises to pass, or for this many times the last gamma.
ALWAYS_CHECKED = 1e4


class EntropicSolver(Solver):
    """A solver of the problem with entropy of weight gamma added.

    The paper variant solves for one gamma, to the paper's tolerance. The tuned variant solves a sequence of stages,
    each started from the last, and lowers gamma only as far as the certificate asks. A stage works on `self.level`,
    where points that its gamma would blur together are merged.
    """

    gamma: float
    #: Whether `restart` needs y as well as z.
    starts_from_rows = False

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self.variant = settings.variant
        self.level = Level(problem)
        self._floor = max(settings.gamma or 0.0, settings.last_gamma)
        self._next_gamma: float | None = None
        self._last_stage: tuple[float, Duals] | None = None
        m, n = problem.shape
        start = settings.start or Duals(np.zeros(m), np.zeros(n), 0.0)
        if self.variant.anneal:
            first = FIRST_GAMMA * settings.largest_cost
            gamma = min(first, settings.start_gamma or first)
        else:  # Line 1 of the paper's "Approximating POT by APDAGD".
            gamma = settings.gamma or paper_gamma(problem, settings.accuracy * settings.largest_cost)
        self.checks_are_dear = problem.geometry.is_implicit and self.truncates
        self._has_levels = self.variant.anneal and problem.geometry.is_implicit
        #: The duals that the next level starts from, until two stages on the whole problem give a line to follow.
        self._tight, self._is_predicted = start, False
        #: Whether a stage begins at the duals that it is given, and not at the paper's start.
        self.is_warm = self.variant.anneal or settings.start is not None
        self.prepare()
        self._begin_stage(start, gamma)

    def prepare(self) -> None:
        """Set up what all stages share."""

    @abstractmethod
    def restart(self, duals: Duals) -> None:
        """Begin a stage at `self.gamma` on `self.level` from these duals."""

    @abstractmethod
    def advance(self) -> bool:
        """Run one iteration, and say whether the stage is solved to `self.tolerance`."""

    @abstractmethod
    def duals(self) -> Duals:
        """The level's duals, for which its plan is `r[i] c[j] exp(-(cost[i, j] + y[i] + z[j] + t) / gamma)`."""

    def level_primal(self) -> Iterate:
        """The level's plan and slacks."""
        raise NotImplementedError

    def paper_constants(self) -> tuple[float, float]:
        """The paper variant's tolerance and smoothing share: epsilon-tilde over 2 and over 8."""
        return self.settings.accuracy / 16, self.settings.accuracy / 64

    def step(self) -> None:
        if self._next_gamma is not None:
            self._begin_stage(self._predict(self._next_gamma), self._next_gamma)
        solved = self.advance()
        self.wants_check = solved and self._can_cool
        self.converged = solved and not self._can_cool
        if self.wants_check and self._has_levels:
            self._cool_unchecked()

    def review(self, gap: float) -> None:
        if self.wants_check:
            self._cool(self.aim, gap)

    def primal(self) -> Iterate:
        return self.level.split(self.level_primal())

    def row_duals(self) -> Array:
        return self.level.row_duals(self._estimate().tight) if self.level.merger else self.duals().y

    def smoothed(self) -> tuple[Array, Array, float]:
        """The marginals and the mass of this stage. An annealed stage leaves a little behind even at alpha = 1."""
        problem = self.level.problem
        mass = problem.mass
        if self.variant.anneal:
            alpha = problem.alpha if problem.geometry.is_complete else 1.0  # The routes may carry no more than this.
            mass *= min(1, (1 - self.share) / alpha)
        return smooth(problem.r, self.share), smooth(problem.c, self.share), mass

    @property
    def truncates(self) -> bool:
        """Whether the kernel may leave out its small entries. Between many points, it must."""
        geometry = self.problem.geometry
        return self.variant.lean_kernel or (geometry.is_implicit and geometry.cells >= LARGE)

    def working_precision(self) -> type[np.floating]:
        """Single precision where it pays and still resolves the stage. Checks are always in double."""
        settings, geometry = self.settings, self.level.problem.geometry
        is_resolved = self.gamma >= 2e-5 * settings.largest_cost if settings.goal.rtol else settings.accuracy >= 1e-4
        is_safe = is_resolved and settings.gamma is None and self.problem.mass >= 1e-2
        pays = self.variant.lean_kernel and geometry.cells >= LARGE and not geometry.is_implicit
        return np.float32 if is_safe and pays else np.float64

    def working_cost(self) -> KernelSource:
        """The level's cost, in the working precision."""
        return self._in_single_precision if self.working_precision() is np.float32 else self.level.kernels

    def momentum(self) -> float:
        """How far to over-relax. A stage that has taken long has slow modes, and those want more."""
        self._stage_steps += 1
        return min(self._stage_steps / (self._stage_steps + 4), 0.98) if self.variant.over_relax else 0.0

    @cached_property
    def _in_single_precision(self) -> Geometry:
        return self.problem.geometry.in_single_precision()

    def _estimate(self) -> Estimate:
        return self.level.estimate(self.level_primal().plan, self.duals(), self.gamma)

    def _cool(self, aim: float, gap: float) -> None:
        """The gap is roughly proportional to gamma, so aim a little below the goal."""
        wanted = 0.7 * aim / gap if self.settings.gamma is None and gap > 0 else 0.0
        self._next_gamma = max(self.gamma * min(max(wanted, FASTEST_COOLING), SLOWEST_COOLING), self._floor)

    def _cool_unchecked(self) -> None:
        """Go on to the next stage at once, if the blur of this one is plainly too much for the goal."""
        cost, gap, self._tight = self._estimate()
        allowed = self.settings.goal.allowed(cost)
        if self.settings.gamma or (gap > allowed and self.gamma > ALWAYS_CHECKED * self.settings.last_gamma):
            self.wants_check = False
            self._cool(allowed, gap)
            if gap > max(cost, allowed / BLURRED_COOLING):
                self._next_gamma = max(BLURRED_COOLING * self.gamma, self._floor)

    def _predict(self, gamma: float) -> Duals:
        """The duals at the next gamma, on the line through those of the last two stages."""
        now = self.duals()
        before, self._last_stage = self._last_stage, None if self.level.merger else (self.gamma, now)
        if before is None:
            return now
        old_gamma, old = before
        k = (gamma - self.gamma) / (self.gamma - old_gamma)
        self._is_predicted = True
        return Duals(now.y + k * (now.y - old.y), now.z + k * (now.z - old.z), now.t + k * (now.t - old.t))

    def _begin_stage(self, duals: Duals, gamma: float) -> None:
        settings = self.settings
        self.gamma, self._next_gamma = max(gamma, self._floor), None
        self._can_cool = self.variant.anneal and self.gamma > self._floor
        dearest = settings.largest_cost
        if self._has_levels:
            dearest = min(dearest, LOCAL_REPAIR * (4 * self.gamma + max(-self._tight.t, 0)))
            if not self._is_predicted:
                blur = self.gamma if self._can_cool else 0.0
                self.level, tight = self.level.moved_to(blur, self._tight, with_rows=self.starts_from_rows)
                duals = self.level.with_entropy(tight, self.gamma)
        if self._can_cool:
            self.tolerance = STAGE_TOLERANCE * self.problem.mass * self.gamma / dearest
            share = self.tolerance * STAGE_SMOOTHING
        else:
            self.tolerance, share = self.paper_constants()
            self.tolerance *= settings.largest_cost / dearest
        self.tolerance = max(self.tolerance, 1e-14)
        self.share = share if settings.smoothing is None else settings.smoothing
        self.stops_on_certificate = self.variant.stop_on_certificate and (settings.gamma is None or not self._can_cool)
        self._stage_steps = 0
        self.restart(duals)


def over_relax(old: Array, new: Array, momentum: float) -> Array:
    """Go past the scaling `new`, away from `old`. For momentum below 1 this form never lowers the dual objective."""
    return new * (1 + momentum * (new - old) / np.maximum(new, old)) if momentum else new
