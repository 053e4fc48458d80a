"""The partial optimal transport problem."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from potcore import limits
from potcore.arrays import Array, finite_array, finite_number, fraction
from potcore.errors import InputError

#: A violation of at most this share of the total mass is floating-point rounding.
FEASIBILITY_TOLERANCE = 1e-12


class Problem:
    """Move exactly `mass` from `r` to `c` at the lowest cost::

        minimize <cost, X>  over X >= 0  with  X 1 <= r,  X' 1 <= c,  1' X 1 = mass

    `r` (m,) and `c` (n,) are non-negative weights of any totals, and `cost` is (m, n). Give either `mass`, or
    `alpha` from 0 to 1 for `mass = alpha * min(sum r, sum c)`. A float64 `cost` is not copied, so leave it
    unchanged while the problem is in use.
    """

    def __init__(
        self, r: ArrayLike, c: ArrayLike, cost: ArrayLike, *, alpha: float | None = None, mass: float | None = None
    ) -> None:
        self.r = _weights(r, "r")
        self.c = _weights(c, "c")
        self.cost = finite_array(cost, "cost", ndim=2)
        self.shape = (len(self.r), len(self.c))
        if self.cost.shape != self.shape:
            raise InputError(
                f"cost has shape {self.cost.shape}, but r has {len(self.r)} weights and c has {len(self.c)}; "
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
            # The margin admits weights that were rounded to single precision on their way here.
            if not 0 <= mass <= most * (1 + 2e-7):
                raise InputError(
                    f"mass is {mass:.10g}, but r totals {self.r.sum():.10g} and c totals {self.c.sum():.10g}; "
                    f"give a mass from 0 to {most:.10g}."
                )
            self.mass = min(mass, most)
            self.alpha = self.mass / most if most else 0.0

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
        m, n = self.shape
        cost = np.zeros((m + 1, n + 1), dtype)
        cost[:m, :n] = self.cost
        cost[m, n] = dummy_cost
        return *extend_marginals(self.r, self.c, self.mass), cost


def extend_marginals(r: Array, c: Array, mass: float) -> tuple[Array, Array]:
    """Append to each marginal the mass that the other one keeps."""
    return np.append(r, max(c.sum() - mass, 0)), np.append(c, max(r.sum() - mass, 0))


def extended_plan(plan: Array, p: Array, q: Array, corner: float = 0.0) -> Array:
    """The plan of the extended problem, `[[plan, p], [q, corner]]`."""
    return np.block([[plan, p[:, None]], [q, corner]])


def _weights(values: ArrayLike, name: str) -> Array:
    weights = finite_array(values, name, ndim=1)
    if len(weights) > limits.BINS.value:
        raise InputError(
            f"{name} has {len(weights):,} bins, over the limit of {limits.BINS.value:,.0f}; "
            f"use fewer, or raise {limits.BINS.variable}."
        )
    if weights.min() < 0:
        index = int(weights.argmin())
        raise InputError(f"{name}[{index}] is {weights[index]:g}; weights must be 0 or more.")
    if weights.max() > 1e150:
        raise InputError(f"{name} holds a weight of {weights.max():g}, too large to compute with; rescale the weights.")
    return weights
