"""The partial optimal transport problem."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, DTypeLike
from scipy import sparse

from potcore import limits
from potcore.arrays import Array, bad_entries, finite_array, finite_number, fraction, real_array
from potcore.errors import InputError
from potcore.geometry import Geometry, Matrix, Points, Routes

#: A violation of at most this share of the total mass is floating-point rounding.
FEASIBILITY_TOLERANCE = 1e-12
#: A mass may exceed what can move by this share, as it does when weights were rounded to single precision.
ROUNDED_WEIGHTS = 2e-7


class Problem:
    """Move exactly `mass` from `r` to `c` at the lowest cost::

        minimize <cost, X>  over X >= 0  with  X 1 <= r,  X' 1 <= c,  1' X 1 = mass

    `r` (m,) and `c` (n,) are non-negative weights of any totals, and `cost` is (m, n). Give either `mass`, or
    `alpha` from 0 to 1 for `mass = alpha * min(sum r, sum c)`. A float64 `cost` is not copied, so leave it
    unchanged while the problem is in use. A cost of +inf forbids a route, and so does an entry that a SciPy sparse
    cost does not store.
    """

    def __init__(
        self,
        r: ArrayLike,
        c: ArrayLike,
        cost: ArrayLike | sparse.sparray | Geometry,
        *,
        alpha: float | None = None,
        mass: float | None = None,
    ) -> None:
        self.r = _weights(r, "r")
        self.c = _weights(c, "c")
        #: The cost in the form that the solvers use.
        self.geometry = cost if isinstance(cost, Geometry) else _geometry(cost)
        self.shape = (len(self.r), len(self.c))
        if self.geometry.shape != self.shape:
            raise InputError(
                f"cost has shape {self.geometry.shape}, but r has {len(self.r)} weights and c has {len(self.c)}; "
                "give one row for each weight of r and one column for each weight of c."
            )
        most, self.total = sorted((float(self.r.sum()), float(self.c.sum())))
        if (alpha is None) == (mass is None):
            raise InputError("Give exactly one of alpha (a fraction from 0 to 1) and mass.")
        if alpha is not None:
            self.alpha = fraction(alpha, "alpha")
            self.mass = self.alpha * most
        else:
            mass = finite_number(mass, "mass")
            if not 0 <= mass <= most * (1 + ROUNDED_WEIGHTS):
                raise InputError(
                    f"mass is {mass:.10g}, but r totals {self.r.sum():.10g} and c totals {self.c.sum():.10g}; "
                    f"give a mass from 0 to {most:.10g}."
                )
            self.mass = min(mass, most)
            self.alpha = self.mass / most if most else 0.0
        if not isinstance(cost, Geometry):
            self._check_routes()

    @classmethod
    def from_points(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        r: ArrayLike | None = None,
        c: ArrayLike | None = None,
        *,
        alpha: float | None = None,
        mass: float | None = None,
    ) -> "Problem":
        """Move mass from the points `x` (m, d) to the points `y` (n, d) at their squared distance, unscaled.

        No m x n matrix is built. Without `r` or `c`, that set's points have equal weights that total 1.
        """
        x, y = _points(x, "x"), _points(y, "y")
        if x.shape[1] != y.shape[1]:
            raise InputError(f"x has {x.shape[1]} coordinates a point and y has {y.shape[1]}; give both the same.")
        r, c = _point_weights(r, "r", len(x)), _point_weights(c, "c", len(y))
        return cls(r, c, Points.of(x, y), alpha=alpha, mass=mass)

    def with_alpha(self, alpha: float) -> "Problem":
        """The same weights and cost, with another share to move."""
        problem = Problem(self.r, self.c, self.geometry, alpha=alpha)
        problem._check_routes()
        return problem

    @cached_property
    def cost(self) -> Array:
        """The (m, n) matrix, with +inf on forbidden routes. For points or routes it is built now, within the limit."""
        return self.geometry.dense()

    def movable(self) -> float:
        """The most mass that can move. With forbidden routes, that can be less than the smaller total."""
        most = min(float(self.r.sum()), float(self.c.sum()))
        if not isinstance(self.geometry, Routes):
            return most
        return min(float(self.geometry.add_flow(sparse.csr_array(self.shape), self.r, self.c, most).sum()), most)

    def _check_routes(self) -> None:
        if self.geometry.is_complete or self.mass == 0:
            return
        movable, most = self.movable(), min(self.r.sum(), self.c.sum())
        if self.mass > movable * (1 + ROUNDED_WEIGHTS):
            raise InputError(
                f"The mass is {self.mass:.10g}, but at most {movable:.10g} can move over the allowed routes "
                f"(alpha {movable / most:.10g}); ask for less, or allow more routes."
            )
        if self.mass > movable * (1 + 1e-14):
            self.mass, self.alpha = movable, movable / most

    def __repr__(self) -> str:
        return f"<Problem {self.shape[0]} x {self.shape[1]}, mass {self.mass:g} (alpha {self.alpha:g})>"

    def violation(self, plan: Array) -> float:
        """How far a returned plan is from feasible: `|(X1 - r)+| + |(X'1 - c)+| + |1'X1 - mass|`."""
        return self.violation_of_sums(plan.sum(axis=1), plan.sum(axis=0))

    def residual(self, plan: Array, p: Array, q: Array) -> float:
        """The violation before rounding, with slacks: `|X1 + p - r| + |X'1 + q - c| + |1'X1 - mass|`."""
        return self.residual_of_sums(plan.sum(axis=1), plan.sum(axis=0), p, q)

    def violation_of_sums(self, sent: Array, received: Array) -> float:
        """`violation`, from the plan's row and column sums."""
        return self.residual_of_sums(sent, received, np.maximum(self.r - sent, 0), np.maximum(self.c - received, 0))

    def residual_of_sums(self, sent: Array, received: Array, p: Array, q: Array) -> float:
        """`residual`, from the plan's row and column sums."""
        rows, columns = np.abs(self.r - sent - p).sum(), np.abs(self.c - received - q).sum()
        return float(rows + columns + abs(sent.sum() - self.mass))

    def extended(self, dummy_cost: float, *, dtype: DTypeLike = np.float64) -> tuple[Array, Array, Array]:
        """The balanced problem `(r, c, cost)` with a dummy point on each side, which takes what stays behind.

        Reaching a dummy is free, and the corner cell between the two dummies costs `dummy_cost`, the paper's A.
        """
        cost = Matrix(self.cost.astype(dtype, copy=False)).bordered(dummy_cost).values
        return *extend_marginals(self.r, self.c, self.mass), cost


