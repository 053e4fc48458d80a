import threading

import numpy as np
import pytest

from potcore import InputError, solve
from potcore.io import Picture, read_cost
from potcore.plots.plan import plan_figure
from potcore.problem import Problem
from potcore.samples.problems import SOURCE_MODES, TARGET_MODES
from potcore.ui.uploads import Input
from potcore.ui.wire import encode
from potcore.views.playground.jobs import alpha_frames, plan_csv, race_frames
from potcore.views.playground.scenes import GrayImages, Mixtures, OwnTables, PointSets, gray_sample

SCENES = [
    Mixtures(SOURCE_MODES, TARGET_MODES, (5.0, 3.0)),
    GrayImages(Input("0", gray_sample), Input("100", gray_sample)),
    PointSets(20, 0.2, 1),
    OwnTables("3, 0, 4", "2\n5", "1, -2\n3, 4\n5, 6"),
    OwnTables("1", "2", "0"),
]


@pytest.mark.parametrize("scene", SCENES)
def test_the_python_shown_builds_the_problem_solved(scene):
    names = {}
    exec(scene.code(0.5), names)
    ours = scene.problem(0.5)
    assert (names["problem"].mass, names["problem"].cost) == (pytest.approx(ours.mass), pytest.approx(ours.cost))


@pytest.mark.parametrize("scene", SCENES)
def test_every_kind_races_and_is_drawn_at_every_alpha(scene):
    cancel = threading.Event()
    frames = list(race_frames(cancel, scene, 0.5, ["exact", "bregman"], ["tuned"], {"epsilon": 0.01}, 1))
    assert (
        [frame for frame in frames if "plan" in frame.panels][-1]
        .panels["plan"]["layout"]["title"]["text"]
        .startswith(f"Bregman projections moves {scene.problem(0.5).mass:.4g};")
    )
    ahead = list(alpha_frames(cancel, scene))
    assert [frame.alpha for frame in ahead if frame.alpha is not None] == pytest.approx(np.linspace(0, 1, 51))
    assert ahead[-1].panels["filmstrip"]["alphas"] == pytest.approx(np.linspace(0, 1, 11))
    assert all(encode(frame.panels) for frame in ahead)


def test_partial_transport_leaves_the_outliers():
    plan = solve(PointSets(60, 0.2, 0).problem(0.8)).plan
    assert plan[48:].sum() + plan[:, 48:].sum() == pytest.approx(0, abs=1e-12)


def half_hidden(name):
    opacity = np.zeros((40, 40), np.uint16)
    opacity[:, :20] = 65535
    return Picture(np.full((40, 40, 3), 30000, np.uint16), opacity)


def test_transparent_pixels_of_a_photo_have_no_mass():
    r = GrayImages(Input("photo", half_hidden), Input("0", gray_sample)).problem(1).r.reshape(10, 10)
    assert r[:, 7:].sum() < 1e-3 * r[:, :3].sum()


@pytest.mark.parametrize(
    ("scene", "message"),
    [
        (Mixtures((), TARGET_MODES, (5, 3)), "source has weight 0"),
        (OwnTables("1, 2", "1, 2, 3", "1, 2\n3, 4"), "one column for each"),
        (OwnTables("1, -2", "1, 2", "1, 2\n3, 4"), "Source masses"),
        (OwnTables("1, 2", "", "1, 2\n3, 4"), "Target masses"),
        (OwnTables("0, 0", "1, 2", "1, 2\n3, 4"), "no mass"),
        (OwnTables("1\n" * 2001, "1", "1\n" * 2001), "pot-explorer solve"),
    ],
)
def test_bad_problems_name_their_cause(scene, message):
    with pytest.raises(InputError, match=message):
        scene.problem(0.5)


def test_the_saved_plan_reads_back():
    result = solve(SCENES[3].problem(0.7))
    assert read_cost(plan_csv(result)).values == pytest.approx(result.plan)


def test_a_large_plan_is_drawn_in_blocks_that_keep_its_mass():
    problem = Problem(np.ones(301), np.ones(7), np.ones((301, 7)), alpha=0.5)
    traces = {trace["name"]: trace for trace in plan_figure(problem, solve(problem).plan, title="")["data"]}
    assert traces["plan"]["z"].shape == (101, 7)
    assert [traces[name]["x"].sum() / 2 for name in ("source", "source, moved")] == pytest.approx([301, 3.5])
