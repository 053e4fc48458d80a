"""The exact optimum, by the POT library's network simplex on the problem extended by dummy points."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from potcore.arrays import Array, Indices
from potcore.certificate import Duals, lower_bound, repair
from potcore.geometry import Routes
from potcore.geometry.groups import pair_off
from potcore.plan import AnyMatrix, Iterate, Plan
from potcore.problem import FEASIBILITY_TOLERANCE, Problem, extend_marginals
from potcore.solvers import simplex
from potcore.solvers.base import Check, Goal, Settings, Solver
from potcore.solvers.bregman import Bregman
from potcore.solvers.variant import TUNED

#: Up to this many cells, the simplex takes under a second on all routes at once. Under a time limit, the second holds.
QUICK_CELLS, TIMED_CELLS = 600_000, 250_000
#: A larger problem is first solved to this relative gap by Bregman projections, in at most so many steps.
GUIDE_RTOL, GUIDE_STEPS = 0.02, 1000
#: The first round gets about so many routes for each bin, and every later round adds about so many.
FIRST_ROUTES, MORE_ROUTES = 16, 4
#: They are among those within this many times the guide's gamma of their bin's best.
REACH = 6.0


class Exact(Solver):
    """One round is one run of the simplex, and `max_iter` caps its pivots.

    A small problem usually takes one round. A large one starts on the few routes that an entropic guide finds nearly
    tight, and each round adds those that its duals undercut. Rounds go on until the lower bound meets the cost. Each
    works on the reduced costs that the last one left, so costs of very different sizes are resolved in turn.
    """

    uses_epsilon = False

    @staticmethod
    def load() -> None:
        simplex.load()

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self.stops_on_certificate = False
        self.geometry, (m, n) = problem.geometry, problem.shape
        self.marginals = extend_marginals(problem.r, problem.c, problem.mass)
        #: The best plan of any round, the newest multipliers, and the feasible duals of the best bound.
        self.best: Iterate | None = None
        self.y, self.z = np.zeros(m), np.zeros(n)
        self.duals = Duals(self.y, self.z, 0.0)
        #: The routes in play, as `row * n + column`, and how far above a bin's best route a new one may be.
        self.routes, self.reach = np.zeros(0, np.intp), math.inf
        self.gap, self.has_grown = math.inf, True
        self.guide: Bregman | None = None
        self.guide_steps, self.was_abandoned = 0, False
        if self.geometry.cells > (TIMED_CELLS if settings.time_limit else QUICK_CELLS):
            goal = Goal(0.0, GUIDE_RTOL)
            self.guide = Bregman(problem, replace(settings, goal=goal, variant=TUNED, gamma=None, smoothing=None))
            self.checks_are_dear = self.guide.checks_are_dear

    def step(self) -> None:
        if self.guide and not self.routes.size:
            self.guide.step()
            self.guide_steps += 1
            self.wants_check = self.guide.wants_check or self.guide.converged or self.guide_steps >= GUIDE_STEPS
            return
        if self.best is None and self.geometry.is_complete and not self.routes.size:
            self._solve_densely()
        else:
            self._solve_on_routes()
        self.wants_check = True

    def assess(self, check: Check) -> None:
        self.duals = check.duals
        if self.guide:
            self._assess_guide(self.guide, check)
            return
        if self.was_abandoned:
            return
        has_stalled = check.gap > self.gap / 2 and (not self.has_grown or check.gap <= 1e-11 * check.cost)
        self.converged = not self.exhausted and (self._is_closed(check) or has_stalled)
        self.gap = check.gap
        if not self.converged:
            plain = repair(self.problem, np.zeros(len(self.y)))
            if lower_bound(self.problem, plain) > check.bound:  # Duals of the size of a huge cost have lost the rest.
                self.duals = plain

    def primal(self) -> Iterate:
        if self.guide:
            return self.guide.primal()
        assert self.best
        return self.best

    def row_duals(self) -> Array:
        return self.guide.row_duals() if self.guide else self.y

    def round(self, iterate: Iterate) -> Plan:
        """A feasible plan is left as it is: a patch of 1e-17 on a route of 1e32 would spoil it."""
        if not self.guide and self.problem.violation_of_sums(*iterate.plan.sums) <= FEASIBILITY_TOLERANCE / 2:
            return iterate.plan
        return super().round(iterate)

    def _assess_guide(self, guide: Bregman, check: Check) -> None:
        is_close = check.gap <= max(GUIDE_RTOL * check.bound, 1e-9 * self.settings.largest_cost * self.problem.mass)
        if self.should_stop():
            return
        if is_close or guide.converged or self.guide_steps >= GUIDE_STEPS:
            self.y, self.z, _ = check.duals
            self.reach = REACH * guide.gamma
            self._add_routes(FIRST_ROUTES)
        else:
            guide.assess(check)

    def _is_closed(self, check: Check) -> bool:
        """Whether the gap is nothing beside the plan's cost, and beside the cheapest route that it pays for."""
        entries = self.primal().plan.matrix.tocoo()
        costs = self.geometry.at(entries.row, entries.col)
        cheapest = costs[costs > 0].min(initial=np.inf)
        return check.cost == 0 or check.gap <= min(1e-11 * check.cost, 1e-4 * self.problem.mass * cheapest)

    def _add_routes(self, most: int) -> None:
        """Each bin's best routes at the newest multipliers, and first of all some that can carry the mass."""
        n = len(self.z)
        if self.reach == math.inf:
            found = [self.geometry.near(self.z, math.inf)[0].tocoo().coords]
        else:
            by_row = self.geometry.near(self.z, self.reach, most)[0].tocoo()
            by_column = self.geometry.transposed().near(self.y, self.reach, most)[0].tocoo()
            found = [by_row.coords, by_column.coords[::-1]]
            if not self.routes.size:
                found.append(self._feasible_routes())
        routes = np.sort(
            np.concatenate([self.routes, *(rows.astype(np.intp) * n + columns for rows, columns in found)])
        )
        routes = routes[np.append(True, routes[1:] != routes[:-1])]
        self.has_grown, self.routes = len(routes) > len(self.routes), routes

    def _feasible_routes(self) -> tuple[Indices, Indices]:
        problem = self.problem
        if isinstance(self.geometry, Routes):
            return self.geometry.add_flow(sparse.csr_array(problem.shape), problem.r, problem.c, problem.mass).nonzero()
        return pair_off(problem.r, np.zeros(len(problem.r), int), problem.c, np.zeros(len(problem.c), int))[:2]

    def _solve_densely(self) -> None:
        largest = self.settings.largest_cost
        cost = self.problem.extended(2 * largest)[2]
        cost /= largest  # The simplex compares reduced costs with an absolute tolerance.
        self._run_simplex(cost, largest)

    def _solve_on_routes(self) -> None:
        if self.best or not self.routes.size:
            self._add_routes(MORE_ROUTES)
        (m, n), (y, z, t) = self.problem.shape, self.duals
        rows, columns = np.divmod(self.routes, n)
        # Reduced costs. A bin's route to the dummy costs its multiplier, and the dummies have no route between them.
        costs = np.maximum(np.concatenate([self.geometry.at(rows, columns) + t + y[rows] + z[columns], y, z]), 0)
        unit = costs.max()
        if self.best:
            # No optimum uses a route that costs more than a whole cycle of the best plan's routes, so cut those down.
            used = self.best.plan.matrix.tocoo()
            in_use = self.geometry.at(used.row, used.col) + t + y[used.row] + z[used.col]
            dearest = np.concatenate([in_use, y[self.best.p > 0], z[self.best.q > 0]]).max(initial=0)
            unit = min(unit, (m + n + 2) * dearest)
        unit = unit or self.settings.largest_cost
        rows = np.concatenate([rows, np.arange(m), np.full(n, m)])
        columns = np.concatenate([columns, np.full(m, n), np.arange(n)])
        self._run_simplex(sparse.coo_matrix((np.minimum(costs / unit, 1), (rows, columns)), shape=(m + 1, n + 1)), unit)

    def _run_simplex(self, cost: AnyMatrix, unit: float) -> None:
        """Solve for the extended `cost`, which is reduced by `self.duals` and divided by `unit`."""
        solution = simplex.simplex(*self.marginals, cost, self.settings.max_iter, self.should_stop)
        if solution is None:
            self.was_abandoned = True
            return
        self.exhausted = not solution.is_finished
        if self.exhausted and (self.best or self.guide):
            return
        u, v = solution.u[:-1], solution.v[:-1]
        self.y, self.z = self.duals.y + unit * (u.max() - u), self.duals.z + unit * (v.max() - v)
        plan, (m, n) = solution.plan.tocsr(), self.problem.shape
        p, q = plan[:m, n:].toarray().ravel(), plan[m:, :n].toarray().ravel()
        self.best, self.guide = Iterate(Plan.of(plan[:m, :n]), p, q), None
