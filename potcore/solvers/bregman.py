"""Iterative Bregman projections (Benamou et al. 2015) in scaling form, finished by Round-POT."""

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate
from potcore.solvers.entropic import EntropicSolver, over_relax
from potcore.solvers.kernel import TINY, Kernel

LARGEST_FACTOR = 100.0


class Bregman(EntropicSolver):
    """Project in turn onto the row limits, the column limits and the total mass.

    The plan is `w diag(a) exp(-cost / gamma) diag(b)` with a, b <= 1. Here u stands for `w a` and v for b, so the
    limits on a and b become ceilings on u and v. Taken one at a time, the projections crawl when alpha is near 1.
    So the tuned variant projects onto each side's limits and the mass together. It also measures entropy relative
    to `r c'`, and over-relaxes.
    """

    def restart(self, duals: Duals) -> None:
        gamma, problem = self.gamma, self.level.problem
        if self.variant.project_jointly:
            self.r, self.c, self.mass = self.smoothed()
            self.row_prior, self.column_prior = gamma * np.log(self.r), gamma * np.log(self.c)
        else:
            self.r, self.c, self.mass = problem.r, problem.c, problem.mass
            self.row_prior, self.column_prior = np.zeros(len(self.r)), np.zeros(len(self.c))
        self.kernel = Kernel(self.working_cost(), self.c, truncate=self.truncates)
        self.v = self.kernel.absorb(self.column_prior - np.maximum(duals.z, 0), gamma)
        self.Kv = self.kernel.times(self.v)
        potential = self.row_prior - np.maximum(duals.y, 0)
        self.t = duals.t
        self.u = self.kernel.row_scaling(potential - self.t)
        self.v_ceiling = self.kernel.column_scaling(self.column_prior)

    def advance(self) -> bool:
        kernel, momentum = self.kernel, self.momentum()
        # Rows: a = min(1, r / (w K b)).
        u_ceiling = kernel.row_scaling(self.row_prior - self.t)
        u, self.free_rows, factor = self._project(self.u, u_ceiling, self.Kv, self.r, momentum)
        # Columns: b = min(1, c / (w K' a)).
        Ku = kernel.transposed_times(u) + TINY
        v, self.free_columns, column_factor = self._project(self.v, self.v_ceiling, Ku, self.c, momentum)
        received = v * Ku
        u, v, factor = u * column_factor, v / column_factor, factor * column_factor
        if kernel.has_drifted(v):
            u, v = kernel.reabsorb(u, v)
            self.v_ceiling = kernel.column_scaling(self.column_prior)
        self.v, self.Kv = v, kernel.times(v)
        # Mass: w = mass / (a' K b).
        mass_factor = 1.0 if self.variant.project_jointly else self.mass / float(u @ self.Kv)
        self.u = u * mass_factor
        self.t -= self.gamma * np.log(factor * mass_factor)
        self.sent, self.received = self.u * self.Kv, received * mass_factor
        p, q = self._slacks()
        residual = np.abs(self.sent + p - self.r).sum() + np.abs(self.received + q - self.c).sum()
        return bool(residual + abs(self.sent.sum() - self.mass) <= self.tolerance)

    def _project(
        self, scaling: Array, ceiling: Array, product: Array, marginal: Array, momentum: float
    ) -> tuple[Array, np.ndarray, float]:
        """One side's new scaling, the bins whose limit does not bind, and the factor by which w changes."""
        limit = marginal / product
        if not self.variant.project_jointly:
            return np.minimum(limit, ceiling), limit >= ceiling, 1.0
        factor = _mass_factor(ceiling * product, marginal, self.mass)
        free = limit >= ceiling * factor
        factor *= 1 + momentum * (factor - 1) / max(factor, 1)
        return np.minimum(over_relax(scaling, limit, momentum), ceiling * factor), free, factor

    def _slacks(self) -> tuple[Array, Array]:
        """Only a bin whose limit is not binding may leave mass behind."""
        p = np.maximum(self.r - self.sent, 0) * self.free_rows
        return p, np.maximum(self.c - self.received, 0) * self.free_columns

    def level_primal(self) -> Iterate:
        return Iterate(self.kernel.plan(self.u, self.v), *self._slacks())

    def duals(self) -> Duals:
        # The kernel floors the scaling of a row that sends nothing, and then its potential says nothing.
        y = np.where(self.free_rows, 0, self.row_prior - self.t - self.kernel.row_potential(self.u))
        return Duals(y, self.column_prior - self.kernel.column_potential(self.v), self.t)


def _mass_factor(offered: Array, marginal: Array, mass: float) -> float:
    """The w with `sum(min(marginal, w * offered)) = mass`.

    The sum is the least of the lines that make it up, so Newton's steps rise to w, and end when the line repeats.
    """

    def on_line_at(w: float) -> float:
        is_capped = marginal <= w * offered
        return float((mass - marginal @ is_capped) / (offered @ ~is_capped + TINY))

    w = max(on_line_at(1.0), mass / float(offered.sum() + TINY))
    # A truncated kernel may have no route for the last of the mass. A leap would overshoot the routes it left out.
    while w < LARGEST_FACTOR and (next_w := on_line_at(w)) > w:
        w = next_w
    return min(max(w, 1e-30), LARGEST_FACTOR)
