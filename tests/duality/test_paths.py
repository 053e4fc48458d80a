"""Each step on a path against the paper's boxes, written out on the full matrices."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import softmax

from potcore.certificate import Duals
from potcore.duality import Hill, follow, project, two_bakeries
from potcore.duality.hill import DEPTHS
from potcore.solvers import PAPER, stepper
from tests.truth import highs

PROBLEM = two_bakeries(total=1)
# x is X11, X12, X21, X22, p1, p2, q1, q2.
A = np.hstack([[[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 1, 1]], np.eye(5, 4)])
b, d = np.array([0.4, 0.6, 0.5, 0.5, 0.7]), np.array([0.2, 0.5, 0.6, 1, 0, 0, 0, 0])

everywhere = pytest.mark.parametrize(
    ("gamma", "start"), [(0.05, (-0.3, -0.2)), (0.02, (-0.4, 0.9)), (0.2, (0.9, 0.9)), (0.1, (0.9, -0.4))]
)


def x_of(prices, gamma):
    return np.exp(np.minimum(-(d + A.T @ prices) / gamma - 1, 600))


def phi(prices, gamma):
    return prices @ b + gamma * x_of(prices, gamma).sum()


@everywhere
def test_sinkhorn_scales_the_extended_plan_and_draws_a_staircase(gamma, start):
    path = follow(Hill(PROBLEM, gamma), "sinkhorn", start)
    x = x_of(path.trail[0], gamma)
    plan = np.block([[x[:4].reshape(2, 2), x[4:6, None]], [x[6:], 0]])
    r, c, _ = PROBLEM.extended(0)
    for step in path.steps:
        plan *= (r / plan.sum(axis=1))[:, None] if step.side == "rows" else c / plan.sum(axis=0)
        expected = np.r_[plan[:2, :2].ravel(), plan[:2, 2], plan[2, :2]]
        assert x_of(step.after, gamma) == pytest.approx(expected, rel=1e-7)
        still = 1 if step.side == "rows" else 0
        assert project(step.after)[still] == pytest.approx(project(step.before)[still])
    assert path.violations[-1] == pytest.approx(np.abs(A @ expected - b).sum(), abs=1e-9)


@everywhere
def test_apdagd_follows_its_box(gamma, start):
    hill = Hill(PROBLEM, gamma)
    path = follow(hill, "apdagd", start, 20)
    eta = zeta = path.trail[0]
    beta, M, average, kept = 0, 0.5 / gamma, 0, [eta]
    for step in path.steps:
        alpha = (1 + np.sqrt(1 + 4 * M * beta)) / (2 * M)
        tau = alpha / (beta + alpha)
        lam = tau * zeta + (1 - tau) * eta
        gradient = b - A @ x_of(lam, gamma)
        new_zeta = zeta - alpha * gradient
        new_eta = tau * new_zeta + (1 - tau) * eta
        move = new_eta - lam
        accepted = phi(new_eta, gamma) <= phi(lam, gamma) + gradient @ move + M / 2 * move @ move
        assert np.hstack(step[1:]) == pytest.approx(np.r_[eta, zeta, lam, new_eta, new_zeta, M, tau, accepted])
        rise, asked = step.rises(hill)
        assert asked == pytest.approx(gradient @ gradient / (2 * M)) and (rise >= asked) == accepted
        if accepted:
            eta, zeta, beta, average = new_eta, new_zeta, beta + alpha, tau * x_of(lam, gamma) + (1 - tau) * average
            kept.append(eta)
        M = M / 2 if accepted else 2 * M
    assert path.trail == pytest.approx(np.array(kept)) and len(path.steps) > 20
    assert path.violations[-1] == pytest.approx(np.abs(A @ average - b).sum())


@everywhere
def test_dual_extrapolation_follows_its_box_with_our_constants(gamma, start):
    path = follow(Hill(PROBLEM, gamma), "dual-extrapolation", start, 15)
    kappa, y = 0.5, np.clip(path.trail[0], -1, 1)
    v, u = -2 * A.T @ y**2, -4 * y * A.mean(axis=1)  # Less the regularizer's gradient at the start.

    def prox(v, u, y):
        for _ in range(2):
            x = softmax(-v / 2 - A.T @ y**2)
            y = np.clip(-u / (4 * A @ x), -1, 1)
        return x, y

    for step in path.steps:
        x, z = prox(v, u, y)
        x, y = prox(v + (d + A.T @ z) / kappa, u - (A @ x - b / 1.3) / kappa, z)
        v, u = v + (d + A.T @ y) / (2 * kappa), u - (A @ x - b / 1.3) / (2 * kappa)
        assert np.r_[step.z, step.w] == pytest.approx(np.r_[z, y], abs=1e-7)
    assert project(path.steps[0].z) == pytest.approx(start)
    assert path.trail[-1] == pytest.approx(path.swings[1:].mean(axis=0))


def test_two_methods_reach_the_top_and_the_third_the_best_fees():
    hill = Hill(two_bakeries(total=1), 0.2)
    assert hill.best == pytest.approx([0.4, 0, 0.3, 0, -0.9]) and -hill.best @ b == pytest.approx(highs(PROBLEM))
    assert np.abs(project(hill.top - hill.best)).max() > 0.05
    for method, goal in (("sinkhorn", hill.top), ("apdagd", hill.top), ("dual-extrapolation", hill.best)):
        assert project(follow(hill, method, (-0.3, -0.2), 150).trail[-1]) == pytest.approx(project(goal), abs=0.01)


def test_the_papers_constants_would_swing_far_outside_the_picture():
    seen = []
    start = Hill(PROBLEM, 0.05).lift((-0.3, -0.2))
    solver = stepper(
        PROBLEM,
        "dual-extrapolation",
        gamma=0.05,
        start=Duals(start[:2], start[2:4], start[4]),
        observe=lambda line, prices, **_: seen.append(project(np.hstack(prices))),
        variant=PAPER,
    )
    for _ in range(40):
        solver.step()
    assert np.abs(seen).max() > 3


@everywhere
def test_a_contour_has_the_hidden_prices_at_their_best(gamma, start):
    hill = Hill(PROBLEM, gamma)
    lifted = hill.lift(start)
    assert project(lifted) == pytest.approx(start) and hill.height(lifted) == pytest.approx(-phi(lifted, gamma))
    hidden = np.array([[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, 1]])
    lowest = minimize(lambda levels: phi(lifted + levels @ hidden, gamma), np.full(3, 0.01), method="Nelder-Mead")
    assert lowest.fun >= phi(lifted, gamma) - 1e-12
    assert A @ x_of(hill.top, gamma) == pytest.approx(b, abs=1e-5)


@pytest.mark.parametrize("gamma", [0.02, 0.2])
def test_each_contour_is_level(gamma):
    hill = Hill(PROBLEM, gamma)
    for depth, ring in zip(DEPTHS, hill.contours(), strict=True):
        heights = [phi(prices, gamma) - phi(hill.top, gamma) for prices in hill.lift(ring[::20])]
        assert heights == pytest.approx([depth] * len(heights), rel=0.02)
