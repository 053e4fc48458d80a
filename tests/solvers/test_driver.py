import threading

import numpy as np
import pytest

from potcore import METHODS, Problem, iterate, solve
from potcore.samples.problems import mixtures, point_sets
from potcore.solvers import driver
from tests.truth import awkward, highs


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("variant", ["tuned", "paper"])
def test_watching_a_run_does_not_change_it(method, variant):
    options = {"variant": variant, "max_iter": 150}
    *snapshots, last = iterate(awkward(), method, **options)
    result = solve(awkward(), method, **options)
    assert (last.status, last.iterations, last.lower_bound) == (result.status, result.iterations, result.lower_bound)
    np.testing.assert_array_equal(last.plan, result.plan)
    assert all(snapshot.status == "running" for snapshot in snapshots)
    assert [record.iteration for record in last.history] == [s.iterations for s in [*snapshots, last]]
    for snapshot in snapshots:  # Each plan is built only now, long after the solver moved on.
        assert np.vdot(snapshot.plan, snapshot.problem.cost) == pytest.approx(snapshot.cost)
        extended = snapshot.unrounded
        parts = extended[:-1, :-1], extended[:-1, -1], extended[-1, :-1]
        assert snapshot.problem.residual(*parts) == pytest.approx(snapshot.residual)


def test_limits_name_the_stop_and_leave_a_feasible_plan():
    cancel = threading.Event()
    cancel.set()
    for options, status in [
        ({"max_iter": 1}, "max_iter"),
        ({"time_limit": 1e-9}, "time_limit"),
        ({"cancel": cancel}, "cancelled"),
    ]:
        result = solve(mixtures(), "apdagd", **options)
        assert (result.status, result.iterations, result.feasible) == (status, 1, True)
        assert "above the optimum; " in result.verdict()


def test_a_pause_is_not_counted(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(driver, "time", type("Clock", (), {"perf_counter": staticmethod(lambda: now[0])}))
    for snapshot in iterate(mixtures(), "sinkhorn", time_limit=100):  # noqa: B007
        now[0] += 1000
    assert snapshot.status == "certified"
    assert snapshot.seconds < 100


def test_history_is_bounded(monkeypatch):
    monkeypatch.setattr(driver, "SNAPSHOT_GROWTH", 1.0)
    monkeypatch.setattr(driver, "SNAPSHOT_ALLOWANCE", np.inf)
    *_, last = iterate(awkward(), "sinkhorn", variant="paper", epsilon=1e-5, max_iter=1000)
    assert len(last.history) <= driver.HISTORY_LENGTH
    assert (last.history[0].iteration, last.history[-1].iteration) == (1, 1000)


def test_a_capped_simplex_is_not_passed_off_as_the_optimum():
    problem = mixtures()
    result = solve(problem, max_iter=20)
    assert (result.status, result.feasible) == ("max_iter", True)
    assert result.lower_bound <= highs(problem) < result.cost - 1e-3


def test_a_large_simplex_obeys_its_time_limit():
    rng = np.random.default_rng(0)
    problem = point_sets(rng.random((520, 3)), rng.random((520, 3)), alpha=0.8)
    assert solve(problem, time_limit=1e-9).status == "time_limit"
    assert solve(problem, time_limit=1e6).cost == pytest.approx(solve(problem).cost, abs=1e-12)


@pytest.mark.parametrize("method", ["sinkhorn", "apdagd", "bregman"])
def test_a_warm_start_saves_iterations(method):
    first = solve(mixtures(), method, epsilon=1e-4)
    nearby = mixtures(alpha=0.9001)
    warm = solve(nearby, method, epsilon=1e-4, warm_start=first)
    assert warm.status == "certified"
    assert warm.iterations < solve(nearby, method, epsilon=1e-4).iterations


def test_an_epsilon_beyond_double_precision_ends():
    problem = Problem([1, 2], [2, 2], [[0.3, 0.7], [0.1, 0.9]], alpha=0.8)
    for method in ("exact", "sinkhorn", "bregman", "apdagd"):
        result = solve(problem, method, epsilon=1e-300, max_iter=3000)
        assert result.status != "certified"
        assert result.cost == pytest.approx(highs(problem), abs=1e-5)
