import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from potcore import InputError, Problem, round_pot, solve
from potcore.plan import Plan
from potcore.rounding import enforce_steps, round_ot_steps
from tests.truth import awkward, generated

amounts = st.just(0.0) | st.floats(1e-9, 3)


@st.composite
def cases(draw):
    m, n = draw(st.integers(1, 6)), draw(st.integers(1, 6))
    r, c, plan, p, q = (draw(arrays(float, shape, elements=amounts)) for shape in (m, n, (m, n), m, n))
    return Problem(r, c, np.zeros((m, n)), alpha=draw(st.floats(0, 1))), plan, p, q


def check_round_pot(problem, *given):
    rounded = round_pot(problem, *given)
    assert min(part.min() for part in rounded) >= 0
    assert problem.residual(*rounded) <= 1e-13 * max(problem.total, 1)
    moved = sum(np.abs(after - before).sum() for after, before in zip(rounded, given, strict=True))
    assert moved <= 23 * problem.residual(*given) + 1e-13


@settings(max_examples=200)
@given(cases())
def test_round_pot_is_feasible_non_negative_and_near(case):
    check_round_pot(*case)


@pytest.mark.parametrize("noise", [0, 1e-9, 1e-3])
def test_a_nearly_feasible_plan_barely_moves(noise):
    rng = np.random.default_rng(1)
    for seed in range(30):
        problem = generated(seed)
        plan = solve(problem).plan
        parts = plan, problem.r - plan.sum(axis=1), problem.c - plan.sum(axis=0)
        check_round_pot(problem, *(np.abs(part + noise * rng.normal(size=part.shape)) for part in parts))


def test_the_enforcing_procedure_fills_bins_in_order_or_shrinks_all():
    marginal = np.array([1.0, 2, 3])
    assert enforce_steps(marginal, 2, np.array([0.5, 0, 1.5])).filled == pytest.approx([1, 1.5, 1.5])
    assert enforce_steps(marginal, 4, np.array([5.0, 1, 2])).filled == pytest.approx([0.5, 0.5, 1])


@given(arrays(float, (4, 5), elements=amounts))
def test_the_older_rounding_meets_both_marginals_within_its_bound(plan):
    r, c = np.array([1.0, 0, 2, 2]), np.ones(5)
    rounded = round_ot_steps(Plan.of(plan), r, c).plan.dense()
    assert rounded.min() >= 0
    assert rounded.sum(axis=1) == pytest.approx(r, abs=1e-13)
    assert rounded.sum(axis=0) == pytest.approx(c, abs=1e-13)
    error = np.abs(plan.sum(axis=1) - r).sum() + np.abs(plan.sum(axis=0) - c).sum()
    assert np.abs(rounded - plan).sum() <= 2 * error + 1e-13


def test_bad_input_is_refused():
    problem = awkward()
    with pytest.raises(InputError, match=r"p has shape \(29,\)"):
        round_pot(problem, np.zeros((17, 29)), problem.c, problem.c)
    with pytest.raises(InputError, match="plan holds -1"):
        round_pot(problem, -np.ones((17, 29)), problem.r, problem.c)
