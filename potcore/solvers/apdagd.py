"""Adaptive primal-dual accelerated gradient descent on the entropic dual, finished by Round-POT.

The line numbers in `advance` are those of the paper's algorithm "APDAGD". The lines of "Approximating POT by APDAGD"
around it are shared with other methods: gamma and the smoothing in `EntropicSolver`, and Round-POT in `Solver.round`.
"""

import math

import numpy as np

from potcore.certificate import Duals
from potcore.plan import Iterate
from potcore.solvers.apdagd_parts import Average, DualObjective, Newest, Preconditioner, unconditioned
from potcore.solvers.entropic import EntropicSolver


class APDAGD(EntropicSolver):
    """Minimize `phi`, the dual of the entropic problem. Dual points are (y, z, t) end to end, in units of gamma.

    The variant chooses two parts: `precondition`, which turns the gradient into the direction of the step, and
    `x_hat`, which makes the answer out of the primal points.
    """

    starts_from_rows = True

    def restart(self, duals: Duals) -> None:
        r, c, mass = self.smoothed()
        variant = self.variant
        self.phi = DualObjective(self.level.kernels, r, c, mass, self.gamma, truncate=variant.lean_kernel)
        self.precondition = Preconditioner(r, c, mass) if variant.precondition else unconditioned
        self.x_hat = (
            Newest(self.phi)
            if variant.newest_iterate
            else Average(self.phi, self.level.problem.geometry, self.settings.largest_cost)
        )
        self.eta = self.zeta = (
            self.phi.start_near(duals) if self.is_warm else self.phi.start_at(np.zeros_like(self.phi.b))
        )
        self.beta, self.M = 0.0, 1.0

    def advance(self) -> bool:
        phi, M = self.phi, self.M / 4
        accepted = False
        while not accepted:  # Line 2: the line search.
            M *= 2  # Line 3: try half of the last M, then double it.
            alpha = (1 + math.sqrt(1 + 4 * M * self.beta)) / (2 * M)  # So that beta + alpha = M alpha^2.
            tau = alpha / (self.beta + alpha)  # Line 4.
            lam = self.eta + tau * (self.zeta - self.eta)  # Line 5.
            x, Ax = phi.primal_and_image(lam)
            gradient = phi.b - Ax
            direction = self.precondition(gradient)
            zeta = self.zeta - alpha * direction  # Line 6.
            move = -tau * alpha * direction
            eta = lam + move  # Line 7: this is tau zeta + (1 - tau) eta.
            # The test of line 2: phi(eta) - phi(lam) - gradient . move <= M / 2 |move|^2, less the terms that cancel.
            total_at_eta = phi.primal(eta).total
            accepted = bool(total_at_eta - x.total + Ax @ move <= -(gradient @ move) / 2 + 1e-15 * x.total)
            if self.observe:
                points = {"lam": phi.prices(lam), "zeta": phi.prices(zeta), "eta": phi.prices(eta)}
                self.observe("trial", **points, M=M / self.gamma, tau=tau, accepted=accepted)
        self.zeta, self.eta, self.beta, self.M = zeta, eta, self.beta + alpha, M
        self.x_hat.add(x, gradient, alpha)  # Line 9.
        return self.x_hat.is_within(self.tolerance, eta @ phi.b + total_at_eta)  # The test of line 1.

    def level_primal(self) -> Iterate:
        return self.x_hat.iterate()

    def duals(self) -> Duals:
        return self.phi.duals(self.eta)

    def start_at(self, prices: Duals) -> None:
        self.eta = self.zeta = self.phi.start_at(np.concatenate([prices.y, prices.z, [prices.t]]) / self.gamma)
