"""Arrays as people pass them."""

import numpy as np
import pytest

from potcore import METHODS, InputError, Problem, solve
from tests.truth import awkward, highs

FEASIBLE = [name for name, method in METHODS.items() if method.feasible]


@pytest.mark.parametrize("method", METHODS)
def test_types_and_layouts_do_not_matter_and_inputs_are_kept(method):
    r, c, cost = np.array([3.0, 1, 2]), np.array([2.0, 2]), np.array([[0.0, 4], [1, 3], [5, 2]])
    expected = solve(Problem(r, c, cost, alpha=0.75), method, epsilon=0.5).plan
    assert cost.flags.writeable
    assert (r.tolist(), cost.tolist()) == ([3, 1, 2], [[0, 4], [1, 3], [5, 2]])
    strided = np.repeat(cost, 2, axis=1)[:, ::2]
    for inputs in [([3, 1, 2], (2, 2.0), cost.tolist()), (r.astype("f4"), c.astype(int), strided)]:
        np.testing.assert_array_equal(solve(Problem(*inputs, alpha=0.75), method, epsilon=0.5).plan, expected)


@pytest.mark.parametrize("method", FEASIBLE)
@pytest.mark.parametrize(
    "problem",
    [
        Problem([2], [3], [[5]], alpha=1),
        Problem([1], [0.5, 0.2, 0.6], [[3, 1, 2]], alpha=0.5),
        Problem([1, 1], [1, 2], np.zeros((2, 2)), alpha=0.4),
        Problem([1, 1], [1, 2], np.full((2, 2), 7), alpha=0.4),
        Problem([1, 1], [1, 2], [[-3, -1], [-2, -5]], alpha=0.6),
        Problem([0, 0], [1, 2], np.ones((2, 2)), alpha=1),
        Problem([0], [0], [[1]], mass=0),
        Problem([1 / 7] * 7, [1 / 6] * 6, np.arange(42).reshape(7, 6) % 5, mass=1.0),
    ],
    ids=["1x1", "1xn", "zero cost", "constant cost", "negative cost", "empty side", "all empty", "sevenths"],
)
def test_degenerate_problems(problem, method):
    result = solve(problem, method, epsilon=0.05)
    assert result.status == "certified"
    assert result.plan.sum() == pytest.approx(problem.mass, abs=1e-14)
    assert -1e-12 <= result.cost - highs(problem) <= 0.05


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("variant", ["tuned", "paper"])
def test_units_do_not_change_the_plan(method, variant):
    base = awkward()
    cost = (base.cost - base.cost.min()) / np.ptp(base.cost)
    options = {"variant": variant, "max_iter": None if method == "exact" else 20}
    plain = solve(Problem(base.r, base.c, cost, alpha=0.7), method, epsilon=1e-2, **options)
    for shift, unit in [(100, 1), (0, 1e4), (0, 1e-30)]:
        problem = Problem(base.r * 1e7, base.c * 1e7, cost * unit + shift, alpha=0.7)
        scaled = solve(problem, method, epsilon=1e5 * unit, **options)
        np.testing.assert_allclose(scaled.plan / 1e7, plain.plan, atol=1e-7)


@pytest.mark.parametrize("method", ["sinkhorn", "apdagd", "bregman"])
def test_costs_near_100_with_a_small_gamma(method):
    base = awkward()
    problem = Problem(base.r, base.c, 100 + base.cost, alpha=0.7)
    result = solve(problem, method, gamma=1e-4)
    assert result.gamma == pytest.approx(1e-4)
    assert result.feasible
    assert result.cost - highs(problem) <= 1e-3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "simplex"}, "no method 'simplex'.*apdagd"),
        ({"variant": "fast"}, "no variant 'fast'"),
        ({"epsilon": 0}, "epsilon is 0"),
        ({"epsilon": np.nan}, "epsilon is nan"),
        ({"max_iter": 0}, "max_iter is 0"),
        ({"max_iter": 1.5}, "whole number"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"gamma": -1}, "gamma is -1"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        solve(awkward(), **options)
