"""What the lesson draws and says, against the computations that it stands on."""

import re
import threading

import numpy as np
import pytest

from potcore import solve
from potcore.duality import CLIMBERS, Hill, effort, follow, project, two_bakeries
from potcore.solvers import TUNED
from potcore.ui.wire import encode
from potcore.views.solvers import jobs
from potcore.views.solvers.inputs import NO_FEES, REACH, START, as_fees, as_start
from potcore.views.solvers.panels import code
from potcore.views.solvers.panels.steps import LINES, STEPPED

HILL = Hill(two_bakeries(total=1), 0.05)
CORNERS = [(x, y) for x in REACH for y in REACH]


def frames(work, *arguments):
    shown = [frame.panels for frame in work(threading.Event(), *arguments) if frame.panels]
    assert not re.search(r"\b(nan|inf)\b", re.sub(r'"bdata":"[^"]*"', "", encode(shown)))
    return shown


def lit(method, line):
    """The frames of the opening case in which `line` is lit."""
    index = list(LINES[method]).index(line)
    return [panels for panels in frames(jobs.step_frames, START, 0.05, method) if panels["listing"]["current"] == index]


def marks(panels):
    return {mark["label"]: mark["point"] for mark in panels["landscape"]["marks"]}


def tiles(panels):
    return {tile["name"]: tile for tile in panels["readout"]["tiles"]}


def numbers(words):
    return [float(number) for number in re.findall(r"\d+\.?\d*(?:e[+-]\d+)?", words.replace(",", ""))]


@pytest.mark.parametrize("gamma", [0.02, 0.2])
@pytest.mark.parametrize("start", CORNERS)
def test_the_paths_on_screen_are_the_solvers_from_the_dragged_start(start, gamma):
    panels = jobs.climb(list(start), gamma, CLIMBERS)
    for method, drawn, curve in zip(
        CLIMBERS, panels["landscape"]["paths"][1:], panels["violation"]["data"], strict=True
    ):
        path = follow(Hill(two_bakeries(total=1), gamma), method, start)
        assert drawn["points"][0] == pytest.approx(start) and np.array_equal(drawn["points"], project(path.trail))
        assert curve["y"] == pytest.approx(100 * path.violations)


@pytest.mark.parametrize("bad", [None, "x", [""], [1], [[0, 0]], {"x": 1}, ["nan", 0], [10**400, 0], [None, 1]])
def test_a_start_or_fees_that_make_no_sense_are_ignored(bad):
    assert as_start(bad) == START and as_fees(bad) == NO_FEES


def test_a_start_or_fees_out_of_range_are_brought_in():
    assert as_start(["-7", "1e9"]) == REACH and as_fees([-1, 9, 0.3, 0]) == (0, 0.8, 0.3, 0)


@pytest.mark.parametrize("method", CLIMBERS)
def test_a_click_on_a_line_leads_to_a_frame_that_lights_it(method):
    shown = frames(jobs.step_frames, CORNERS[1], 0.02, method)
    for panels in shown:
        targets = [shown[line["frame"]]["listing"]["current"] for line in panels["listing"]["lines"]]
        assert targets == list(range(len(LINES[method])))


def test_sinkhorns_frames_show_its_scalings_and_what_the_picture_hides():
    for side, fits, breaks, offset in (("rows", "Rows", "Columns", 0), ("columns", "Columns", "Rows", 1)):
        steps = follow(HILL, "sinkhorn", START, STEPPED).steps[offset::2]
        for panels, step in zip(lit("sinkhorn", side), steps, strict=True):
            assert np.array_equal(marks(panels)[f"{side} fit"], project(step.after))
            assert (tiles(panels)[fits]["tone"], tiles(panels)[breaks]["tone"]) == ("good", "bad")
            depth = tiles(panels)["Below the top by"]
            assert float(depth["value"]) == pytest.approx(100 * HILL.depth(step.after), abs=0.005)
            assert numbers(depth["remark"])[0] <= float(depth["value"])


