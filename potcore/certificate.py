"""Lower bounds on the optimum, from any dual iterate.

For y, z >= 0 and t with `cost[i, j] + y[i] + z[j] + t >= 0`, weak duality gives
`optimum >= -y.r - z.c - t mass`. A feasible plan's cost minus this bound proves its gap with no exact solve.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from potcore.arrays import Array
from potcore.blocks import map_rows
from potcore.problem import Problem


class Duals(NamedTuple):
    """Multipliers of the row limits, the column limits and the mass. `-t` is the price of the last unit moved."""

    y: Array
    z: Array
    t: float


def repair(problem: Problem, y: Array) -> Duals:
    """Feasible duals from any guess of `y`, up to a constant: the best z and t for it, then the best y and t."""
    cost, y = problem.cost, y - y.min()
    offers = reduce(np.minimum, map_rows(lambda rows: (cost[rows] + y[rows, None]).min(axis=0), cost.shape))
    z = np.maximum(_clearing_price(offers, problem.c, problem.mass) - offers, 0)
    offers = np.concatenate(map_rows(lambda rows: (cost[rows] + z).min(axis=1), cost.shape))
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
    return float(offers[order[min(int(weights[order].cumsum().searchsorted(mass)), len(order) - 1)]])
