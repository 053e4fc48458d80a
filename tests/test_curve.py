import threading

import numpy as np
import pytest

from potcore import InputError, Problem, curve, mass_curve
from potcore.samples.problems import point_sets
from tests.truth import awkward, highs


def with_outliers():
    rng = np.random.default_rng(0)
    source, target = rng.random((50, 2)), rng.random((50, 2))
    target[35:] += 5
    return point_sets(source, target, alpha=1)


def test_costs_are_the_optima_and_prices_their_slopes():
    problem = awkward(alpha=1)
    found = mass_curve(problem.r, problem.c, problem.cost)
    for alpha, cost in zip(found.alphas[::10], found.costs[::10], strict=True):
        assert cost == pytest.approx(highs(Problem(problem.r, problem.c, problem.cost, alpha=alpha)), abs=1e-9)
    slopes = np.diff(found.costs) / np.diff(found.alphas * problem.mass)
    assert (found.prices[:-1] <= slopes + 1e-9).all()
    assert (slopes <= found.prices[1:] + 1e-9).all()
    assert found.prices[-1] <= problem.cost.max()


@pytest.mark.parametrize("exact_entries", [curve.EXACT_ENTRIES, 0])
def test_the_suggestion_leaves_the_outliers_behind(monkeypatch, exact_entries):
    monkeypatch.setattr(curve, "EXACT_ENTRIES", exact_entries)
    problem = with_outliers()
    assert mass_curve(problem.r, problem.c, problem.cost).suggested_alpha == pytest.approx(0.7)


@pytest.mark.parametrize("level", [0, 2])
def test_with_no_dear_match_the_suggestion_is_everything(level):
    assert mass_curve([1, 2], [2, 2], np.full((2, 2), level)).suggested_alpha == 1


def test_cancel_and_bad_alphas():
    cancel = threading.Event()
    cancel.set()
    assert len(mass_curve([1], [1], [[1]], cancel=cancel).alphas) == 1
    with pytest.raises(InputError, match="not increasing"):
        mass_curve([1], [1], [[1]], alphas=[0.5, 0.2])
