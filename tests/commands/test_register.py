import json

import numpy as np
import pytest

from potcore.cli import main
from potcore.io import encode_cloud, read_cloud
from potcore.registration.rigid import move
from potcore.samples.clouds import cloud_pair

PAIR = cloud_pair(points=1200, rotation=120)
COLORS = np.random.default_rng(0).integers(256, size=(len(PAIR.source), 3), dtype=np.uint8)


@pytest.fixture(autouse=True)
def scans(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.ply").write_bytes(encode_cloud(PAIR.source, COLORS, "ply"))
    np.savetxt("b.xyz", PAIR.target)


def test_writes_the_moved_cloud_and_a_matrix_that_can_start_another_run(capsys, tmp_path):
    files = ["-o", "moved.ply", "--transform", "pose.txt", "--history", "rounds.csv"]
    assert main(["register", "a.ply", "b.xyz", *files, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    moved = read_cloud("moved.ply")
    np.testing.assert_allclose(moved.points, move(PAIR.transform, PAIR.source), atol=0.02)
    np.testing.assert_array_equal(moved.colors, COLORS)
    np.testing.assert_array_equal(np.loadtxt("pose.txt"), summary["transform"])
    assert len((tmp_path / "rounds.csv").read_text().splitlines()) == summary["rounds"] + 1

    assert main(["register", "a.ply", "b.xyz", "--start", "pose.txt", "--json"]) == 0
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["transform"], PAIR.transform, atol=0.02)


def test_a_scaled_source_is_written_as_laz_with_its_colors(capsys, tmp_path):
    (tmp_path / "mm.ply").write_bytes(encode_cloud(PAIR.source * 1000, COLORS, "ply"))
    outputs = ["-o", "moved.laz", "--transform", "pose.txt", "--json"]
    assert main(["register", "mm.ply", "b.xyz", "--scale", "--points", "300", *outputs]) == 0
    summary, moved = json.loads(capsys.readouterr().out), read_cloud("moved.laz")
    assert summary["scale"] == pytest.approx(0.001, rel=0.01)
    assert summary["candidates"][0]["score"] == 1
    np.testing.assert_allclose(moved.points, move(PAIR.transform, PAIR.source), atol=0.03)
    np.testing.assert_array_equal(moved.colors, COLORS)
    assert main(["register", "mm.ply", "b.xyz", "--points", "300", "--start", "pose.txt", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["scale"] == pytest.approx(0.001, rel=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "x.stl"], "extension"),
        (["--start", "missing"], "missing"),
        (["--start", "new.txt"], "format 3"),
        (["--transform", "b.xyz"], "would replace the input"),
        (["-o", "out.csv", "--history", "out.csv"], "would replace another output"),
        (["--history", "missing/rounds.csv"], "folder that exists"),
        (["--source-columns", "x,y"], "source is 2-D"),
    ],
)
def test_bad_options_exit_with_one_line(options, words, capsys, tmp_path):
    (tmp_path / "new.txt").write_text("# pot-explorer transform, format 3\n")
    assert main(["register", "a.ply", "b.xyz", *options]) == 2
    assert words in capsys.readouterr().err
