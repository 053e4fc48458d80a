from itertools import pairwise

import numpy as np
import pytest

from potcore import round_pot
from potcore.infeasibility import CASES, Setup, bakeries
from potcore.infeasibility.steps import bad_guess, best_extended_plan, distance, errors_of, old_procedure, repair


def assert_meets_extended_marginals(problem, plan):
    r, c, _ = problem.extended(0)
    assert plan.min() >= 0
    assert plan.sum(axis=1) == pytest.approx(r, abs=1e-11)
    assert plan.sum(axis=0) == pytest.approx(c, abs=1e-11)


@pytest.mark.parametrize(("alpha", "forced", "corner"), [(0.15, 0, 0), (0.15, 3, 3), (0.98, 10, 2), (0, 4, 4)])
def test_mass_forced_into_the_corner_is_moved_in_excess(alpha, forced, corner):
    plan = best_extended_plan(bakeries(alpha), forced)
    assert_meets_extended_marginals(bakeries(alpha), plan)
    assert (plan[-1, -1], plan[:-1, :-1].sum()) == pytest.approx((corner, 100 * alpha + corner))


@pytest.mark.parametrize("setup", CASES.values(), ids=CASES)
def test_the_old_procedure_ends_on_the_solvers_plan(setup):
    problem = bakeries(setup.alpha)
    steps = old_procedure(problem, setup)
    last = [step for step in steps if step.line == "sinkhorn"][-1]
    assert last.plan.sum(axis=0) == pytest.approx(last.by_column, abs=1e-9)  # The aims shown are the solver's.
    assert_meets_extended_marginals(problem, steps[-1].plan)
    assert steps[-1].plan[:-1, :-1] == pytest.approx(setup.solve(problem).plan, abs=1e-11)


@pytest.mark.parametrize("alpha", [0, 0.15, 0.8, 1])
@pytest.mark.parametrize("start", [bad_guess, lambda problem: Setup().solve(problem, max_iter=1).unrounded])
def test_the_repair_ends_on_round_pot_and_within_its_bound(alpha, start):
    problem = bakeries(alpha)
    raw = start(problem)
    first, *_, last = (step.plan for step in repair(problem, raw))
    slacks = raw[:-1, -1], raw[-1, :-1]
    assert last[:-1, :-1] == pytest.approx(round_pot(problem, raw[:-1, :-1], *slacks)[0])
    assert sum(errors_of(problem, first)) == pytest.approx(problem.residual(raw[:-1, :-1], *slacks))
    assert sum(errors_of(problem, last)) <= 1e-12
    assert distance(first, last) <= 23 * sum(errors_of(problem, first)) + 1e-12


def test_the_bad_guess_is_clipped_scaled_and_filled():
    steps = repair(bakeries(0.15), bad_guess(bakeries(0.15)))
    acted = {step.line for before, step in pairwise(steps) if not np.allclose(before.plan, step.plan)}
    assert acted >= {"p clipped", "p shrunk", "q filled", "shrink", "refill"}
