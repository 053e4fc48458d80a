import threading
from pathlib import Path

import numpy as np
import pytest

from potcore import read_image
from potcore.samples.images import load_photo
from potcore.ui.uploads import Input
from potcore.views.color.controls import python_code
from potcore.views.color.jobs import Look, Scene, race_frames, side_by_side_rows

SCENE = Scene(Input("chelsea", load_photo), Input("rocket", load_photo), Look(8, "oklab", "pixels", "smooth", True, 3))


def outcome(methods, variants):
    *_, last = race_frames(threading.Event(), SCENE, 0.6, methods, variants, {"epsilon": 0.01, "max_iter": 20})
    return last.result


@pytest.mark.parametrize("methods", [["exact"], ["sinkhorn-infeasible", "exact", "apdagd"]])
def test_every_side_by_side_picture_has_a_place(methods):
    variants = ["tuned", "paper"]
    places = set(" ".join(side_by_side_rows(methods, variants)).split()) - {"."}
    assert places == set(outcome(methods, variants).side_by_side)


def test_the_python_shown_gives_the_download(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(python_code(SCENE, alpha=0.6, method="apdagd", variant="paper", epsilon=0.01, max_iter=20), {})
    download = read_image(outcome(["apdagd"], ["paper"]).image(load_photo("chelsea"), "png"))
    assert np.abs(read_image(Path("recolored.png")).pixels.astype(int) - download.pixels).max() <= 1
