import re
import threading

import pytest

from potcore import InputError
from potcore.infeasibility import CASES, Setup
from potcore.ui.wire import encode
from potcore.views.infeasibility.inputs import INPUTS
from potcore.views.infeasibility.jobs import (
    color_frames,
    dummy_frames,
    leak_frames,
    problem_frames,
    regime_frames,
    registration_frames,
    repair_frames,
)
from potcore.views.infeasibility.panels.code import leak_code, registration_code

EDGES = [Setup(alpha=0), Setup(alpha=1), Setup(0.01, 0.003, 1000.0, 1.0, smoothing=False)]


def run(work, *arguments):
    """The panels as the job leaves them. No frame may show a number that is none."""
    panels = {}
    for frame in work(threading.Event(), *arguments):
        assert not re.search(r'\b(nan|inf)\b|[{}]"?[pqs]}', re.sub(r'"(bdata|url)":"[^"]*"', "", encode(frame.panels)))
        panels |= frame.panels
    return panels


def tiles(panels):
    return {tile["name"]: tile["value"] for tile in panels["readout"]["tiles"]}


def test_parts_1_and_2_cover_every_alpha():
    assert run(problem_frames)["plan"]["title"].startswith("The best plan X moves 100 kg")
    assert tiles(run(dummy_frames, 1.1, 5)) == {"Corner cell": "0 kg", "Excess": "0 kg"}  # No room at alpha = 1.


@pytest.mark.parametrize("setup", [*CASES.values(), *EDGES])
def test_the_excess_on_screen_equals_the_corner_and_the_repair_holds(setup):
    shown = tiles(run(leak_frames, setup))
    assert shown["Excess"] == shown["Corner cell"]
    for source in INPUTS:
        assert list(tiles(run(repair_frames, setup, source)).values())[:3] == ["✓ holds"] * 3


@pytest.mark.parametrize("setup", [Setup(), *EDGES])
def test_part_4_draws_every_panel(setup):
    panels = run(regime_frames, "Bakeries", setup)
    assert set(panels) == {"map", "dummy_cost", "epsilon", "gamma", "alpha", "price", "key"}


def test_the_map_has_all_three_regimes():
    tones = run(regime_frames, "Bakeries", Setup())["map"]["data"][0]["z"]
    assert tones[0][0] == 0 and tones[0][-1] > 0 > tones[-1][0]


@pytest.mark.parametrize(("work", "arguments"), [(color_frames, [Setup()]), (registration_frames, [Setup(0.8), 0])])
def test_only_the_old_rounding_is_infeasible_in_the_applications(work, arguments):
    assert run(work, *arguments)["verdict"]["warn"] == [True, False, False]


def test_the_python_shown_runs(capsys):
    exec(leak_code(Setup(), palettes=False), {})
    assert "infeasible: moves 2.1% more" in capsys.readouterr().out
    exec(registration_code(Setup(0.8), 0), {})
    assert capsys.readouterr().out.count("infeasible: moves") == 1


def test_alpha_0_recolors_nothing_and_aligns_nothing():
    panels = run(color_frames, Setup(alpha=0))
    assert panels["infeasible"]["url"] == panels["source"]["url"]
    with pytest.raises(InputError, match="raise α"):
        run(registration_frames, Setup(alpha=0), 0)
