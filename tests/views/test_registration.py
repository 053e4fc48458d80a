import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from potcore.io import Cloud, export_cloud, read_cloud
from potcore.registration import Settings
from potcore.registration.rigid import move
from potcore.samples.clouds import cloud_pair
from potcore.ui.cache import Private
from potcore.ui.cloud import EXCESS, UNMATCHED
from potcore.ui.uploads import Input
from potcore.views.registration import jobs
from potcore.views.registration.controls import python_code
from potcore.views.registration.controls.presets import EXCESS as PRESET
from potcore.views.registration.controls.presets import EXCESS_ALPHA
from potcore.views.registration.inputs import Clouds
from tests.released.record import open_link

CUT = {"shape": "motorcycle", "points": 2500, "keep": 0.7, "keep_target": 0.7, "rotation": 110}
CLOUDS = Clouds(None, tuple(CUT.items()), swapped=False)
SMALL = Settings(points=300, polish=False)


def run(work, *arguments):
    """A job's frames and its result."""
    steps, frames = work(threading.Event(), *arguments), []
    try:
        while True:
            frames.append(next(steps))
    except StopIteration as end:
        return frames, end.value


def last_view(settings):
    return run(jobs.race_frames, CLOUDS, [settings])[0][-1].panels["clouds"]


def test_the_first_picture_needs_no_search(monkeypatch):
    monkeypatch.setattr(Clouds, "scene", None)
    (frame,), _ = run(jobs.sketch_frames, CLOUDS)
    assert frame.panels["clouds"]["key"] == frame.panels["points"]["key"]


def test_the_python_shown_gives_the_pose_shown():
    settings = replace(SMALL, alpha=0.4)
    names = {}
    exec(python_code(CLOUDS, settings), names)
    np.testing.assert_allclose(last_view(settings)["transform"], names["result"].transform[:3], atol=1e-6)


def test_the_plots_end_on_the_longest_solve():
    frames, outcome = run(jobs.race_frames, CLOUDS, [replace(SMALL, alpha=0.4, epsilon=0.003)])
    iterations = [each.iterations for each in outcome.result.rounds]
    assert frames[-1].panels["gap"]["data"][0]["x"][-1] == max(iterations)


def test_the_sweep_matches_more_as_alpha_grows_until_it_pulls_the_source_off(monkeypatch):
    monkeypatch.setattr(jobs, "DRAG_ALPHAS", [0.1, 0.3, 0.5, 0.6, 0.8])
    frames, _ = run(jobs.sweep_frames, CLOUDS, jobs.sweep_settings(SMALL))
    views = {frame.alpha: frame.panels["clouds"] for frame in frames if frame.alpha}
    assert np.all(np.diff([np.mean(views[alpha]["matches"][0] != UNMATCHED) for alpha in sorted(views)]) > 0)
    residual, error = (trace["y"] for trace in frames[-1].panels["curve"]["data"])
    assert error[1] < 2 < error[-1]
    assert residual[-1] > 2 * residual[1]


def test_only_a_plan_that_moves_too_much_is_drawn_with_an_excess():
    coarse = replace(SMALL, alpha=EXCESS_ALPHA, epsilon=PRESET["epsilon"], max_rounds=2)
    infeasible, feasible = (last_view(replace(coarse, method=name)) for name in ("sinkhorn-infeasible", "sinkhorn"))
    assert EXCESS in infeasible["matches"][0]
    assert "but the plan moves" in infeasible["title"]
    assert EXCESS not in feasible["matches"][0]


def test_the_moved_source_keeps_its_fields_and_a_format_that_cannot_says_so():
    pair = cloud_pair(**CUT)
    intensity = np.arange(len(pair.source), dtype=np.uint16)
    clouds = Cloud(pair.source, pair.source_colors, fields={"intensity": intensity}), Cloud(pair.target)
    files = (Input("scan.ply", read_cloud, (), Private(side), export_cloud(clouds[side], "ply")) for side in (0, 1))
    _, outcome = run(jobs.race_frames, Clouds(tuple(files), (), swapped=False), [replace(SMALL, max_rounds=1)])
    for format in ("ply", "csv", "las", "laz"):
        saved = read_cloud(outcome.cloud_file(format))
        np.testing.assert_allclose(saved.points, move(outcome.result.transform, pair.source), atol=1e-4)
        np.testing.assert_array_equal(saved.colors, pair.source_colors)
        np.testing.assert_array_equal(saved.fields["intensity"], intensity)
    assert "NPY cannot hold intensity" in outcome.format_notes


def look_of(link):
    boards = [json.loads(component.proto.json) for component in open_link(link)[0].get("bidi_component")]
    (main,) = (board for board in boards if board["key"] == "main")
    return json.loads(main["json"])["content"]["look"]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("residual=true&lines=false&apart=true", ("residual", False, True)),
        ("color=nonsense&lines=perhaps&pairs=damaged&candidate=7", ("match", True, False)),
    ],
)
def test_a_link_sets_the_look(query, expected):
    look = look_of(f"registration?{query}")
    assert (look["color"], look["lines"], look["apart"]) == expected
