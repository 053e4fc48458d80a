"""Transport plans in factored form, so that rounding and pricing one needs no m x n copy."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, issparse

from potcore.arrays import Array
from potcore.blocks import map_rows

#: A dense array of either precision, or a `scipy.sparse.csr_array`.
AnyMatrix = Any
#: Adding more terms than this one by one could lose the twelve digits that feasibility needs.
LONG_SUM = 10_000


@dataclass(frozen=True, eq=False)
class Plan:
    """The plan `diag(u) matrix diag(v)`, plus the outer product of `patch` if it has one. All sums are in float64."""

    matrix: AnyMatrix
    u: Array
    v: Array
    patch: tuple[Array, Array] | None = None

    @classmethod
    def of(cls, matrix: AnyMatrix) -> "Plan":
        return cls(matrix, np.ones(matrix.shape[0]), np.ones(matrix.shape[1]))

    @cached_property
    def sums(self) -> tuple[Array, Array]:
        """The row sums and the column sums."""
        if issparse(self.matrix) and max(self.matrix.shape) > LONG_SUM:
            rows = _pairwise_product(self.matrix.tocsr(), self.v)
            columns = _pairwise_product(self.matrix.T.tocsr(), self.u)
        elif self.matrix.dtype == np.float64:
            rows, columns = self.matrix @ self.v, self.matrix.T @ self.u
        else:

            def both(block: slice) -> tuple[Array, Array]:
                values = self.matrix[block].astype(np.float64)
                return values @ self.v, self.u[block] @ values

            row_parts, column_parts = zip(*map_rows(both, self.matrix.shape), strict=True)
            rows, columns = np.concatenate(row_parts), sum(column_parts)
        return self._with_patch(self.u * rows, self.v * columns)

    def _with_patch(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        if self.patch is None:
            return rows, columns
        left, right = self.patch
        return rows + left * right.sum(), columns + right * left.sum()

    def scaled(self, rows: Array | float, columns: Array | float) -> "Plan":
        patch = self.patch and (self.patch[0] * rows, self.patch[1] * columns)
        return Plan(self.matrix, self.u * rows, self.v * columns, patch)

    def patched(self, left: Array, right: Array) -> "Plan":
        """This plan, which has no patch yet, plus `left right'`."""
        plan = Plan(self.matrix, self.u, self.v, (left, right))
        plan.__dict__["sums"] = plan._with_patch(*self.sums)
        return plan

    def topped_up(self, e1: Array, e2: Array) -> "Plan":
        """This plan plus the outer product whose row sums are `e1` and column sums `e2`."""
        missing = max(e1.sum(), e2.sum())  # The two are equal but for rounding.
        return self.patched(e1 / missing, e2) if missing > 0 else self

    def price(self, cost: Array) -> float:
        """`<cost, plan>`, for a dense cost."""
        matrix, u, v = self.matrix, self.u, self.v
        if issparse(matrix):
            entries = matrix.tocoo()
            total = (entries.data * u[entries.row] * v[entries.col]) @ cost[entries.row, entries.col]
        else:
            total = sum(map_rows(lambda rows: u[rows] @ ((cost[rows] * matrix[rows]) @ v), cost.shape))
        if self.patch is not None:
            total += self.patch[0] @ (cost @ self.patch[1])
        return float(total)

    def sparse(self) -> csr_array:
        """The plan's entries that are not zero. With a dense matrix or a patch, that is all of them."""
        if self.patch is not None or not issparse(self.matrix):
            return csr_array(self.dense())
        plan = self.matrix.tocsr(copy=True)
        plan.data *= np.repeat(self.u, np.diff(plan.indptr)) * self.v[plan.indices]
        plan.eliminate_zeros()
        return plan

    def dense(self) -> Array:
        plan = self.matrix.toarray() if issparse(self.matrix) else self.matrix.astype(np.float64)

        def finish(rows: slice) -> None:
            plan[rows] *= self.v
            plan[rows] *= self.u[rows, None]
            if self.patch is not None:
                plan[rows] += self.patch[0][rows, None] * self.patch[1]

        map_rows(finish, plan.shape)
        return plan


def _pairwise_product(matrix: csr_array, vector: Array) -> Array:
    terms = csr_array((matrix.data * vector[matrix.indices], matrix.indices, matrix.indptr), shape=matrix.shape)
    return terms.sum(axis=1)


class Iterate(NamedTuple):
    """A solver's plan before rounding, the mass `p` and `q` that it leaves behind, and its dummy-to-dummy mass."""

    plan: Plan
    p: Array
    q: Array
    corner: float = 0.0
