"""What a solve returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.problem import FEASIBILITY_TOLERANCE, Problem, extended_plan
from potcore.solvers.reduction import Reduction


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

    @property
    def problem(self) -> Problem:
        return self._reduction.original

    @property
    def feasible(self) -> bool:
        return self.violation <= FEASIBILITY_TOLERANCE * self.problem.total

    @cached_property
    def plan(self) -> Array:
        """The dense (m, n) plan."""
        return self._dense(self._plan)

    @cached_property
    def duals(self) -> Duals:
        """The feasible duals that prove `lower_bound`."""
        return self._reduction.restore_duals(self._duals)

    @cached_property
    def unrounded(self) -> Array:
        """The iterate before rounding, as the (m + 1, n + 1) extended plan `[[X, p], [q, corner]]`."""
        plan, p, q, corner = self._iterate
        unit = self._reduction.mass_unit
        p, q = self._reduction.restore_vectors(p, q, unit)
        return extended_plan(self._dense(plan), p, q, corner * unit)

    def verdict(self, optimum: float | None = None) -> str:
        """The result in words. With no `optimum`, the gap is the certified one."""
        note = _STOP_NOTES.get(self.status, "")
        if not self.feasible:
            share = f"{100 * abs(self.excess) / self.problem.mass:.2g}"
            return f"infeasible: moves {float(share):g}% {'more' if self.excess > 0 else 'less'} mass than asked{note}"
        gap = self.cost - (self.lower_bound if optimum is None else optimum)
        if gap <= 1e-10 * abs(self.cost):
            return f"feasible and optimal{note}"
        if gap <= self.epsilon:
            return f"feasible, within {self.epsilon:g} of the optimum{note}"
        return f"feasible, {'at most ' if optimum is None else ''}{gap:.2g} above the optimum{note}"

    def _dense(self, plan: Plan) -> Array:
        return self._reduction.restore_matrix(plan.scaled(self._reduction.mass_unit, 1.0).dense())
