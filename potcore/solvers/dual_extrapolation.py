"""Dual Extrapolation on the l1-penalized problem, with alternating minimization, finished by Round-POT."""

import math
from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.plan import Iterate, Plan
from potcore.problem import Problem
from potcore.solvers.base import Settings, Solver
from potcore.solvers.kernel import Kernel, PlanSum, bounded_exp


class Constants(NamedTuple):
    penalty: float
    kappa: float
    entropy_weight: float


PAPER = Constants(penalty=23, kappa=9, entropy_weight=10)
#: These have no convergence proof; the certificate stands in for it.
TUNED = Constants(penalty=1, kappa=0.5, entropy_weight=1)
TUNED_ALTERNATIONS = 2


class Point(NamedTuple):
    """x on the simplex as a plan and slacks, its image A x, and y in the box."""

    plan: Plan
    slacks: Array
    Ax: Array
    y: Array


class DualExtrapolation(Solver):
    """Solve `min_x max_y d.x + penalty |d| y.(A x - b)` over the simplex and the box [-1, 1].

    The state s_x is always `weight * d + |d| A' w`, so it is held as a number and a vector, and each proximal step
    needs one kernel. The tuned variant takes longer steps, and weighs step t by t^2 in the average so as to forget
    its start. The method has the paper's best bound, but is the slowest here: its gap falls only as 1 / T.
    """

    default_max_iter = 20_000

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self.constants = TUNED if settings.tuned else PAPER
        self.m, n = problem.shape
        self.total = problem.r.sum() + problem.c.sum() - problem.mass  # The paper's D.
        self.b = np.concatenate([problem.r, problem.c, [problem.mass]]) / self.total
        self.kernel = Kernel(problem.cost, problem.c, truncate=False)
        epsilon = settings.accuracy / self.total
        theta = 20 * math.log(problem.cost.size + self.m + n) + 6  # The range of the regularizer.
        self.proven_steps = math.inf if settings.tuned else math.ceil(36 * theta / epsilon)
        proven_alternations = math.ceil(24 * math.log((840 / epsilon**2 + 6 / epsilon) * theta + 1336 / 9))
        self.alternations = TUNED_ALTERNATIONS if settings.tuned else proven_alternations
        self.weight, self.w, self.s_y = 0.0, np.zeros(len(self.b)), np.zeros(len(self.b))
        self.y = np.zeros(len(self.b))
        self.steps = 0
        self.share_sum = 0.0
        self.plan_sum = PlanSum(problem.shape)
        self.slack_sum = np.zeros(len(self.b) - 1)

    def step(self) -> None:
        kappa = self.constants.kappa
        z = self._prox(self.weight, self.w, self.s_y)
        w = self._prox(*self._state_after(z, 1 / kappa))
        self.weight, self.w, self.s_y = self._state_after(w, 1 / (2 * kappa))
        self.steps += 1
        share = float(self.steps) ** 2 if self.settings.tuned else 1.0
        self.plan_sum.add(w.plan.scaled(share, 1.0))
        self.slack_sum += share * w.slacks
        self.share_sum += share
        self.converged = self.steps >= self.proven_steps

    def _state_after(self, point: Point, length: float) -> tuple[float, Array, Array]:
        """`s + length * g(point)`, where g is the gradient operator."""
        push = length * self.constants.penalty
        return self.weight + length, self.w + push * point.y, self.s_y - push * (point.Ax - self.b)

    def _prox(self, weight: float, w: Array, s_y: Array) -> Point:
        """Alternating minimization of `s_x . x + s_y . y + 2 |d| (entropy_weight x . log x + x . A' y^2)`."""
        m, kernel, entropy_weight = self.m, self.kernel, self.constants.entropy_weight
        gamma = 2 * entropy_weight * self.settings.largest_cost / max(weight, 1e-9)
        log_factor = -w / (2 * entropy_weight)
        v0 = kernel.absorb(gamma * log_factor[m:-1], gamma)
        log_u = log_factor[:m] + log_factor[-1] - kernel.f / gamma
        top = max(log_u.max(), log_factor[:-1].max())
        u0, slacks0 = bounded_exp(log_u - top), bounded_exp(log_factor[:-1] - top)
        y = self.y
        for _ in range(self.alternations):
            damping = np.exp(y * y / -entropy_weight)
            u, v, slacks = u0 * damping[:m] * damping[-1], v0 * damping[m:-1], slacks0 * damping[:-1]
            sent = u * kernel.times(v)
            Ax = np.concatenate([sent, v * kernel.transposed_times(u), [sent.sum()]])
            Ax[:-1] += slacks
            total = Ax[-1] + slacks.sum()
            Ax /= total
            y, previous = np.minimum(np.maximum(s_y / (-4 * Ax), -1), 1), y
            if np.abs(y - previous).max() <= 1e-10:  # Further rounds would repeat this one.
                break
        self.y = y
        return Point(kernel.plan(u / total, v), slacks / total, Ax, y)

    def primal(self) -> Iterate:
        unit = self.total / self.share_sum
        slacks = self.slack_sum * unit
        return Iterate(Plan.of(self.plan_sum.total()).scaled(unit, 1.0), slacks[: self.m], slacks[self.m :])

    def row_duals(self) -> Array:
        # w / weight is the penalty times the average y.
        return self.w[: self.m] * (self.settings.largest_cost / self.weight)
