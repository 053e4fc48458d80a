"""Every rule gives both answers."""

import numpy as np
import pytest

from potcore import solve
from potcore.adaptation import Score
from potcore.experiments import (
    adaptation,
    color,
    dummy_cost,
    extrapolation,
    gaps,
    mixtures,
    registration,
    runtime,
    scaling,
)
from potcore.samples import problems


def holds(findings):
    return [finding.holds for finding in findings]


def test_rules_on_single_solves():
    problem = problems.mixtures(bins=20, alpha=0.5)
    exact = solve(problem)
    early = solve(problem, "apdagd", variant="paper", max_iter=1)
    leaky = solve(problem, "sinkhorn-infeasible", epsilon=0.5)
    assert abs(leaky.cost - exact.cost) < leaky.epsilon  # So it is its violation alone that fails it.
    results = exact, early, leaky
    assert holds(gaps.solves_it(result, exact.cost) for result in results) == [True, False, False]
    assert holds(gaps.misses_epsilon(result, exact.cost) for result in results) == [False, True, False]
    assert holds(map(gaps.is_infeasible, results)) == [False, False, True]
    assert holds(map(mixtures.judge_residual, (exact, early))) == [True, False]


@pytest.mark.parametrize(
    ("rule", "passing", "failing"),
    [
        (extrapolation.judge, ([1, 1, 9], [2, 3, 1]), ([1, 1, 9], [1.5, 3, 1])),
        (runtime.judge_time, ([1, 1, 5], [2, 2, 2]), ([1, 3, 5], [2, 2, 2])),
        (runtime.judge_iteration, (0.68, 1), (1.1, 1)),
        (dummy_cost.judge_violation, ([1, 10, 100], [1e-3, 1e-4, 0]), ([1, 10, 100], [1e-3, 1e-2, 1e-5])),
        (dummy_cost.judge_violation, ([1, 100], [1e-3, 1e-5]), ([1, 100], [1e-3, 5e-4])),
        (dummy_cost.judge_violation, ([1, 100], [1e-9, 0]), ([1, 100], [1e-16, 0])),
        (dummy_cost.judge_iterations, ([1, 100], [100, 200]), ([1, 100], [100, 110])),
        (color.judge_alpha, ([1, 5, 4, 20],), ([1, 2, 3, 4],)),
        (color.judge_alpha, ([1, 5, 9, 20],), ([10, 9, 8, 20],)),
    ],
)
def test_rules_on_numbers(rule, passing, failing):
    assert rule(*passing).holds
    assert not rule(*failing).holds


@pytest.mark.parametrize(("power", "expected"), [(2.2, [True, True]), (1, [True, False]), (3, [False, False])])
def test_the_slope_is_fitted(power, expected):
    bins = np.array([10, 30, 100, 300])
    findings = scaling.judge(bins, 1e-6 * bins**power)
    assert holds(findings) == expected
    assert f"slope is {power:.2f}" in findings[0].measured


def test_a_slope_of_unrelated_times_is_not_significant():
    assert holds(scaling.judge([10, 30, 100, 300], [1, 3, 1, 2])) == [False, False]


def test_rules_on_pictures_and_poses():
    assert holds(color.judge_match([1, 2, 3], [9, 9, 1])) == [True, True]
    assert holds(color.judge_match([1, 9, 3], [9, 2, 1])) == [False, False]
    assert holds(registration.judge(0.2, 0.05, 0.02, 1e-3)) == [True, True]
    assert holds(registration.judge(0.03, 0.021, 0.02, 1e-3)) == [False, False]


def test_a_lead_in_accuracy_must_exceed_the_spread_and_come_with_infeasibility():
    def scores(*accuracies, feasible=True):
        return [Score(accuracy, 0, feasible, True) for accuracy in accuracies]

    apdagd, behind, level = scores(0.81, 0.82, 0.80), (0.76, 0.76, 0.75), (0.70, 0.85, 0.80)
    assert holds(adaptation.judge(scores(*behind), scores(*behind, feasible=False), apdagd)) == [True, True]
    assert holds(adaptation.judge(scores(*level), scores(*level, feasible=False), apdagd)) == [False, False]
    assert holds(adaptation.judge(scores(*behind), scores(*behind), apdagd)) == [True, False]
