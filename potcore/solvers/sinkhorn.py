"""Sinkhorn on the problem extended by dummy points, with a large corner cost A, finished by Round-POT."""

import numpy as np

from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.problem import extend_marginals
from potcore.solvers.base import smooth
from potcore.solvers.entropic import EntropicSolver, over_relax
from potcore.solvers.kernel import TINY, Kernel


class Sinkhorn(EntropicSolver):
    """One iteration scales the rows to their marginal, then the columns. The tuned variant over-relaxes both."""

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
        r, c, self.cost = self.problem.extended(self.dummy_cost, dtype=self.working_precision())
        self.extended_marginals = r, c

    def restart(self, duals: Duals) -> None:
        if self.settings.tuned:
            r, c = extend_marginals(*self.smoothed())
        else:
            r, c = (smooth(marginal, self.share) for marginal in self.extended_marginals)
        self.r, self.c = np.maximum(r, 1e-30), np.maximum(c, 1e-30)
        self.kernel = Kernel(self.cost, self.c, truncate=self.settings.tuned)
        potential = np.append(-duals.z - duals.t, 0.0)
        if self.settings.tuned or self.settings.start:
            potential[:-1] += self.gamma * np.log(self.c[:-1])
        self.v = self.kernel.absorb(potential, self.gamma)
        self.Kv = self.kernel.times(self.v)
        self.u = self.r / self.Kv

    def advance(self) -> bool:
        kernel, momentum = self.kernel, self.momentum()
        self.u = over_relax(self.u, self.r / self.Kv, momentum)
        Ku = kernel.transposed_times(self.u) + TINY
        self.v = over_relax(self.v, self.c / Ku, momentum)
        column_error = np.abs(self.v * Ku - self.c).sum()
        if kernel.has_drifted(self.v):
            self.u, self.v = kernel.reabsorb(self.u, self.v)
        self.Kv = kernel.times(self.v)
        return bool(np.abs(self.u * self.Kv - self.r).sum() + column_error <= self.tolerance)

    def primal(self) -> Iterate:
        matrix, u, v = self.kernel.matrix, self.u, self.v
        last_column = u * v[-1] * (matrix[:, -1:] @ np.ones(1))
        last_row = v * u[-1] * (np.ones(1) @ matrix[-1:])
        return Iterate(Plan(matrix[:-1, :-1], u[:-1], v[:-1]), last_column[:-1], last_row[:-1], float(last_row[-1]))

    def duals(self) -> Duals:
        rows, columns = self.kernel.row_potential(self.u), self.kernel.column_potential(self.v)
        y = self.gamma * np.log(self.r[:-1]) - rows[:-1] - columns[-1]
        z = self.gamma * np.log(self.c[:-1]) - columns[:-1] - rows[-1]
        return Duals(y, z, rows[-1] + columns[-1])
