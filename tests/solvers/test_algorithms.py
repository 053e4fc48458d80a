"""Each method is the algorithm that it says it is."""

import numpy as np
import pytest
from scipy import sparse

from potcore import METHODS, Problem, solve
from potcore.samples.problems import point_sets, squared_distances
from potcore.solvers import dual_extrapolation
from tests.truth import reference


@pytest.fixture(scope="module")
def problem():
    rng = np.random.default_rng(3)
    r, c = rng.random(6) + 0.2, rng.random(8) + 0.2
    cost = squared_distances(rng.random((6, 2)), rng.random((8, 2)))
    return Problem(r / r.sum(), 0.8 * c / c.sum(), cost, alpha=0.6)


@pytest.fixture(scope="module")
def ot():
    METHODS["exact"].solver.load()
    import ot

    return ot


def standard_form(problem):
    """The paper's d, A and b."""
    m, n = problem.shape
    edges = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n)), np.ones(m * n)])
    A = np.hstack([edges, np.eye(m + n + 1, m + n)])
    return np.append(problem.cost, np.zeros(m + n)), A, np.concatenate([problem.r, problem.c, [problem.mass]])


def as_vector(extended):
    return np.concatenate([extended[:-1, :-1].ravel(), extended[:-1, -1], extended[-1, :-1]])


def test_sinkhorn_solves_the_pot_librarys_extended_problem(problem, ot):
    result = solve(problem, "sinkhorn", variant="paper", gamma=0.1, dummy_cost=2, smoothing=0, epsilon=1e-10)
    np.testing.assert_allclose(result.unrounded, ot.sinkhorn(*problem.extended(2), 0.1, stopThr=1e-13), atol=1e-10)


def test_bregman_solves_the_pot_librarys_entropic_problem(problem, ot):
    result = solve(problem, "bregman", variant="paper", gamma=0.1, epsilon=1e-10)
    theirs = ot.partial.entropic_partial_wasserstein(problem.r, problem.c, problem.cost, 0.1, m=problem.mass)
    np.testing.assert_allclose(result.plan, theirs, atol=1e-8)


def test_apdagd_follows_the_printed_iteration(problem):
    d, A, b = standard_form(problem)
    gamma = 0.02

    def x(lam):
        return np.exp(-(d + A.T @ lam) / gamma - 1)

    def phi(lam):
        return lam @ b + gamma * x(lam).sum()

    eta = zeta = np.zeros(len(b))
    beta, M, average = 0, 1 / gamma, 0
    for _ in range(100):
        M /= 4
        while True:
            M *= 2
            alpha = max(np.roots([M, -1, -beta]))
            tau = alpha / (beta + alpha)
            lam = tau * zeta + (1 - tau) * eta
            gradient = b - A @ x(lam)
            step = tau * (zeta - alpha * gradient) + (1 - tau) * eta - lam
            if phi(lam + step) <= phi(lam) + gradient @ step + M / 2 * step @ step:
                break
        zeta, eta, beta = zeta - alpha * gradient, lam + step, beta + alpha
        average = tau * x(lam) + (1 - tau) * average
    result = solve(problem, "apdagd", variant="paper", gamma=gamma, smoothing=0, epsilon=1e-9, max_iter=100)
    np.testing.assert_allclose(as_vector(result.unrounded), average, atol=1e-9)


def test_dual_extrapolation_follows_the_printed_iteration(problem):
    d, A, b = standard_form(problem)
    total = problem.r.sum() + problem.c.sum() - problem.mass
    b = b / total

    def prox(v, u):
        y = np.zeros(len(b))
        for _ in range(25):
            x = np.exp(-v / 20 - A.T @ y**2 / 10)
            x /= x.sum()
            y = np.clip(-u / (4 * A @ x), -1, 1)
        return x, y

    assert dual_extrapolation.PAPER == (23, 9, 10)
    v, u, average = np.zeros(len(d)), np.zeros(len(b)), 0
    for _ in range(80):
        x, y = prox(v, u)
        x, y = prox(v + (d + 23 * A.T @ y) / 9, u - 23 * (A @ x - b) / 9)
        v, u = v + (d + 23 * A.T @ y) / 18, u - 23 * (A @ x - b) / 18
        average += x / 80
    result = solve(problem, "dual-extrapolation", variant="paper", max_iter=80)
    np.testing.assert_allclose(as_vector(result.unrounded), average * total, atol=1e-8)


def test_infeasible_sinkhorn_moves_two_percent_too_much(data_dir):
    problem = reference(data_dir, "palettes_alpha10")
    result = solve(problem, "sinkhorn-infeasible", epsilon=0.1)
    assert result.plan.sum() / problem.mass - 1 == pytest.approx(0.022, abs=0.001)
    assert result.status == "converged"
    assert result.verdict() == "infeasible: moves 2.2% more mass than asked"


def test_the_excess_falls_as_one_over_a_and_needs_smoothing(problem):
    def excess(**options):
        return solve(problem, "sinkhorn-infeasible", epsilon=0.1, **options).plan.sum() - problem.mass

    assert excess() > 1e-4
    assert excess(dummy_cost=110) == pytest.approx(excess() / 100, rel=0.05)
    assert abs(excess(smoothing=0)) < excess() / 100


@pytest.mark.parametrize("method", ["sinkhorn", "apdagd", "bregman"])
@pytest.mark.parametrize(("epsilon", "is_sparse"), [(2e-2, False), (3e-4, True), (5e-5, True)])
def test_large_kernels_are_certified_against_the_full_cost(method, epsilon, is_sparse):
    rng = np.random.default_rng(0)
    problem = point_sets(rng.random((450, 3)), rng.random((500, 3)), alpha=0.8)
    result, optimum = solve(problem, method, epsilon=epsilon), solve(problem).cost
    assert sparse.issparse(result._plan.matrix) == is_sparse
    assert result.status == "certified"
    assert result.lower_bound <= optimum <= result.cost <= optimum + epsilon
    assert problem.violation(result.plan) <= 1e-12
    assert np.vdot(result.plan, problem.cost) == pytest.approx(result.cost, abs=1e-13)


@pytest.mark.parametrize("method", ["sinkhorn", "bregman"])
def test_a_truncated_kernel_finds_the_dear_routes_that_alpha_1_needs(method):
    rng = np.random.default_rng(0)
    cost = np.minimum(50 * squared_distances(rng.random((450, 3)), rng.random((500, 3))), 1)
    r, c = rng.random(450) ** 8, rng.random(500)
    problem = Problem(r / r.sum(), c / c.sum(), cost, alpha=1)
    result = solve(problem, method, max_iter=1000)
    assert result.status == "certified"
    assert result.cost <= solve(problem).cost + 1e-3
