"""The dual as prices: a fee at each bakery and each café, and the lower bound that any such fees prove."""

from collections.abc import Sequence

import numpy as np

from potcore.certificate import Duals, lower_bound
from potcore.problem import Problem
from potcore.solvers import Result

ALPHA = 0.7
#: In kg, on each side.
TOTAL = 100.0
#: The dearest route less the cheapest. No best fee is higher.
HIGHEST_FEE = 0.8


def two_bakeries(alpha: float = ALPHA, *, total: float = TOTAL) -> Problem:
    """Two bakeries have `total` kg of bread, and two cafés could take as much. The dearest route costs 1 a kg."""
    return Problem([0.4 * total, 0.6 * total], [0.5 * total, 0.5 * total], [[0.2, 0.5], [0.6, 1.0]], alpha=alpha)


def bound_of(problem: Problem, fees: Sequence[float]) -> float:
    """What fees of 0 or more, the sources' and then the targets', prove that every plan costs at least.

    With the fees added, every unit pays at least the cheapest route's price. No plan pays more in fees than one that
    empties every source and fills every target.
    """
    y, z = np.split(np.asarray(fees, float), [problem.shape[0]])
    cheapest = float((problem.cost + y[:, None] + z).min())
    return lower_bound(problem, Duals(y, z, -cheapest))


def fees_of(result: Result) -> list[float]:
    """The fees in a result's certificate."""
    return [*result.duals.y.tolist(), *result.duals.z.tolist()]
