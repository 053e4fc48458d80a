import numpy as np
import pytest

from potcore import solve
from potcore.duality import bound_of, two_bakeries
from potcore.duality.prices import HIGHEST_FEE, fees_of
from tests.truth import highs


@pytest.mark.parametrize("alpha", [0, 0.2, 0.4, 0.55, 0.7, 0.9, 0.95, 1])
def test_any_fees_prove_a_bound_and_the_solvers_prove_the_optimum(alpha):
    problem = two_bakeries(alpha)
    optimum = highs(problem)
    assert all(bound_of(problem, fees) <= optimum + 1e-9 for fees in np.random.default_rng(0).random((50, 4)))
    assert bound_of(problem, fees_of(solve(problem))) == pytest.approx(optimum, abs=1e-9)


def test_the_sliders_can_reach_the_solvers_fees_at_every_alpha():
    fees = np.array([fees_of(solve(two_bakeries(alpha))) for alpha in np.linspace(0, 1, 101)])
    assert fees == pytest.approx(fees.round(1), abs=1e-12) and fees.round(1).max() <= HIGHEST_FEE


def test_the_answers_of_the_lesson_plan():
    steps = [(0, 0, 0, 0), (0.4, 0, 0, 0), (0.4, 0, 0.3, 0)]
    assert [bound_of(two_bakeries(), fees) for fees in steps] == pytest.approx([14, 26, 32])
    assert bound_of(two_bakeries(), (0.1, 0.1, 0, 0)) == pytest.approx(14 - 3)
    gaps = [highs(two_bakeries(alpha)) - bound_of(two_bakeries(alpha), steps[0]) for alpha in (0.4, 0.41)]
    assert gaps[0] < 1e-9 < gaps[1]
    ridge, problem = np.array([0.4, 0, 0.3, 0]), two_bakeries(0.95)
    assert [bound_of(problem, ridge), bound_of(problem, (0.5, 0, 0.4, 0))] == pytest.approx([54.5, 55])
    moves = [np.maximum(ridge + move, 0) for move in 0.05 * np.vstack([np.eye(4), -np.eye(4)])]
    assert max(bound_of(problem, fees) for fees in moves) <= 54.5
