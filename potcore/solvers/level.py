"""A problem between points, at the resolution of one stage of annealing."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.geometry.groups import Merger
from potcore.plan import Iterate, Plan
from potcore.problem import Problem

#: The certified gap of a solved stage, over gamma times the entropy of where each source sends its mass. It was
#: measured on pixels, scans and cubes, and only decides when a check is worth its time.
GAP_WHEN_MERGED, GAP_WHEN_WHOLE = 1.1, 0.55
#: A source spreads its mass over about this many targets.
SPREAD = 4.5


class Estimate(NamedTuple):
    """What a stage's plan suggests, with no search and no proof."""

    cost: float
    gap: float
    #: The duals with no entropy in t, so that `cost + y + z + t` is about 0 on the plan's routes.
    tight: Duals


class Level:
    """`problem` is the `whole` one with its points merged as far as a blur of gamma allows. Only points are merged.

    So a kernel's rows stay short at every gamma, and the early stages, which move mass far, are small.
    """

    def __init__(self, whole: Problem, gamma: float = 0.0) -> None:
        self.whole = self.problem = whole
        self.merger: Merger | None = None
        if gamma and (merged := whole.geometry.merged(whole.r, whole.c, gamma)):
            geometry, self.merger = merged
            self.problem = Problem(self.merger.rows.totals, self.merger.columns.totals, geometry, alpha=whole.alpha)
        self.kernels = self.problem.geometry.for_one_run()

    def estimate(self, plan: Plan, duals: Duals, gamma: float) -> Estimate:
        problem, entries = self.problem, plan.sparse()
        cost = problem.geometry.price(Plan.of(entries))
        sent = plan.sums[0]
        entropy = float(xlogy(sent, sent).sum() - xlogy(entries.data, entries.data).sum())
        # At this price the dual objective meets the cost. A source's best route is a little below its average one.
        price = (cost + duals.y @ problem.r + duals.z @ problem.c) / problem.mass - gamma / 2
        gap = (GAP_WHEN_MERGED if self.merger else GAP_WHEN_WHOLE) * gamma * entropy
        return Estimate(cost, gap, duals._replace(t=-max(float(price), 0.0)))

    def with_entropy(self, tight: Duals, gamma: float) -> Duals:
        """The duals of `EntropicSolver.duals`, whose t makes up for the product of two small weights."""
        return tight._replace(t=tight.t - gamma * math.log(max(min(self.problem.shape) / SPREAD, 1)))

    def moved_to(self, gamma: float, tight: Duals, *, with_rows: bool) -> tuple["Level", Duals]:
        """The level for a gamma, and tight duals carried over to it. Without `with_rows`, y may be left at zero."""
        level = Level(self.whole, gamma)
        if self.merger:
            old, new = self.problem.geometry, level.problem.geometry
            z = np.maximum(-tight.t - old.toward(new).column_minima(tight.y), 0)
            y = np.maximum(-tight.t - new.row_minima(z), 0) if with_rows else np.zeros(new.shape[0])
            return level, Duals(y, z, tight.t)
        if level.merger:
            return level, Duals(level.merger.rows.mean(tight.y), level.merger.columns.mean(tight.z), tight.t)
        return self, tight

    def split(self, iterate: Iterate) -> Iterate:
        """An iterate of this level as one of the whole problem, with the same residual."""
        if not self.merger:
            return iterate
        rows, columns = self.merger
        plan = Plan.of(self.merger.split(iterate.plan.sparse()))
        return Iterate(plan, rows.share_out(iterate.p), columns.share_out(iterate.q), iterate.corner)

    def row_duals(self, tight: Duals) -> Array:
        """The whole problem's y, from this level's tight duals."""
        return np.maximum(-tight.t - self.whole.geometry.toward(self.problem.geometry).row_minima(tight.z), 0)
