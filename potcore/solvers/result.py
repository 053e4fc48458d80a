"""What a solve returns."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from scipy import sparse

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.problem import FEASIBILITY_TOLERANCE, Problem, extended_plan
from potcore.solvers.reduction import Reduction

#: A gap of at most this share of the cost is floating-point rounding.
OPTIMALITY_TOLERANCE = 1e-10


class Status(StrEnum):
    """Why a run ended. Only a snapshot that is not the last has RUNNING."""

    RUNNING = "running"
    #: The plan is feasible, and `cost - lower_bound <= epsilon`.
    CERTIFIED = "certified"
    #: The method's own test holds, with no such proof.
    CONVERGED = "converged"
    MAX_ITER = "max_iter"
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"


class Record(NamedTuple):
    """One point of a run's history. The fields mean what those of `Result` do."""

    iteration: int
    seconds: float
    cost: float
    lower_bound: float
    residual: float
    violation: float


_STOP_NOTES = {
    Status.MAX_ITER: "; stopped at the iteration limit",
    Status.TIME_LIMIT: "; stopped at the time limit",
    Status.CANCELLED: "; cancelled",
}


@dataclass(frozen=True, eq=False)
class Result:
    """A rounded plan and what is known about it, in the units of `problem`. Arrays are built on first use."""

    method: str
    variant: str
    #: The gap that meets the accuracy asked for. With `rtol`, that is `rtol * |lower_bound|` if it is larger.
    epsilon: float
    status: Status
    iterations: int
    #: The solver's own time. Pauses between snapshots are not counted.
    seconds: float
    #: The linear cost of `plan`, with no entropy term.
    cost: float
    #: A proven lower bound on the optimum.
    lower_bound: float
    #: The constraint violation of `plan`, and that of the solver's iterate before rounding.
    violation: float
    residual: float
    #: The mass that `plan` moves beyond what was asked.
    excess: float
    #: The weight of the entropy at this point, for the methods that use one.
    gamma: float | None
    history: tuple[Record, ...] = field(repr=False)
    _reduction: Reduction = field(repr=False)
    _plan: Plan = field(repr=False)
    _iterate: Iterate = field(repr=False)
    _duals: Duals = field(repr=False)
    rtol: float | None = field(default=None, kw_only=True)

    @property
    def problem(self) -> Problem:
        return self._reduction.original

    @property
    def feasible(self) -> bool:
        return self.violation <= FEASIBILITY_TOLERANCE * self.problem.total

    @property
    def optimal(self) -> bool:
        """Whether the plan is feasible and the lower bound meets its cost. Only then is `cost` the optimum."""
        return self.feasible and self.cost - self.lower_bound <= self._rounding

    @property
    def relative_gap(self) -> float:
        """The certified gap as a share of the lower bound. Over a bound of zero, any gap is infinite."""
        if self.optimal:
            return 0.0
        return (self.cost - self.lower_bound) / abs(self.lower_bound) if self.lower_bound else math.inf

    @cached_property
    def plan(self) -> Array:
        """The dense (m, n) plan. Past the limit on cells it is refused."""
        return self._reduction.restore_dense(self._plan)

    @cached_property
    def sparse_plan(self) -> sparse.csr_array:
        """The same plan as a SciPy sparse array. It has few entries for `exact`, and between point sets."""
        return self._reduction.restore_sparse(self._plan)

    @cached_property
    def duals(self) -> Duals:
        """The feasible duals that prove `lower_bound`."""
        return self._reduction.restore_duals(self._duals)

    @cached_property
    def unrounded(self) -> Array:
        """The iterate before rounding, as the (m + 1, n + 1) extended plan `[[X, p], [q, corner]]`."""
        plan, p, q, corner = self._iterate
        reduction = self._reduction
        return extended_plan(
            reduction.restore_dense(plan), *reduction.restore_slacks(p, q), corner * reduction.mass_unit
        )

    def verdict(self, optimum: float | None = None) -> str:
        """The result in words. The gap is the certified one, or that to `optimum`: the cost of an `optimal` result."""
        note = _STOP_NOTES.get(self.status, "")
        if not self.feasible:
            share = _percent(abs(self.excess) / self.problem.mass)
            return f"infeasible: moves {share} {'more' if self.excess > 0 else 'less'} mass than asked{note}"
        if optimum is not None and optimum > self.cost + self._rounding:  # This very plan disproves it.
            optimum = None
        reference = self.lower_bound if optimum is None else optimum
        gap = self.cost - reference
        if gap <= self._rounding:
            return f"feasible and optimal{note}"
        if self.rtol and gap <= self.rtol * abs(reference):
            return f"feasible, within {100 * self.rtol:g}% of the optimum{note}"
        if gap <= self.epsilon:
            return f"feasible, within {self.epsilon:g} of the optimum{note}"
        above = f"feasible, {'at most ' if optimum is None else ''}{gap:.2g}"
        if self.rtol and gap < abs(reference):
            return f"{above} ({_percent(gap / abs(reference))}) above the optimum{note}"
        if self.rtol and self.status == Status.CONVERGED:
            return f"{above} above the optimum; the lower bound is too near zero to prove a percentage"
        return f"{above} above the optimum{note}"

    @property
    def _rounding(self) -> float:
        """The gap that rounding alone explains. Negative costs can cancel in `cost`, but their rounding does not."""
        return OPTIMALITY_TOLERANCE * abs(self.cost) + 1e-13 * max(-self._reduction.offset, 0) * self.problem.mass


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
