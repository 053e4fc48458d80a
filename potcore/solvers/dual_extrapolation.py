"""Dual Extrapolation on the l1-penalized problem, with alternating minimization, finished by Round-POT.

The line numbers are those of the paper's algorithms "Dual Extrapolation for POT" and "Alternating minimization".
"""

import math
from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.plan import Iterate, Plan
from potcore.problem import Problem
from potcore.solvers.base import Check, Settings, Solver
from potcore.solvers.kernel import Kernel, PlanSum, bounded_exp


class Constants(NamedTuple):
    penalty: float
    kappa: float
    entropy_weight: float


PAPER = Constants(penalty=23, kappa=9, entropy_weight=10)
#: These have no convergence proof; the certificate stands in for it.
TUNED = Constants(penalty=1, kappa=0.5, entropy_weight=1)
TUNED_ALTERNATIONS = 2
#: An average y beyond this, after so many steps, is held back by the box.
PINNED, SETTLING_STEPS = 0.9, 300


class State(NamedTuple):
    """The paper's (v, u): its state s, less the regularizer's gradient at the start.

    v is always `weight * d + |d| A' w`, so it is held as a number and a vector. u is in units of |d|.
    """

    weight: float
    w: Array
    u: Array


class Point(NamedTuple):
    """x on the simplex as a plan and slacks, its image A x, and y in the box."""

    plan: Plan
    slacks: Array
    Ax: Array
    y: Array


class DualExtrapolation(Solver):
    """Solve `min_x max_y d.x + penalty |d| y.(A x - b)` over the simplex and the box [-1, 1].

    The method has the paper's best bound, but is the slowest here: its gap falls only as 1 / T.
    """

    default_max_iter = 20_000

    def __init__(self, problem: Problem, settings: Settings) -> None:
        super().__init__(problem, settings)
        self.m, n = problem.shape
        self.total = problem.r.sum() + problem.c.sum() - problem.mass  # The paper's D.
        self.b = np.concatenate([problem.r, problem.c, [problem.mass]]) / self.total
        self.kernel = Kernel(problem.geometry, problem.c, truncate=False)
        #: The paper's |d|.
        self.norm = settings.largest_cost
        if settings.variant.long_steps:
            self.constants, self.alternations, self.proven_steps = TUNED, TUNED_ALTERNATIONS, math.inf
        else:
            epsilon = settings.accuracy / self.total
            theta = 20 * math.log(self.m * n + self.m + n) + 6  # The range of the regularizer.
            self.constants, self.proven_steps = PAPER, math.ceil(36 * theta / epsilon)
            self.alternations = math.ceil(24 * math.log((840 / epsilon**2 + 6 / epsilon) * theta + 1336 / 9))
        self._begin()

    def _begin(self) -> None:
        # Lines 1 and 2. The regularizer's gradient at its minimum is constant in x, which no softmax sees, and 0 in y.
        self.state = State(0.0, np.zeros(len(self.b)), np.zeros(len(self.b)))
        self.y = np.zeros(len(self.b))
        self.steps = 0
        self.share_sum, self.plan_sum, self.slack_sum = 0.0, PlanSum(), np.zeros(len(self.b) - 1)

    def step(self) -> None:
        kappa, state = self.constants.kappa, self.state  # Lines 4 and 5.
        z = self._alternating_minimization(state)  # Line 6.
        ahead = self._plus_gradient(state, z, 1 / kappa)  # Lines 7 and 8.
        w = self._alternating_minimization(ahead)  # Line 9.
        self.state = self._plus_gradient(state, w, 1 / (2 * kappa))  # Lines 10 and 11.
        # The output is the average of all w.
        self.steps += 1
        share = float(self.steps) ** 2 if self.settings.variant.late_weights else 1.0
        self.plan_sum.add(w.plan.scaled(share, 1.0))
        self.slack_sum += share * w.slacks
        self.share_sum += share
        self.converged = self.steps >= self.proven_steps  # Line 3.
        if self.observe:
            self.observe("z", prices=self._prices(z.y))
            self.observe("w", prices=self._prices(w.y), share=share)

    def _plus_gradient(self, state: State, point: Point, length: float) -> State:
        """`state + length * g(point)`, where `g(x, y) = (d + penalty |d| A' y, -penalty |d| (A x - b))`."""
        push = length * self.constants.penalty
        return State(state.weight + length, state.w + push * point.y, state.u - push * (point.Ax - self.b))

    def _alternating_minimization(self, state: State) -> Point:
        """The proximal step: minimize `v . x + u . y + 2 |d| (entropy_weight x . log x + x . A' y^2)`."""
        m, kernel, entropy_weight = self.m, self.kernel, self.constants.entropy_weight
        # The first term of line 2 is the same in every round. Its exponential is a kernel, scaled by u0 and v0.
        gamma = 2 * entropy_weight * self.norm / max(state.weight, 1e-9)
        log_factor = -state.w / (2 * entropy_weight)
        v0 = kernel.absorb(gamma * log_factor[m:-1], gamma)
        log_u = log_factor[:m] + log_factor[-1] - kernel.f / gamma
        top = max(log_u.max(), log_factor[:-1].max())
        u0, slacks0 = bounded_exp(log_u - top), bounded_exp(log_factor[:-1] - top)
        y = self.y
        for _ in range(self.alternations):  # Line 1.
            damping = np.exp(y * y / -entropy_weight)  # Line 2, the second term.
            # Line 3: x is exp(-zeta) over its total.
            u, v, slacks = u0 * damping[:m] * damping[-1], v0 * damping[m:-1], slacks0 * damping[:-1]
            sent = u * kernel.times(v)
            Ax = np.concatenate([sent, v * kernel.transposed_times(u), [sent.sum()]])
            Ax[:-1] += slacks
            total = Ax[-1] + slacks.sum()
            Ax /= total
            y, previous = np.minimum(np.maximum(state.u / (-4 * Ax), -1), 1), y  # Line 4.
            if np.abs(y - previous).max() <= 1e-10:  # Further rounds would repeat this one.
                break
        self.y = y
        return Point(kernel.plan(u / total, v), slacks / total, Ax, y)

    def assess(self, check: Check) -> None:
        """Detours around forbidden routes can raise prices beyond the penalty. Then begin again with twice as much."""
        is_pinned = np.abs(self.state.w).max() > PINNED * self.constants.penalty * self.state.weight
        if not self.problem.geometry.is_complete and is_pinned and self.steps >= SETTLING_STEPS:
            self.norm *= 2
            self._begin()

    def primal(self) -> Iterate:
        unit = self.total / self.share_sum
        slacks = self.slack_sum * unit
        return Iterate(Plan.of(self.plan_sum.total()).scaled(unit, 1.0), slacks[: self.m], slacks[self.m :])

    def row_duals(self) -> Array:
        # w / weight is the penalty times the average y.
        return self.state.w[: self.m] * (self.norm / self.state.weight)

    def start_at(self, prices: Duals) -> None:
        """Lines 1 and 2 for another center: the uniform x, and the y of these prices."""
        m, n = self.problem.shape
        self.y = np.clip(np.concatenate([prices.y, prices.z, [prices.t]]) / (self.constants.penalty * self.norm), -1, 1)
        Ax = np.concatenate([np.full(m, n + 1), np.full(n, m + 1), [m * n]]) / (m * n + m + n)
        self.state = State(0.0, -2 * self.y**2, -4 * self.y * Ax)

    def _prices(self, y: Array) -> Duals:
        prices = self.constants.penalty * self.norm * y
        return Duals(prices[: self.m], prices[self.m : -1], float(prices[-1]))
