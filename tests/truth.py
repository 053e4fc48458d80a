"""Generated problems, and their optimum from SciPy's HiGHS, which shares no code with our solvers."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from potcore import Problem
from potcore.samples.problems import squared_distances

REFERENCE_PROBLEMS = ("gray_grids", "mixtures", "palettes_alpha10", "palettes_alpha80")


def highs(problem):
    m, n = problem.shape
    sums = sparse.vstack([sparse.kron(sparse.eye(m), np.ones((1, n))), sparse.kron(np.ones((1, m)), sparse.eye(n))])
    # HiGHS has absolute tolerances, so large masses make it more precise.
    unit = 1e4 / (problem.total or 1)
    answer = linprog(
        problem.cost.ravel(),
        A_ub=sums,
        b_ub=np.concatenate([problem.r, problem.c]) * unit,
        A_eq=np.ones((1, m * n)),
        b_eq=[problem.mass * unit],
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10, "presolve": False},
    )
    assert answer.success, answer.message
    return answer.fun / unit


def reference(data_dir, name):
    with np.load(data_dir / "problems" / f"{name}.npz") as file:
        return Problem(file["r"], file["c"], file["cost"], mass=file["mass"])


def awkward(alpha=0.7):
    """17 x 29, with unequal totals and zero weights on both sides."""
    rng = np.random.default_rng(0)
    r, c = rng.random(17) / 8, rng.random(29) / 8
    r[[0, 5]] = c[[3, 28]] = 0
    return Problem(r, c, squared_distances(rng.random((17, 2)), rng.random((29, 2))), alpha=alpha)


def generated(seed):
    """A small problem of any shape, with one of five kinds of weights and one of five kinds of cost."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 25, 2)

    def weights(k):
        kinds = [np.ones(k), rng.random(k), rng.random(k) ** 8, rng.integers(0, 3, k), np.exp(-30 * rng.random(k))]
        values = kinds[rng.integers(5)].astype(float)
        values[0] += not values.any()
        return values / values.sum() * rng.choice([1, 1, 0.3, 2])

    distances = squared_distances(rng.random((m, 2)), rng.random((n, 2)))
    costs = [distances, distances**0.5, rng.random((m, n)), rng.random((m, n)) - 0.5, rng.integers(0, 3, (m, n)) / 2]
    alpha = rng.choice([0, 0.01, 0.999, 1, 1, *rng.random(4)])
    return Problem(weights(m), weights(n), costs[rng.integers(5)], alpha=alpha)
