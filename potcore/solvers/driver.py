"""The one loop that runs every solver. It owns limits, cancelling, the certificate and the history."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event

from potcore.certificate import Duals, lower_bound, repair
from potcore.problem import FEASIBILITY_TOLERANCE
from potcore.solvers.base import Solver
from potcore.solvers.reduction import Reduction
from potcore.solvers.result import Record, Result, Status

#: The certificate is checked after the first iteration, when the solver asks, and on this geometric schedule.
CHECK_GROWTH, CHECK_SPACING = 1.25, 40
#: Snapshots for live plots come at geometrically spaced iterations, or after this many seconds without one...
SNAPSHOT_GROWTH, SNAPSHOT_SECONDS = 1.08, 0.25
#: ...while they have taken no more than this share of the solver's time, plus a fixed allowance in seconds.
SNAPSHOT_SHARE, SNAPSHOT_ALLOWANCE = 0.08, 0.06
#: A longer history loses every other record of its later part.
HISTORY_LENGTH = 400


@dataclass
class Run:
    """A solver with its limits. Snapshots only read the solver, so a run ends the same whether or not it is watched."""

    reduction: Reduction
    solver: Solver
    method: str
    variant: str
    epsilon: float
    cancel: Event | None
    #: The solver's time so far, which starts as that of its set-up.
    seconds: float

    def __post_init__(self) -> None:
        self.iterations = 0
        self.history: list[Record] = []
        self.bound = -math.inf
        self.duals: Duals

    def results(self, *, watched: bool) -> Iterator[Result]:
        """Snapshots if `watched`, and last the final result."""
        solver = self.solver
        next_check = next_snapshot = 1.0
        snapshot_seconds = 0.0
        while True:
            resumed, before = time.perf_counter(), self.seconds
            while True:
                solver.step()
                self.iterations += 1
                self.seconds = before + time.perf_counter() - resumed
                stop = self._stop_reason()
                check = stop is not None or solver.wants_check or self.iterations >= next_check
                if check or (
                    watched
                    and (self.iterations >= next_snapshot or self.seconds - before >= SNAPSHOT_SECONDS)
                    and snapshot_seconds <= SNAPSHOT_ALLOWANCE + SNAPSHOT_SHARE * self.seconds
                ):
                    break
            measuring = time.perf_counter()
            if check:
                self._tighten_bound()
                next_check = max(self.iterations * CHECK_GROWTH, self.iterations + CHECK_SPACING)
            result = self._measure(stop, measuring if check else None)
            if result.status != Status.RUNNING:
                yield result
                return
            if check:
                solver.review((result.cost - result.lower_bound) / self.reduction.mass_unit / self.reduction.cost_unit)
            else:
                snapshot_seconds += time.perf_counter() - measuring
            next_snapshot = self.iterations * SNAPSHOT_GROWTH
            if watched:
                yield result
            del result  # It holds the kernel, which the solver may be about to replace.

    def _stop_reason(self) -> Status | None:
        solver, settings = self.solver, self.solver.settings
        if solver.converged:
            return Status.CONVERGED
        if self.cancel is not None and self.cancel.is_set():
            return Status.CANCELLED
        if solver.exhausted or self.iterations >= (settings.max_iter or solver.default_max_iter):
            return Status.MAX_ITER
        if settings.time_limit is not None and self.seconds >= settings.time_limit:
            return Status.TIME_LIMIT
        return None

    def _tighten_bound(self) -> None:
        duals = repair(self.reduction.problem, self.solver.row_duals())
        bound = lower_bound(self.reduction.problem, duals)
        if bound > self.bound:
            self.bound, self.duals = bound, duals

    def _measure(self, stop: Status | None, check_started: float | None) -> Result:
        """Round the iterate and record it. Only a check can end the run, and only a check counts as solving time."""
        reduction, solver, problem = self.reduction, self.solver, self.reduction.problem
        iterate = solver.primal()
        plan = solver.round(iterate)
        moved = float(plan.sums[0].sum())
        cost = reduction.restore_cost(plan.price(problem.cost), moved)
        bound = reduction.restore_cost(self.bound, problem.mass)
        if not math.isfinite(cost + bound):
            raise FloatingPointError(f"{self.method} lost its precision at iteration {self.iterations}.")
        violation = problem.violation_of_sums(*plan.sums)
        residual = problem.residual_of_sums(*iterate.plan.sums, iterate.p, iterate.q)
        status = stop or Status.RUNNING
        if check_started is not None:
            self.seconds += time.perf_counter() - check_started
            proven = violation <= FEASIBILITY_TOLERANCE and cost - bound <= self.epsilon
            if proven and (stop == Status.CONVERGED or (solver.stops_on_certificate and stop != Status.CANCELLED)):
                status = Status.CERTIFIED
        unit = reduction.mass_unit
        record = Record(self.iterations, self.seconds, cost, bound, residual * unit, violation * unit)
        if len(self.history) >= HISTORY_LENGTH:
            del self.history[HISTORY_LENGTH // 4 :: 2]
        self.history.append(record)
        return Result(
            method=self.method,
            variant=self.variant,
            epsilon=self.epsilon,
            status=status,
            iterations=self.iterations,
            seconds=self.seconds,
            cost=cost,
            lower_bound=bound,
            violation=record.violation,
            residual=record.residual,
            excess=(moved - problem.mass) * unit,
            gamma=solver.gamma and solver.gamma * reduction.cost_unit,
            history=tuple(self.history),
            _reduction=reduction,
            _plan=plan,
            _iterate=iterate,
            _duals=self.duals,
        )
