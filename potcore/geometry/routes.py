"""A cost with forbidden routes, held as the list of those that are allowed."""

from functools import cached_property

import numpy as np
from scipy import sparse

from potcore import limits
from potcore.arrays import Array, Indices
from potcore.geometry.base import DOUBLE_DEPTH, LARGE, Geometry, Gibbs, Shortfall, rows_of
from potcore.geometry.flow import augment
from potcore.plan import Plan

#: A search for a flow first tries about this many routes a bin, and all of them only if those are too few.
FEW_ROUTES = 24


class Routes(Geometry):
    """The stored entries of `costs`, zeros included, are the allowed routes. Any other pair costs infinity."""

    is_complete = False

    def __init__(self, costs: sparse.csr_array) -> None:
        costs.sort_indices()
        self.costs = costs
        self.shape = costs.shape
        self.counts = np.diff(costs.indptr)

    @classmethod
    def where_finite(cls, values: Array) -> "Routes":
        is_allowed = np.isfinite(values)
        shape = (values.shape[0], values.shape[1])
        return cls(rows_of(values[is_allowed], np.flatnonzero(is_allowed) % shape[1], is_allowed.sum(axis=1), shape))

    @cached_property
    def _rows(self) -> Indices:
        return np.repeat(np.arange(self.shape[0]), self.counts)

    @cached_property
    def _keys(self) -> Indices:
        return self._rows * self.shape[1] + self.costs.indices

    @cached_property
    def _transposed(self) -> "Routes":
        return Routes(self.costs.T.tocsr())

    def extent(self) -> tuple[float, float]:
        return (float(self.costs.data.min()), float(self.costs.data.max())) if self.costs.nnz else (0.0, 0.0)

    def typical(self) -> float:
        return float(np.median(self.costs.data[:: self.costs.nnz // 1000 + 1])) if self.costs.nnz else 0.0

    def dense(self) -> Array:
        limits.check_cells(self.shape, "The matrix of this sparse cost", "keep it sparse")
        values = np.full(self.shape, np.inf)
        values[self._rows, self.costs.indices] = self.costs.data
        return values

    def at(self, rows: Indices, columns: Indices) -> Array:
        keys = rows.astype(np.intp) * self.shape[1] + columns
        places = np.minimum(self._keys.searchsorted(keys), self.costs.nnz - 1)
        return np.where(self._keys[places] == keys, self.costs.data[places], np.inf) if len(keys) else np.zeros(0)

    def take(self, rows: Indices, columns: Indices) -> "Routes":
        return Routes(self.costs[rows][:, columns])

    def rescaled(self, offset: float, unit: float) -> "Routes":
        return Routes(rows_of((self.costs.data - offset) / unit, self.costs.indices, self.counts, self.shape))

    def transposed(self) -> "Routes":
        return self._transposed

    def row_minima(self, z: Array) -> Array:
        return self._minima(self.costs.data + z[self.costs.indices])

    def column_minima(self, y: Array) -> Array:
        return self._transposed.row_minima(y)

    def near(self, z: Array, reach: float, most: int | None = None) -> tuple[sparse.csr_array, Array]:
        values = self.costs.data + z[self.costs.indices]
        minima = self._minima(values)
        values -= np.repeat(minima, self.counts)
        kept = np.flatnonzero(values <= reach)
        if most is not None:
            rows = self._rows[kept]
            ranks = np.arange(len(kept)) - rows.searchsorted(rows)
            kept = np.sort(kept[np.lexsort((values[kept], rows))[ranks < most]])
        counts = np.diff(kept.searchsorted(self.costs.indptr))
        return rows_of(values[kept], self.costs.indices[kept], counts, self.shape), minima

    def kernel(self, z: Array, gamma: float, *, truncate: bool) -> Gibbs:
        if truncate and self.costs.nnz >= LARGE:
            return self.truncated_kernel(z, gamma)
        matrix, minima = self.near(z, np.inf)
        matrix.data = np.exp(-np.minimum(matrix.data / gamma, DOUBLE_DEPTH))
        return Gibbs(matrix, minima, z, DOUBLE_DEPTH)

    def refill(self, plan: Plan, shortfall: Shortfall) -> Plan:
        """Send the missing mass along augmenting paths, as the bins that lack it may have no route between them."""
        entries = plan.sparse().tocoo()
        stray = np.where(np.isinf(self.at(entries.row, entries.col)), entries.data, 0.0)  # A dense solver's, if any.
        entries.data = entries.data - stray
        rows = shortfall.e1 + shortfall.p + np.bincount(entries.row, stray, self.shape[0])
        columns = shortfall.e2 + shortfall.q + np.bincount(entries.col, stray, self.shape[1])
        return Plan.of(self.add_flow(entries.tocsr(), rows, columns, shortfall.mass + stray.sum()))

    def add_flow(self, plan: sparse.csr_array, rows: Array, columns: Array, mass: float) -> sparse.csr_array:
        """`plan` with `mass` more, or as much more as can move, when the bins have the room `rows` and `columns`."""
        few = FEW_ROUTES * sum(self.shape)
        if self.costs.nnz > 2 * few:
            some = np.random.default_rng(0).choice(self.costs.nnz, few, replace=False)
            # Likewise, only the plan's largest entries are rerouted at first.
            large = plan.copy()
            if plan.nnz > few:
                large.data[large.data < np.partition(large.data, -few)[-few]] = 0
                large.eliminate_zeros()
            moved, rows, columns, mass = augment(large, self._rows[some], self.costs.indices[some], rows, columns, mass)
            plan = (plan - large) + moved
        return augment(plan, self._rows, self.costs.indices, rows, columns, mass)[0]

    def _minima(self, values: Array) -> Array:
        minima = np.full(self.shape[0], np.inf)
        has_routes = self.counts > 0
        minima[has_routes] = np.minimum.reduceat(values, self.costs.indptr[:-1][has_routes])
        return minima
