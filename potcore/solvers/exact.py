"""The exact optimum, by the POT library's network simplex on the problem extended by dummy points."""

import importlib
import sys
import time
import warnings
from contextlib import nullcontext

import numpy as np
from scipy import sparse

from potcore.arrays import Array
from potcore.plan import Iterate, Plan
from potcore.problem import Problem
from potcore.solvers.base import Settings, Solver

_OPTIMAL = 1
_UNLIMITED = 2**62
#: Up to this many entries a solve takes well under a second, and is not worth dividing.
_QUICK_ENTRIES = 250_000


class Exact(Solver):
    """One step is one whole run of the simplex, and `max_iter` caps its pivots.

    A run cannot be interrupted or resumed. So under a time limit, a large problem is tried with a growing cap, each
    as large as the time that is left allows. Time grows about as n^3: beyond 2,000 bins a side, prefer Sinkhorn.
    """

    @staticmethod
    def load() -> None:
        if "ot" not in sys.modules:
            with warnings.catch_warnings(action="ignore"):  # Compiling it warns about its own docstrings.
                importlib.import_module("ot")

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self.stops_on_certificate = False
        self.r, self.c, self.cost = problem.extended(2 * settings.largest_cost)
        self.cost /= settings.largest_cost  # The simplex compares reduced costs with an absolute tolerance.
        self.most_pivots = self.pivots = min(settings.max_iter or _UNLIMITED, _UNLIMITED)
        self.deadline = time.perf_counter() + (settings.time_limit or np.inf)
        if settings.time_limit and self.cost.size > _QUICK_ENTRIES:
            self.pivots = min(self.pivots, 2 * len(self.r))

    def step(self) -> None:
        import ot

        started = time.perf_counter()
        # Changing the warning filters is not thread-safe, so do it only when a cap can cause a warning.
        with warnings.catch_warnings(action="ignore") if self.pivots < _UNLIMITED else nullcontext():
            self.plan, log = ot.emd(self.r, self.c, self.cost, numItermax=self.pivots, log=True, center_dual=False)
        self.y = -(log["u"][:-1] + log["v"][-1]) * self.settings.largest_cost
        self.converged = log["result_code"] == _OPTIMAL
        self.exhausted = not self.converged and self.pivots == self.most_pivots
        now = time.perf_counter()
        growth = min(max((self.deadline - now) / (now - started), 1), 8)
        self.pivots = min(int(self.pivots * growth), self.most_pivots)

    def primal(self) -> Iterate:
        plan = self.plan
        return Iterate(Plan.of(sparse.csr_array(plan[:-1, :-1])), plan[:-1, -1].copy(), plan[-1, :-1].copy())

    def row_duals(self) -> Array:
        return self.y
