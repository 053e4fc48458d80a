"""Sinkhorn on the problem extended by dummy points, with a large corner cost A, finished by Round-POT.

The line numbers are those of the paper's algorithm "Sinkhorn for POT". Its line 3, the rounding, is `Solver.round`.
"""

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.problem import extend_marginals
from potcore.solvers.base import smooth
from potcore.solvers.entropic import EntropicSolver, over_relax
from potcore.solvers.kernel import TINY, Kernel


class Sinkhorn(EntropicSolver):
    """The extended plan is `diag(u) K diag(v)`. With a momentum of 0, `over_relax` returns its second argument."""

    u: Array
    v: Array
    Kv: Array

    def default_dummy_cost(self) -> float:
        """The paper's sufficient A, the largest cost over epsilon."""
        return self.settings.largest_cost * max(1 / self.settings.accuracy, 1.1)

    def paper_constants(self) -> tuple[float, float]:
        """As in Dvurechensky et al. (2018), for the extended cost, whose largest entry is A."""
        largest = self.settings.largest_cost
        tolerance, share = super().paper_constants()
        shrink = largest / max(self.dummy_cost, largest)
        return tolerance * shrink, share * shrink

    def prepare(self) -> None:
        self.dummy_cost = self.settings.dummy_cost or self.default_dummy_cost()
        self.extended_marginals = extend_marginals(self.problem.r, self.problem.c, self.problem.mass)

    def restart(self, duals: Duals) -> None:
        # Line 1: extend the cost and the marginals by a dummy point on each side.
        cost = self.working_cost().bordered(self.dummy_cost)
        if self.variant.anneal:
            r, c = extend_marginals(*self.smoothed())
        else:
            r, c = (smooth(marginal, self.share) for marginal in self.extended_marginals)
        self.r, self.c = np.maximum(r, 1e-30), np.maximum(c, 1e-30)
        self.kernel = Kernel(cost, self.c, truncate=self.truncates)
        potential = -duals.z - duals.t
        if self.is_warm:
            potential += self.gamma * np.log(self.c[:-1])
        self._start_from(potential)

    def advance(self) -> bool:
        """Line 2: one iteration of Sinkhorn's algorithm."""
        kernel, momentum = self.kernel, self.momentum()
        # Scale the rows to their marginal: u = r / K v.
        self.u = over_relax(self.u, self.r / self.Kv, momentum)
        if self.observe:
            self.observe("rows", prices=self._prices())
        # Scale the columns to theirs: v = c / K' u.
        Ku = kernel.transposed_times(self.u) + TINY
        self.v = over_relax(self.v, self.c / Ku, momentum)
        if self.observe:
            self.observe("columns", prices=self._prices())
        # Stop when both marginals hold.
        column_error = np.abs(self.v * Ku - self.c).sum()
        if kernel.has_drifted(self.v):
            self.u, self.v = kernel.reabsorb(self.u, self.v)
        self.Kv = kernel.times(self.v)
        return bool(np.abs(self.u * self.Kv - self.r).sum() + column_error <= self.tolerance)

    def level_primal(self) -> Iterate:
        """The output: the block without the dummies. Their column and row are the slacks."""
        matrix, u, v = self.kernel.matrix, self.u, self.v
        last_column = u * v[-1] * (matrix[:, -1:] @ np.ones(1))
        last_row = v * u[-1] * (np.ones(1) @ matrix[-1:])
        return Iterate(Plan(matrix[:-1, :-1], u[:-1], v[:-1]), last_column[:-1], last_row[:-1], float(last_row[-1]))

    def duals(self) -> Duals:
        rows, columns = self.kernel.row_potential(self.u), self.kernel.column_potential(self.v)
        y = self.gamma * np.log(self.r[:-1]) - rows[:-1] - columns[-1]
        z = self.gamma * np.log(self.c[:-1]) - columns[:-1] - rows[-1]
        return Duals(y, z, rows[-1] + columns[-1])

    def start_at(self, prices: Duals) -> None:
        self._start_from(-prices.z - prices.t)
        self.u = self.kernel.row_scaling(np.append(-prices.y, prices.t) - self.gamma)

    def _start_from(self, column_potential: Array) -> None:
        self.v = self.kernel.absorb(np.append(column_potential, 0.0), self.gamma)
        self.Kv = self.kernel.times(self.v)
        self.u = self.r / self.Kv

    def _prices(self) -> Duals:
        """The paper's dual point, which has no marginals in its plan."""
        y, z, t = self.duals()
        gamma = self.gamma
        return Duals(y - gamma * (np.log(self.r[:-1]) + 1), z - gamma * (np.log(self.c[:-1]) + 1), t + gamma)
