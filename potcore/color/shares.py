"""The second use of partial transport (Bonneel and Coeurjolly 2019): all of the source, onto a share of the target.

The target's weights are divided by alpha, and the mass to move is all of the source's. The source then fills the share
alpha of the target, and the plan chooses which.
"""

from collections.abc import Iterator
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from potcore.arrays import Array, finite_array, fraction
from potcore.curve import MassCurve, knee
from potcore.errors import InputError
from potcore.problem import Problem
from potcore.solvers import solve


def onto_share(r: Array, c: Array, cost: Array, alpha: float) -> Problem:
    """The problem for weights of equal totals. No color needs room for more than all of `r`, so alpha may be 0."""
    return Problem(r, c / np.maximum(fraction(alpha, "alpha"), c / r.sum()), cost, alpha=1)


def share_curve_steps(
    r: Array, c: Array, cost: Array, *, alphas: ArrayLike | None = None, cancel: Event | None = None
) -> Iterator[MassCurve]:
    """As `mass_curve_steps`, for `onto_share`. The prices are the slopes between the alphas solved so far."""
    alphas = np.linspace(0, 1, 51) if alphas is None else finite_array(alphas, "alphas", ndim=1)
    if (np.diff(alphas) <= 0).any():
        raise InputError("alphas are not increasing; sort them and remove repeats.")
    results = []
    for alpha in alphas:
        results.append(solve(onto_share(r, c, cost, alpha), "exact"))
        done, costs = alphas[: len(results)], np.array([result.cost for result in results])
        slopes = np.gradient(costs, done) if len(done) > 1 else np.zeros(1)
        yield MassCurve(done, costs, slopes, knee(done, costs), tuple(results))
        if cancel is not None and cancel.is_set():
            return
