import numpy as np
import pytest

from potcore import InputError, Problem

R, C, COST = [0.5, 0.5], [0.2, 0.3, 0.1], np.arange(6.0).reshape(2, 3)


def test_alpha_and_mass_give_each_other():
    assert Problem(R, C, COST, alpha=0.5).mass == pytest.approx(0.3)
    assert Problem(R, C, COST, mass=0.15).alpha == pytest.approx(0.25)


@pytest.mark.parametrize("n", [6, 7])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_mass_over_the_total_by_rounding_is_clipped(n, dtype):
    weights = np.full(n, 1 / n, dtype)
    problem = Problem(weights, weights, np.ones((n, n)), mass=1.0)
    assert problem.mass <= problem.r.sum()
    assert problem.alpha == pytest.approx(1)


def test_violation_and_residual():
    problem = Problem(R, C, COST, mass=0.5)
    plan = np.array([[0.3, 0.3, 0], [0, 0, 0.1]])
    assert problem.violation(plan) == pytest.approx(0.1 + 0.1 + 0.2)
    assert problem.residual(plan, np.zeros(2), np.zeros(3)) == pytest.approx(0.5 + 0.1 + 0.2)


def test_the_extended_problem_is_balanced():
    r, c, cost = Problem(R, C, COST, mass=0.5).extended(9)
    assert r == pytest.approx([0.5, 0.5, 0.1])
    assert c == pytest.approx([0.2, 0.3, 0.1, 0.5])
    assert cost.tolist() == [[0, 1, 2, 0], [3, 4, 5, 0], [0, 0, 0, 9]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"r": [0.5, np.nan]}, r"r\[1\] is nan"),
        ({"cost": [[0, 1, -np.inf], [0, 0, 0]]}, r"cost\[0, 2\] is -inf"),
        ({"c": [0.2, -0.3, 0.1]}, r"c\[1\] is -0.3"),
        ({"cost": COST.T}, r"shape \(3, 2\), but r has 2 weights and c has 3"),
        ({"r": []}, "non-empty"),
        ({"r": ["a", "b"]}, "real numbers"),
        ({"r": [1j, 1]}, "real numbers"),
        ({"cost": [[1, 2, 3], [1]]}, "ragged"),
        ({"alpha": 1.5}, "alpha is 1.5"),
        ({"alpha": None}, "exactly one"),
        ({"mass": 0.1}, "exactly one"),
        ({"alpha": None, "mass": 0.7}, "mass is 0.7.*from 0 to 0.6"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"r": R, "c": C, "cost": COST, "alpha": 0.5} | change)


def test_a_host_can_change_a_limit(monkeypatch):
    monkeypatch.setenv("POT_EXPLORER_MAX_BINS", "2")
    with pytest.raises(InputError, match="limit of 2"):
        Problem(R, C, COST, alpha=1)
    monkeypatch.setenv("POT_EXPLORER_MAX_BINS", "many")
    with pytest.raises(InputError, match="'many'"):
        Problem(R, C, COST, alpha=1)