def extend_marginals(r: Array, c: Array, mass: float) -> tuple[Array, Array]:
    """Append to each marginal the mass that the other one keeps."""
    return np.append(r, max(c.sum() - mass, 0)), np.append(c, max(r.sum() - mass, 0))


def extended_plan(plan: Array, p: Array, q: Array, corner: float = 0.0) -> Array:
    """The plan of the extended problem, `[[plan, p], [q, corner]]`."""
    return np.block([[plan, p[:, None]], [q, corner]])


def _weights(values: ArrayLike, name: str) -> Array:
    weights = finite_array(values, name, ndim=1)
    if weights.min() < 0:
        index = int(weights.argmin())
        raise InputError(f"{name}[{index}] is {weights[index]:g}; weights must be 0 or more.")
    if weights.max() > 1e150:
        raise InputError(f"{name} holds a weight of {weights.max():g}, too large to compute with; rescale the weights.")
    return weights


def _geometry(cost: ArrayLike | sparse.sparray) -> Geometry:
    remedy = "give finite numbers, or +inf for a forbidden route"
    if sparse.issparse(cost):
        return _sparse_routes(cost, remedy)
    values = real_array(cost, "cost", ndim=2)
    limits.check_cells(values.shape, "cost", "use fewer bins, a sparse cost or Problem.from_points")
    if not values.min() > -math.inf:
        raise bad_entries(values, ~(values > -math.inf), "cost", remedy)
    return Matrix(values) if values.max() < math.inf else Routes.where_finite(values)


def _sparse_routes(cost: sparse.sparray, remedy: str) -> Routes:
    if cost.ndim != 2 or np.iscomplexobj(cost):
        raise InputError(f"cost has shape {cost.shape} and type {cost.dtype}; give a 2-D array of real numbers.")
    entries = sparse.csr_array(cost).astype(np.float64).tocoo()
    if len(bad := np.flatnonzero(~(entries.data > -math.inf))):
        row, column, value = entries.row[bad[0]], entries.col[bad[0]], entries.data[bad[0]]
        raise InputError(f"cost[{row}, {column}] is {value} ({len(bad)} such in all); {remedy}.")
    kept = entries.data < math.inf
    return Routes(sparse.csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), shape=cost.shape))


def _points(values: ArrayLike, name: str) -> Array:
    """A copy as (n, d). A flat list is points on a line."""
    try:
        is_flat = np.ndim(values) == 1
    except ValueError:  # Ragged rows, which the next check names.
        is_flat = False
    points = finite_array(values, name, ndim=1 if is_flat else 2)
    if max(-points.min(), points.max()) > 1e70:
        raise InputError(f"{name} holds a coordinate of {abs(points).max():g}, too large to compute with; rescale it.")
    return points.reshape(len(points), -1).copy()


def _point_weights(values: ArrayLike | None, name: str, count: int) -> Array:
    weights = np.full(count, 1 / count) if values is None else _weights(values, name)
    if len(weights) != count:
        raise InputError(f"{name} has {len(weights):,} weights for {count:,} points; give one for each point.")
    return weights
