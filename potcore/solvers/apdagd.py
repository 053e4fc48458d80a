"""Adaptive primal-dual accelerated gradient descent on the entropic dual, finished by Round-POT."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, xlogy

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.solvers.entropic import EntropicSolver
from potcore.solvers.kernel import Kernel, PlanSum, bounded_exp


class Point(NamedTuple):
    """The primal x of a dual point: the kernel's scalings, the plan's row sums, and p and q end to end."""

    u: Array
    v: Array
    sent: Array
    slacks: Array
    total: float


class APDAGD(EntropicSolver):
    """Minimize `phi(lam) = lam . b + sum x(lam)`, where `x(lam) = exp(-d / gamma - A' lam - 1)`.

    Dual points `lam = (y, z, t)` are in units of gamma. The tuned variant preconditions its steps, and
    rounds the newest primal point where the paper rounds the average of all.
    """

    def prepare(self) -> None:
        self.m = self.problem.shape[0]

    def restart(self, duals: Duals) -> None:
        r, c, mass = self.smoothed()
        self.b = np.concatenate([r, c, [mass]])
        tuned = self.settings.tuned
        self.kernel = Kernel(self.problem.cost, c, truncate=tuned)
        self.stays = max(r.sum() - mass, 1e-12), max(c.sum() - mass, 1e-12)
        self.eta = np.zeros(len(self.b))
        if tuned or self.settings.start:
            self.eta[:-1] = np.maximum(np.concatenate([duals.y, duals.z]), 0) / self.gamma - np.log(self.b[:-1]) - 1
        v = self.kernel.absorb(-self.gamma * self.eta[self.m : -1], self.gamma)
        if tuned or self.settings.start:  # Start from the t at which the plan has the right total.
            log_sent = np.log(self.kernel.times(v)) - self.kernel.f / self.gamma - self.eta[: self.m] - 1
            self.eta[-1] = logsumexp(log_sent) - math.log(mass)
        self.zeta = self.eta
        self.beta, self.M = 0.0, 1.0
        self.plan_sum = None if tuned else PlanSum(self.problem.shape)
        self.slack_sum, self.gradient_sum = np.zeros(len(self.b) - 1), np.zeros(len(self.b))

    def advance(self) -> bool:
        self.M /= 2
        while True:  # The line search: double M until the quadratic bound holds.
            alpha = (1 + math.sqrt(1 + 4 * self.M * self.beta)) / (2 * self.M)
            tau = alpha / (self.beta + alpha)
            lam = self.eta + tau * (self.zeta - self.eta)
            x = self._point(lam, may_absorb=True)
            received = x.v * self.kernel.transposed_times(x.u)
            Ax = np.concatenate([x.sent, received, [x.sent.sum()]])
            Ax[:-1] += x.slacks
            gradient = self.b - Ax
            direction = self._precondition(gradient) if self.settings.tuned else gradient
            move = -tau * alpha * direction
            x_eta = self._point(lam + move, may_absorb=False)
            # phi(eta) - phi(lam) - gradient . move, without the terms that cancel.
            curvature = x_eta.total - x.total + Ax @ move
            if curvature <= -(gradient @ move) / 2 + 1e-15 * x.total:
                break
            self.M *= 2
        self.zeta, self.eta, self.beta = self.zeta - alpha * direction, lam + move, self.beta + alpha
        self.x = x
        if self.plan_sum is None:
            return bool(np.abs(gradient).sum() <= self.tolerance)
        self.plan_sum.add(self.kernel.plan(alpha * x.u, x.v))
        self.slack_sum = self.slack_sum + alpha * x.slacks
        self.gradient_sum += alpha * gradient
        if np.linalg.norm(self.gradient_sum) > self.tolerance * self.beta:
            return False
        phi = self.gamma * (self.eta @ self.b + x_eta.total)
        return self._primal_objective() + phi <= self.tolerance * self.settings.largest_cost

    def _precondition(self, gradient: Array) -> Array:
        """Divide by the curvature: each coordinate's marginal, and the mass that stays along two flat directions.

        Raising all of y, or all of z, while lowering t leaves the plan as it is and changes only the slacks.
        """
        direction = gradient / self.b
        for side, stays in zip((slice(self.m), slice(self.m, -1)), self.stays, strict=True):
            shift = (gradient[side].sum() - gradient[-1]) / stays
            direction[side] += shift
            direction[-1] -= shift
        return direction

    def _point(self, lam: Array, *, may_absorb: bool) -> Point:
        kernel, gamma = self.kernel, self.gamma
        column_potential = -gamma * lam[self.m : -1]
        v = kernel.column_scaling(column_potential)
        if may_absorb and kernel.has_drifted(v):
            v = kernel.absorb(column_potential, gamma)
        u = kernel.row_scaling(-gamma * (lam[: self.m] + (lam[-1] + 1)))
        sent, slacks = u * kernel.times(v), bounded_exp(-1 - lam[:-1])
        return Point(u, v, sent, slacks, sent.sum() + slacks.sum())

    def _primal_objective(self) -> float:
        plan, p, q, _ = self.primal()
        dense = plan.dense()
        return plan.price(self.problem.cost) + self.gamma * sum(xlogy(part, part).sum() for part in (dense, p, q))

    def primal(self) -> Iterate:
        if self.plan_sum is None:
            plan, slacks = self.kernel.plan(self.x.u, self.x.v), self.x.slacks
        else:
            plan, slacks = Plan.of(self.plan_sum.total()).scaled(1 / self.beta, 1.0), self.slack_sum / self.beta
        return Iterate(plan, slacks[: self.m], slacks[self.m :])

    def duals(self) -> Duals:
        yz = self.gamma * (self.eta[:-1] + np.log(self.b[:-1]) + 1)
        return Duals(yz[: self.m], yz[self.m :], self.gamma * (self.eta[-1] - 1))
