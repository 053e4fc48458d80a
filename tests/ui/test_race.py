import csv
import io

import pytest

from potcore import InputError, solve
from potcore.samples.problems import mixtures
from potcore.ui.race import Race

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
    with pytest.raises(InputError, match="too long"):
        Race(PROBLEM, ["exact"])
