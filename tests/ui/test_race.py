import csv
import io
import re

import numpy as np
import pytest

from potcore import Problem, solve
from potcore.samples.problems import mixtures
from potcore.ui import race as races
from potcore.ui.race import Race
from potcore.ui.wire import encode
from tests.truth import highs

PROBLEM = mixtures(bins=20)


def finish(race):
    return [[result.iterations for result in results] for results in race]


def test_solvers_advance_together_and_end_as_they_would_alone():
    race = Race(PROBLEM, ["exact", "sinkhorn", "apdagd"], ["tuned", "paper"], epsilon=0.1, max_iter=300)
    steps = finish(race)
    assert len(race.results) == 5 and len(steps) > 5
    for step in steps:
        running = [now for now, last in zip(step, steps[-1], strict=True) if now < last]
        assert max(step) <= 2 * min(running, default=max(step)) + 40
    for result in race.results:
        assert result.cost == solve(PROBLEM, result.method, variant=result.variant, epsilon=0.1, max_iter=300).cost


def test_the_verdict_and_the_history_tell_an_infeasible_plan_from_a_feasible_one():
    race = Race(PROBLEM, ["sinkhorn", "sinkhorn-infeasible"], epsilon=0.3)
    finish(race)
    assert race.frame().panels["verdict"]["warn"] == [False, True]
    last = list(csv.DictReader(io.StringIO(race.history_csv().decode("utf-8-sig"))))[-1]
    assert float(last["gap"]) == pytest.approx(race.results[1].cost - solve(PROBLEM).cost)


def test_a_large_problem_gets_the_certified_gap_and_says_so(monkeypatch):
    monkeypatch.setenv("POT_EXPLORER_MAX_EXACT_BINS", "10")
    race = Race(PROBLEM, ["sinkhorn"], epsilon=0.1)
    finish(race)
    panels = race.frame().panels
    assert "Certified" in panels["gap"]["layout"]["title"]["text"] and "lower bound" in panels["verdict"]["note"]
    race = Race(PROBLEM, ["sinkhorn", "exact"], epsilon=0.1)
    finish(race)
    assert race.optimum == pytest.approx(highs(PROBLEM))


def test_the_exact_solver_s_cost_is_not_the_optimum_unless_its_bound_meets_it(monkeypatch):
    monkeypatch.setattr(races, "solve", lambda problem, method, cancel: solve(problem, "bregman", max_iter=1))
    race = Race(PROBLEM, ["bregman"], max_iter=1)
    finish(race)
    assert race.optimum is None
    assert "at most" in race.frame().panels["verdict"]["rows"][0][-1]


@pytest.mark.parametrize("method", ["sinkhorn", "apdagd", "bregman", "exact"])
@pytest.mark.parametrize(
    "problem",
    [
        Problem([30, 45, 25], [20, 25, 10, 25], [[1, 4, 7, 1e16], [3, 2, 5, 8], [6, 3, 4, 5]], alpha=0.8),
        Problem([1, 1], [1, 1], [[0, 1], [5, np.inf]], alpha=1),
        Problem.from_points([[0.0], [1.0]], [[0.0], [1.0]], alpha=0.5),
        Problem.from_points(*np.random.default_rng(0).random((2, 30, 3)), alpha=0.8),
    ],
    ids=["huge cost", "forbidden route", "zero optimum", "points"],
)
def test_every_frame_of_a_race_in_percent_can_be_shown(problem, method):
    race = Race(problem, [method], rtol=0.01, max_iter=200)
    for _ in race:
        frame = race.frame()
        assert 0 <= frame.progress <= 1
        assert not re.search(r"\b(nan|inf)\b", encode(frame.panels))
    assert ("1%" in frame.panels["gap"]["layout"]["title"]["text"]) == (race.optimum > 0)
