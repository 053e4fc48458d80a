"""The form in which every solver sees a problem, and the way back to the caller's units."""

import numpy as np

from potcore.arrays import Array
from potcore.certificate import Duals
from potcore.errors import InputError
from potcore.problem import Problem


class Reduction:
    """`problem`: the `original` without its zero weights, with a larger total of 1 and with costs of 0 or more.

    The original's cost is `offset + cost_unit * problem.cost`, and its masses are `mass_unit` times the problem's.
    """

    def __init__(self, original: Problem) -> None:
        self.original = original
        self.mass_unit = original.total or 1.0
        r, c = original.r / self.mass_unit, original.c / self.mass_unit
        self.rows, self.columns = _support(r), _support(c)
        self.is_whole = (len(self.rows), len(self.columns)) == original.shape
        cost = original.cost if self.is_whole else original.cost[np.ix_(self.rows, self.columns)]
        low, high = float(cost.min()), float(cost.max())
        if max(-low, high) > 1e150:
            raise InputError(f"cost runs from {low:g} to {high:g}, too large to compute with; rescale it.")
        self.offset, self.cost_unit = 0.0, 1.0
        if not (0 <= low <= high / 2 and 1e-9 < high < 1e9):  # An ordinary cost is spared the copy.
            self.offset, self.cost_unit = low, (high - low) or 1.0
            cost = (cost - self.offset) / self.cost_unit
        self.largest_cost = (high - self.offset) / self.cost_unit or 1.0
        self.problem = Problem(r[self.rows], c[self.columns], cost, alpha=original.alpha)

    def restore_cost(self, cost: float, moved: float) -> float:
        return self.mass_unit * (self.cost_unit * cost + self.offset * moved)

    def restore_matrix(self, matrix: Array) -> Array:
        if self.is_whole:
            return matrix
        whole = np.zeros(self.original.shape)
        whole[np.ix_(self.rows, self.columns)] = matrix
        return whole

    def restore_vectors(self, by_row: Array, by_column: Array, unit: float) -> tuple[Array, Array]:
        rows, columns = (np.zeros(length) for length in self.original.shape)
        rows[self.rows], columns[self.columns] = by_row * unit, by_column * unit
        return rows, columns

    def restore_duals(self, duals: Duals) -> Duals:
        """Feasible duals of the original. A bin of zero weight takes the smallest multiplier that is feasible."""
        y, z = self.restore_vectors(duals.y, duals.z, self.cost_unit)
        t = duals.t * self.cost_unit - self.offset
        cost = self.original.cost
        empty = np.setdiff1d(np.arange(len(z)), self.columns)
        z[empty] = (-t - y[self.rows, None] - cost[np.ix_(self.rows, empty)]).max(axis=0, initial=0)
        empty = np.setdiff1d(np.arange(len(y)), self.rows)
        y[empty] = (-t - z - cost[empty]).max(axis=1, initial=0)
        return Duals(y, z, t)

    def reduce_duals(self, duals: Duals) -> Duals:
        unit = self.cost_unit
        return Duals(duals.y[self.rows] / unit, duals.z[self.columns] / unit, (duals.t + self.offset) / unit)


def _support(weights: Array) -> np.ndarray:
    """The bins that have weight, or the first one if none has."""
    return np.flatnonzero(weights) if weights.any() else np.zeros(1, int)
