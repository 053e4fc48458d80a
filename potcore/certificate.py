"""Lower bounds on the optimum, from any dual iterate.

For y, z >= 0 and t with `cost[i, j] + y[i] + z[j] + t >= 0`, weak duality gives
`optimum >= -y.r - z.c - t mass`. A feasible plan's cost minus this bound proves its gap with no exact solve.
"""

from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.problem import Problem


class Duals(NamedTuple):
    """Multipliers of the row limits, the column limits and the mass. `-t` is the price of the last unit moved."""

    y: Array
    z: Array
    t: float


def repair(problem: Problem, y: Array) -> Duals:
    """Feasible duals from any guess of `y`, up to a constant: the best z and t for it, then the best y and t."""
    offers = problem.geometry.column_minima(y - y.min())
    z = np.maximum(_clearing_price(offers, problem.c, problem.mass) - offers, 0)
    offers = problem.geometry.row_minima(z)
    price = _clearing_price(offers, problem.r, problem.mass)
    return Duals(np.maximum(price - offers, 0), z, -price)


def lower_bound(problem: Problem, duals: Duals) -> float:
    """The bound that feasible `duals` prove, less a margin for the rounding of its own arithmetic."""
    rent = float(duals.y @ problem.r + duals.z @ problem.c)
    revenue = -duals.t * problem.mass
    return revenue - rent - 16 * float(np.finfo(float).eps) * (abs(revenue) + rent)


def _clearing_price(offers: Array, weights: Array, mass: float) -> float:
    """The price that maximizes `price * mass - weights . (price - offers)+`: the offer at which `mass` is reached."""
    order = offers.argsort()
    reached = weights[order].cumsum().searchsorted([mass * (1 - 1e-12), mass])
    nearly, fully = offers[order[np.minimum(reached, len(order) - 1)]]
    # A huge offer that only rounding calls for would drown all the others.
    return float(nearly if 0 < 1e6 * nearly < fully else fully)
