"""The Gibbs kernel `exp(-cost / gamma)`, kept finite and small. All entropic solvers share this bookkeeping.

A plan `exp((F[i] + G[j] - cost[i, j]) / gamma)` is held as `diag(u) K diag(v)`. The kernel K has absorbed recent
potentials f and g, so that `u = exp((F - f) / gamma)` and `v = exp((G - g) / gamma)` stay in range and a solver needs
only matrix-vector products. When v has drifted too far, the solver absorbs again.
"""

import numpy as np
from scipy import sparse

from potcore.arrays import Array
from potcore.geometry import KernelSource
from potcore.geometry.base import DOUBLE_DEPTH
from potcore.plan import AnyMatrix, Plan

#: Added to a product before dividing by it.
TINY = 1e-200


def bounded_exp(exponent: Array) -> Array:
    """`exp`, kept so far from overflow and underflow that products of its values are safe too."""
    return np.exp(np.minimum(np.maximum(exponent, -DOUBLE_DEPTH), DOUBLE_DEPTH))


class Kernel:
    """`K[i, j] = exp((f[i] + g[j] - cost[i, j]) / gamma)`, with f such that each row's largest entry is 1.

    The column marginal is kept out of K, in v, so that a light column is not truncated for being light.
    """

    matrix: AnyMatrix
    _transposed: AnyMatrix
    f: Array
    g: Array
    gamma: float

    def __init__(self, cost: KernelSource, column_marginal: Array, *, truncate: bool) -> None:
        self.cost = cost
        self._weights = np.clip(column_marginal, 1e-12, 1 / len(column_marginal))
        self._truncate = truncate

    def absorb(self, column_potential: Array, gamma: float) -> Array:
        """Rebuild K around the column potential G, and return the v that now stands for G."""
        self.gamma = gamma
        g = column_potential - gamma * np.log(self._weights)
        self.matrix = self._transposed = None  # Free the old matrix before the new one is made.
        self.matrix, self.f, z, self._depth = self.cost.kernel(-g, gamma, truncate=self._truncate)
        self.g = -z.astype(np.float64)
        self._transposed = self.matrix.T
        self._is_single = self.matrix.dtype != np.float64
        self._drift = np.exp(self._depth / 3)
        return self._weights

    def has_drifted(self, v: Array) -> bool:
        """Whether the entries that K has floored or left out could matter under this v."""
        ratio = v / self._weights
        return bool(ratio.max() > self._drift or ratio.min() * self._drift < 1)

    def reabsorb(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Absorb v, and return the new u and v. A v that rose on floored entries is cut back, lest it overshoot."""
        row_potential = self.row_potential(u)
        v = self.absorb(self.column_potential(np.minimum(v, self._weights * np.exp(self._depth))), self.gamma)
        return self.row_scaling(row_potential), v

    def row_potential(self, u: Array) -> Array:
        return self.f + self.gamma * np.log(u)

    def column_potential(self, v: Array) -> Array:
        return self.g + self.gamma * np.log(v)

    def row_scaling(self, potential: Array) -> Array:
        return bounded_exp((potential - self.f) / self.gamma)

    def column_scaling(self, potential: Array) -> Array:
        return bounded_exp((potential - self.g) / self.gamma)

    def times(self, v: Array) -> Array:
        """`K v`."""
        return _single_product(self.matrix, v) if self._is_single else self.matrix.dot(v)

    def transposed_times(self, u: Array) -> Array:
        """`K' u`."""
        return _single_product(self._transposed, u) if self._is_single else self._transposed.dot(u)

    def plan(self, u: Array, v: Array) -> Plan:
        return Plan(self.matrix, u, v)


def _single_product(matrix: Array, vector: Array) -> Array:
    unit = vector.max()
    return matrix.dot(np.maximum(vector / unit, 1e-19).astype(np.float32)).astype(np.float64) * unit


class PlanSum:
    """A running sum of plans `diag(u) K diag(v)`.

    Plans that share a dense kernel add up to K times a sum of outer products, so a batch costs one matrix product.
    """

    BATCH = 64

    def __init__(self) -> None:
        self._total: AnyMatrix = 0
        self._batch: list[Plan] = []

    def add(self, plan: Plan) -> None:
        if sparse.issparse(plan.matrix):
            self._total = plan.sparse() + self._total
            return
        if self._batch and (len(self._batch) == self.BATCH or plan.matrix is not self._batch[0].matrix):
            self._total, self._batch = self.total(), []
        self._batch.append(plan)

    def total(self) -> AnyMatrix:
        """Reading the sum leaves it as it is, so that watching a run cannot change its arithmetic."""
        if not self._batch:
            return self._total
        total = np.array([plan.u for plan in self._batch]).T @ np.array([plan.v for plan in self._batch])
        total *= self._batch[0].matrix
        total += self._total
        return total
