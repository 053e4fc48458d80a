"""The optimal cost as a function of the transported fraction alpha."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from potcore.arrays import Array, finite_array
from potcore.errors import InputError
from potcore.problem import Problem
from potcore.solvers import Result, solve

#: Above this many entries of the cost matrix, dozens of exact solves take too long.
EXACT_ENTRIES = 250_000


@dataclass(frozen=True, eq=False)
class MassCurve:
    """The optimum is convex and piecewise linear in the mass, and its slope is the price of the last unit moved."""

    alphas: Array
    costs: Array
    prices: Array
    #: The knee, where cheap matches run out: the alpha at which the curve is farthest below its chord.
    suggested_alpha: float
    results: tuple[Result, ...] = field(repr=False)


def mass_curve(
    r: ArrayLike, c: ArrayLike, cost: ArrayLike, *, alphas: ArrayLike | None = None, cancel: Event | None = None
) -> MassCurve:
    """Solve for each of the increasing `alphas`, by default 0, 0.02, ..., 1.

    The costs are exact up to 500 x 500. Beyond, they are Sinkhorn's, certified to 0.001 of the cost's range per unit
    of mass. If `cancel` is set, the curve ends early.
    """
    return deque(mass_curve_steps(r, c, cost, alphas=alphas, cancel=cancel), maxlen=1)[0]


def mass_curve_steps(
    r: ArrayLike, c: ArrayLike, cost: ArrayLike, *, alphas: ArrayLike | None = None, cancel: Event | None = None
) -> Iterator[MassCurve]:
    """As `mass_curve`, but yield the curve so far after each alpha."""
    alphas = np.linspace(0, 1, 51) if alphas is None else finite_array(alphas, "alphas", ndim=1)
    if (np.diff(alphas) <= 0).any():
        raise InputError("alphas are not increasing; sort them and remove repeats.")
    whole = Problem(r, c, cost, alpha=1)
    method = "exact" if whole.cost.size <= EXACT_ENTRIES else "sinkhorn"
    epsilon = 1e-3 * float(np.ptp(whole.cost)) * whole.mass or 1e-3

    def solve_at(alpha: float) -> Result:
        return solve(Problem(whole.r, whole.c, whole.cost, alpha=alpha), method, epsilon=epsilon, cancel=cancel)

    results, prices = [], []
    for alpha in alphas:
        results.append(solve_at(alpha))
        # At alpha = 1 any price above the last slope is optimal, so ask just short of the end.
        prices.append(-(solve_at(1 - 1e-6) if alpha == 1 else results[-1]).duals.t)
        done, costs = alphas[: len(results)], np.array([result.cost for result in results])
        yield MassCurve(done, costs, np.array(prices), _knee(done, costs), tuple(results))
        if cancel is not None and cancel.is_set():
            return


def _knee(alphas: Array, costs: Array) -> float:
    """The last alpha of those farthest below the chord. On a straight curve no match is dear, and that is the end."""
    depth = np.interp(alphas, alphas[[0, -1]], costs[[0, -1]]) - costs
    return float(alphas[depth >= depth.max() - 1e-9 * np.abs(costs).max()][-1])
