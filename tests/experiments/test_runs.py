"""Every experiment runs to a verdict, the slow ones at a smaller size than the quick one."""

import re
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from potcore import InputError, solve
from potcore.experiments import (
    EXPERIMENTS,
    Bench,
    Verdict,
    adaptation,
    bench,
    clock,
    dummy_cost,
    extrapolation,
    mixtures,
    registration,
    run_experiment,
    runtime,
    scaling,
)
from potcore.experiments.data import gray_problems
from potcore.experiments.report import Finding
from potcore.plots.experiments import exhibit_figure
from potcore.samples import problems
from potcore.ui.wire import encode
from tests.truth import highs


@pytest.fixture(autouse=True)
def small(monkeypatch):
    monkeypatch.setitem(extrapolation.SIZES, "quick", (1, 300))
    monkeypatch.setitem(runtime.SIZES, "quick", (1, 0.01))
    monkeypatch.setitem(dummy_cost.PAIRS, "quick", 2)
    monkeypatch.setitem(registration.SIZES, "quick", (30, 5, 0.05))
    monkeypatch.setitem(adaptation.SEEDS, "quick", 2)
    monkeypatch.setitem(mixtures.EPSILONS, "quick", 0.1)
    monkeypatch.setenv(scaling.LARGEST.variable, "100")


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_an_experiment_progresses_draws_and_judges_each_claim(name):
    run = Bench(EXPERIMENTS[name])
    progress = [run.progress for _ in run]
    assert progress == sorted(progress) and progress[0] < 0.5 and run.progress == 1
    assert set(run.exhibits) == set(run.experiment.exhibits)
    for exhibit in run.exhibits.values():
        figure = exhibit_figure(exhibit)
        assert figure["data"] or figure["layout"]["images"]
        assert "title" in encode(figure)
    report = run.report
    assert report.verdict != Verdict.INCONCLUSIVE
    assert len(report.findings) == len(run.experiment.claims)
    assert len(report.our_findings) == (len(run.experiment.claims) if run.experiment.ways else 0)
    assert {len(row) for row in report.table.rows} == {len(report.table.header)}
    assert "nan" not in str([report.findings, report.table])


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_cancelled_run_takes_no_further_step_and_has_no_verdict(name):
    cancel = threading.Event()
    run = Bench(EXPERIMENTS[name], cancel=cancel)
    assert len([cancel.set() for _ in run]) == 1
    assert run.report is None


def test_what_the_theory_guarantees_is_reproduced():
    assert run_experiment("revised").verdict == Verdict.REPRODUCED
    assert run_experiment("dummy-cost").verdicts[0] == Verdict.REPRODUCED


def test_the_verdict_follows_the_run(monkeypatch):
    monkeypatch.setattr("potcore.experiments.gaps.ITERATIONS", 2)
    assert run_experiment("revised").verdicts[1] == Verdict.NOT_REPRODUCED


def test_verdicts_add_up():
    report, yes, no = run_experiment("revised"), Finding("", True), Finding("", False)
    verdicts = [replace(report, findings=findings).verdict for findings in ((yes, yes), (yes, no), (no, no))]
    assert verdicts == [Verdict.REPRODUCED, Verdict.PARTLY, Verdict.NOT_REPRODUCED]


def test_a_solver_stopped_by_the_time_limit_is_not_held_against_the_paper(monkeypatch):
    monkeypatch.setenv(bench.SOLVE_SECONDS.variable, "1e-9")
    report = run_experiment("revised")
    assert set(report.verdicts) == {Verdict.INCONCLUSIVE}
    assert "APDAGD" in report.caveat


def test_no_claim_is_judged_against_an_unproven_optimum(monkeypatch):
    monkeypatch.setattr(bench, "solve", lambda problem, method: solve(problem, method, max_iter=5))
    assert run_experiment("revised").verdict == Verdict.INCONCLUSIVE


def test_the_papers_size_stops_at_the_limit_on_bins():
    assert [row[0] for row in run_experiment("scaling", size="paper").table.rows] == ["10", "30", "100"]


@pytest.fixture
def coarse_clock(monkeypatch):
    """The thread's clock as Windows has it."""
    fine, tick = time.thread_time, 1 / 64
    monkeypatch.setattr(time, "thread_time", lambda: fine() // tick * tick)


@pytest.mark.parametrize("name", ["runtime", "scaling"])
def test_timings_survive_a_clock_that_ticks_every_15_6_ms(coarse_clock, name):
    report = run_experiment(name)
    columns = zip(report.table.header, zip(*report.table.rows, strict=True), strict=True)
    seconds = [float(cell) for title, cells in columns if "seconds" in title.lower() for cell in cells]
    assert min(seconds) > 0 and report.seconds > 0
    assert not re.search(r"\b(nan|inf)\b", str(report.findings))


@pytest.mark.parametrize(
    ("thread", "wall", "tick", "expected"),
    [(0.002, 0.01, 0, 0.002), (0, 0.002, 0.0156, 0.002), (0.0156, 0.002, 0.0156, 0.002), (1, 3, 0.0156, 1.0156)],
    ids=["shared core", "between ticks", "across a tick", "shared core and coarse clock"],
)
def test_the_stopwatch_reads_the_clock_that_knows_better(monkeypatch, thread, wall, tick, expected):
    clocks = SimpleNamespace(thread_time=iter([0, thread]).__next__, perf_counter=iter([0, wall]).__next__)
    monkeypatch.setattr(clock, "time", clocks)
    with clock.Stopwatch(tick) as stopwatch:
        pass
    assert stopwatch.processor == pytest.approx(expected)


@pytest.mark.parametrize("unwatched", [1e-9, 60])
def test_a_timed_solve_runs_to_its_end_in_one_piece_or_in_many(monkeypatch, coarse_clock, unwatched):
    monkeypatch.setattr(bench, "UNWATCHED_SECONDS", unwatched)
    problem = problems.mixtures(bins=10)
    steps = Bench(EXPERIMENTS["scaling"]).timed(problem, "apdagd", epsilon=0.1)
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    iterations, seconds = end.value.value
    assert iterations == solve(problem, "apdagd", variant="paper", epsilon=0.1).iterations
    assert seconds > 0


def test_the_gray_pairs_have_a_positive_optimum():
    for problem in gray_problems(4, seed=1):
        one_step = problem.cost[0, 1]
        assert highs(problem) >= 0.1 * problem.mass * one_step > 0


def test_the_seed_chooses_the_images():
    first, again, other = (gray_problems(1, seed)[0].r.tolist() for seed in (0, 0, 1))
    assert first == again != other


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [("figure-1", {}, "no experiment"), ("revised", {"size": "huge"}, "no size"), ("revised", {"seed": -1}, "seed")],
)
def test_bad_input_is_named(name, options, cause):
    with pytest.raises(InputError, match=cause):
        run_experiment(name, **options)
