import itertools
from dataclasses import replace

import numpy as np
import pytest

from potcore import solve
from potcore.infeasibility import CASES, Setup, bakeries, measure_leak, palettes
from potcore.infeasibility.setup import DUMMY_COSTS


def leak_at(problem=bakeries, **settings):
    setup = Setup(**settings)
    return measure_leak(problem(setup.alpha), setup)


@pytest.mark.parametrize("problem", [bakeries, palettes])
def test_the_opening_case_leaks_a_percent_and_the_repair_is_exact(problem):
    leak = leak_at(problem)
    assert leak.moved >= 1.01 * leak.asked and not leak.feasible
    assert leak.repaired_violation <= 1e-12
    assert leak.repaired_moved == pytest.approx(leak.asked, abs=1e-12)


def test_each_case_shows_what_it_is_named_for():
    leaks = {name: measure_leak(bakeries(case.alpha), case) for name, case in CASES.items()}
    assert leaks["Rounding leak"].rounding > 1000 * leaks["Rounding leak"].entropic
    assert leaks["Entropic leak"].entropic > 100 * leaks["Entropic leak"].rounding
    assert leaks["Entropic leak"].share(leaks["Entropic leak"].excess) > 0.1
    assert 0 < leaks["Large A"].excess < leaks["Rounding leak"].excess / 50
    assert leaks["No leak"].feasible and leaks["No leak"].moved == pytest.approx(80, abs=1e-12)


def test_the_lesson_runs_the_solver_with_its_own_defaults():
    problem = bakeries(0.15)
    plain = solve(problem, "sinkhorn-infeasible", epsilon=0.3 * 100)
    assert Setup().solve(problem).plan == pytest.approx(plain.plan, abs=1e-12)
    assert Setup().gamma_for(problem) == pytest.approx(plain.gamma)


def test_the_entropic_leak_is_the_corner_of_textbook_sinkhorn():
    r, c, cost = bakeries(0.15).extended(1.1)
    plan = np.exp(-cost / 0.3)
    for _ in range(500):
        plan *= (r / plan.sum(axis=1))[:, None]
        plan *= c / plan.sum(axis=0)
    corner = plan[-1, -1]
    assert leak_at(gamma=0.3, smoothing=False, epsilon=0.003).entropic == pytest.approx(corner, rel=1e-3)


def test_the_excess_falls_as_one_over_a_and_costs_iterations():
    leaks = [leak_at(dummy_cost=dummy_cost) for dummy_cost in DUMMY_COSTS]
    slope = np.polyfit(np.log(DUMMY_COSTS), np.log([leak.excess for leak in leaks]), 1)[0]
    assert slope == pytest.approx(-1, abs=0.01)
    assert leaks[-1].iterations > leaks[0].iterations


@pytest.mark.parametrize("alpha", [0, 0.01, 0.15, 0.8, 1])
def test_the_excess_is_the_corner_and_lies_within_the_papers_bounds(alpha):
    problem = bakeries(alpha)
    for epsilon, dummy_cost, gamma, smoothing in itertools.product((0.03, 0.3), (1.1, 1000), (None, 0.3, 1), (0, 1)):
        setup = replace(Setup(alpha, epsilon, dummy_cost, gamma), smoothing=bool(smoothing))
        leak = measure_leak(problem, setup)
        assert leak.excess == pytest.approx(setup.solve(problem).plan.sum() - problem.mass, abs=1e-11)
        assert leak.excess <= leak.upper_bound
        assert alpha == 0 or 10**leak.log10_lower_bound <= leak.excess + 1e-90
        assert leak.repaired_violation <= 1e-12
