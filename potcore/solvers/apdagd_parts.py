"""The parts that APDAGD's step is handed: the function it minimizes, a preconditioner, and a way to average."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import issparse
from scipy.special import logsumexp, xlogy

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.geometry import Geometry, KernelSource
from potcore.plan import Iterate, Plan
from potcore.solvers.kernel import Kernel, PlanSum, bounded_exp


class Point(NamedTuple):
    """The primal x of a dual point: the kernel's scalings, the plan's row sums, and p and q end to end."""

    u: Array
    v: Array
    sent: Array
    slacks: Array
    total: float


class DualObjective:
    """`phi(lam) = lam . b + sum x(lam)`, where `x(lam) = exp(-d / gamma - A' lam - 1)`. Its gradient is `b - A x`."""

    def __init__(self, cost: KernelSource, r: Array, c: Array, mass: float, gamma: float, *, truncate: bool) -> None:
        self.gamma, self.m = gamma, len(r)
        self.b = np.concatenate([r, c, [mass]])
        self.kernel = Kernel(cost, c, truncate=truncate)

    def start_at(self, lam: Array) -> Array:
        """Build the kernel for the points around `lam`, and return it."""
        self._v = self.kernel.absorb(-self.gamma * lam[self.m : -1], self.gamma)
        return lam

    def start_near(self, duals: Duals) -> Array:
        """Start at the y and z of `duals`, and the t at which the plan has the right total."""
        yz = np.maximum(np.concatenate([duals.y, duals.z]), 0) / self.gamma - np.log(self.b[:-1]) - 1
        self.start_at(np.append(yz, 0.0))
        log_sent = np.log(self.kernel.times(self._v)) - self.kernel.f / self.gamma - yz[: self.m] - 1
        return np.append(yz, logsumexp(log_sent) - math.log(self.b[-1]))

    def primal(self, lam: Array, *, may_absorb: bool = False) -> Point:
        kernel, gamma = self.kernel, self.gamma
        column_potential = -gamma * lam[self.m : -1]
        v = kernel.column_scaling(column_potential)
        if may_absorb and kernel.has_drifted(v):
            v = kernel.absorb(column_potential, gamma)
        u = kernel.row_scaling(-gamma * (lam[: self.m] + (lam[-1] + 1)))
        sent, slacks = u * kernel.times(v), bounded_exp(-1 - lam[:-1])
        return Point(u, v, sent, slacks, sent.sum() + slacks.sum())

    def primal_and_image(self, lam: Array) -> tuple[Point, Array]:
        """`x(lam)` and `A x(lam)`. The kernel may be rebuilt, so earlier points no longer fit it."""
        x = self.primal(lam, may_absorb=True)
        Ax = np.concatenate([x.sent, x.v * self.kernel.transposed_times(x.u), [x.sent.sum()]])
        Ax[:-1] += x.slacks
        return x, Ax

    def prices(self, lam: Array) -> Duals:
        """`lam` in the cost's units."""
        return Duals(self.gamma * lam[: self.m], self.gamma * lam[self.m : -1], self.gamma * float(lam[-1]))

    def duals(self, lam: Array) -> Duals:
        """`lam` in the form of `EntropicSolver.duals`."""
        return self.prices(np.append(lam[:-1] + np.log(self.b[:-1]) + 1, lam[-1] - 1))


def unconditioned(gradient: Array) -> Array:
    return gradient


class Preconditioner:
    """Divide by the curvature: each coordinate's marginal, and the mass that stays along two flat directions.

    Raising all of y, or all of z, while lowering t leaves the plan as it is and changes only the slacks.
    """

    def __init__(self, r: Array, c: Array, mass: float) -> None:
        self.b = np.concatenate([r, c, [mass]])
        self.sides = (slice(len(r)), max(r.sum() - mass, 1e-12)), (slice(len(r), -1), max(c.sum() - mass, 1e-12))

    def __call__(self, gradient: Array) -> Array:
        direction = gradient / self.b
        for side, stays in self.sides:
            shift = (gradient[side].sum() - gradient[-1]) / stays
            direction[side] += shift
            direction[-1] -= shift
        return direction


class Average:
    """The paper's x-hat: the mean of the primal points, each weighted by its step alpha."""

    def __init__(self, phi: DualObjective, cost: Geometry, largest_cost: float) -> None:
        self.phi, self.cost, self.largest_cost = phi, cost, largest_cost
        self.weight, self.plans = 0.0, PlanSum()
        self.slacks, self.gradients = np.zeros(len(phi.b) - 1), np.zeros(len(phi.b))

    def add(self, x: Point, gradient: Array, alpha: float) -> None:
        self.weight += alpha
        self.plans.add(self.phi.kernel.plan(alpha * x.u, x.v))
        self.slacks += alpha * x.slacks
        self.gradients += alpha * gradient

    def iterate(self) -> Iterate:
        slacks, m = self.slacks / self.weight, self.phi.m
        return Iterate(Plan.of(self.plans.total()).scaled(1 / self.weight, 1.0), slacks[:m], slacks[m:])

    def is_within(self, tolerance: float, phi_of_eta: float) -> bool:
        """Whether `|A x - b|` and the duality gap `f(x) + phi(eta)` are both small."""
        if np.linalg.norm(self.gradients) > tolerance * self.weight:
            return False
        plan, p, q, _ = self.iterate()
        entries = plan.sparse().data if issparse(plan.matrix) else plan.dense()
        f = self.cost.price(plan) + self.phi.gamma * sum(xlogy(part, part).sum() for part in (entries, p, q))
        return bool(f + self.phi.gamma * phi_of_eta <= tolerance * self.largest_cost)


class Newest:
    """The newest primal point alone. It has no proven rate, but forgets a poor start at once."""

    def __init__(self, phi: DualObjective) -> None:
        self.phi = phi

    def add(self, x: Point, gradient: Array, alpha: float) -> None:
        self.x, self.gradient = x, gradient

    def iterate(self) -> Iterate:
        x, m = self.x, self.phi.m
        return Iterate(self.phi.kernel.plan(x.u, x.v), x.slacks[:m], x.slacks[m:])

    def is_within(self, tolerance: float, phi_of_eta: float) -> bool:
        return bool(np.abs(self.gradient).sum() <= tolerance)
