"""The problem at the resolution of one stage of annealing."""

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.geometry.groups import Merger
from potcore.plan import Iterate, Plan
from potcore.problem import Problem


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

    def moved_to(self, gamma: float, duals: Duals) -> tuple["Level", Duals]:
        """The level for another gamma, and these duals carried over to it."""
        level = Level(self.whole, gamma)
        if self.merger:
            old, new = self.problem.geometry, level.problem.geometry
            y = np.maximum(-duals.t - new.toward(old).row_minima(duals.z), 0)
            z = np.maximum(-duals.t - old.toward(new).column_minima(duals.y), 0)
            return level, Duals(y, z, duals.t)
        if level.merger:
            return level, Duals(level.merger.rows.mean(duals.y), level.merger.columns.mean(duals.z), duals.t)
        return level, duals

    def split(self, iterate: Iterate) -> Iterate:
        """An iterate of this level as one of the whole problem, with the same residual."""
        if not self.merger:
            return iterate
        rows, columns = self.merger
        plan = Plan.of(self.merger.split(iterate.plan.sparse()))
        return Iterate(plan, rows.share_out(iterate.p), columns.share_out(iterate.q), iterate.corner)

    def row_duals(self, duals: Duals) -> Array:
        """The whole problem's y, from this level's duals."""
        if not self.merger:
            return duals.y
        return np.maximum(-duals.t - self.whole.geometry.toward(self.problem.geometry).row_minima(duals.z), 0)