def test_apdagds_frames_show_every_trial_and_why_it_was_kept_or_not():
    trials = follow(HILL, "apdagd", START, STEPPED).steps
    assert {trial.accepted for trial in trials} == {True, False}
    for panels, mix, trial in zip(lit("apdagd", "test"), lit("apdagd", "mix"), trials, strict=True):
        points = {"η": trial.eta, "ζ": trial.zeta, "λ": trial.lam, "η′": trial.new_eta, "ζ′": trial.new_zeta}
        assert all(np.array_equal(marks(panels)[name], project(prices)) for name, prices in points.items())
        story = panels["story"]["text"]
        assert numbers(story) == pytest.approx(100 * np.abs(trial.rises(HILL)), rel=0.006)
        assert ("Keep" in story) == trial.accepted
        assert float(tiles(panels)["Curvature, M"]["value"]) == trial.M
        assert numbers(mix["story"]["text"]) == ([round(100 * trial.tau)] if trial.iteration > 2 else [])


def test_dual_extrapolations_frames_show_both_proximal_points_and_the_average():
    leaps = follow(HILL, "dual-extrapolation", START, STEPPED + 1).steps
    for panels, leap, following in zip(lit("dual-extrapolation", "average"), leaps[:-1], leaps[1:], strict=True):
        points = {"z": leap.z, "w": leap.w, "next z": following.z, "w̄": leap.average}
        assert all(np.array_equal(marks(panels)[name], project(prices)) for name, prices in points.items())
        distance = np.linalg.norm(project(leap.average) - [0.4, 0.3])
        assert float(tiles(panels)["Average, w̄"]["value"]) == pytest.approx(distance, abs=0.005)


def test_a_smaller_gamma_blurs_less_and_takes_longer(capsys):
    titles = [
        [panels[name]["layout"]["title"]["text"] for name in ("gap", "iterations")]
        for panels in frames(jobs.blur_frames)
    ]
    shown = np.array([numbers(" ".join(pair)) for pair in titles])
    exec(code.BLUR_CODE, {})
    printed = np.loadtxt(capsys.readouterr().out.splitlines())
    assert shown == pytest.approx(printed[:, 1:] * [100, 1], rel=0.006)
    assert (np.diff(shown[:, 0]) < 0).all() and (np.diff(shown[:, 1]) > 0).all()
    assert solve(effort.two_mixtures()).optimal


@pytest.mark.parametrize("variant", effort.RATED)
def test_the_rates_are_those_of_proven_runs(variant, monkeypatch):
    monkeypatch.setattr(effort, "EPSILONS", (0.032, 0.016))
    panels = frames(jobs.rate_frames, variant)[-1]
    for method, row, curve in zip(CLIMBERS, panels["slopes"]["rows"], panels["rates"]["data"][1::2], strict=True):
        runs = [solve(effort.two_mixtures(), method, variant=effort.RATED[variant], epsilon=e) for e in (0.032, 0.016)]
        assert [run.status for run in runs] == ["certified"] * 2 and curve["y"] == [run.iterations for run in runs]
        assert numbers(row[2]) == pytest.approx([np.log2(curve["y"][1] / curve["y"][0])], abs=0.05)
        assert numbers(row[3]) == [curve["y"][1], 0.016]


def test_the_tunings_lead_from_the_printed_methods_to_the_tuned_ones(monkeypatch):
    monkeypatch.setattr(effort, "TUNING_EPSILON", 0.03)
    (bars,) = frames(jobs.tuning_frames)[-1]["tunings"]["data"]
    counts, problem = bars["x"], effort.two_mixtures()
    printed = [solve(problem, method, variant="paper", epsilon=0.03).iterations for method in CLIMBERS[:2]]
    proven = np.ceil(36 * (20 * np.log(40 * 40 + 80) + 6) / (0.03 / (1.6 - problem.mass)))
    assert [counts[0], counts[4], counts[9]] == [*printed, proven]
    tuned = [solve(problem, method, variant=TUNED, epsilon=0.03).iterations for method in CLIMBERS]
    assert [counts[3], counts[8], counts[11]] == tuned
    assert numbers(bars["text"][1]) == pytest.approx([counts[1], counts[0] / counts[1]], rel=0.05)


def test_the_python_shown_runs(capsys):
    exec(code.prices_code(0.7, (0.4, 0, 0, 0)), {})
    assert float(capsys.readouterr().out.split()[2]) == pytest.approx(26)
    for python in (code.paths_code(START, 0.05, CLIMBERS), code.rates_code("tuned"), code.TUNINGS_CODE):
        exec(python, {})
        assert capsys.readouterr().out
