"""Files as real tools write them, against what independent readers found in them."""

import json

import numpy as np
import pytest

from potcore.io import read_cloud, read_image, read_problem


def expectations(folder):
    expected = json.loads((folder / "expected.json").read_text())
    assert set(expected) == {path.name for path in folder.iterdir()} - {"expected.json"}
    return expected.items()


def test_clouds(data_dir, subtests):
    for name, expected in expectations(data_dir / "clouds"):
        with subtests.test(name):
            cloud = read_cloud((data_dir / "clouds" / name).read_bytes())
            assert cloud.points.shape == (expected["points"], 3)
            # Text is read to its last digit, where the other readers round it to the declared float32.
            precision = 1e-7 if name.startswith("ascii") else 1e-14
            np.testing.assert_allclose(cloud.points.min(axis=0), expected["min"], rtol=precision)
            np.testing.assert_allclose(cloud.points.max(axis=0), expected["max"], rtol=precision)
            assert (cloud.faces is not None) == expected["mesh"]
            dropped = expected["stored"] - expected["points"]
            assert any(f"Dropped {dropped:,} " in note for note in cloud.notes) == bool(dropped)


def test_images(data_dir, subtests):
    for name, expected in expectations(data_dir / "images"):
        with subtests.test(name):
            picture = read_image((data_dir / "images" / name).read_bytes())
            height, width, top = expected["height"], expected["width"], np.iinfo(picture.pixels.dtype).max
            assert picture.pixels.shape == (height, width, 3)
            assert (picture.opacity is not None) == expected["has_transparency"]
            opaque = np.ones((height, width), bool) if picture.opacity is None else picture.opacity == top
            assert opaque.sum() == expected["opaque_pixels"]
            regions = {"mean_srgb": np.s_[:, :], "top_left_quarter_mean_srgb": np.s_[: height // 2, : width // 2]}
            for key, region in regions.items():
                if expected[key]:
                    mean = [picture.pixels[region][..., channel][opaque[region]].mean() for channel in range(3)]
                    np.testing.assert_allclose(np.multiply(mean, 255 / top), expected[key], atol=0.5)


@pytest.mark.parametrize(
    ("name", "first"), [("count_line.pts", [97, 59, 38]), ("cloudcompare_utm_rgba.xyz", [117, 73, 49])]
)
def test_unnamed_colors(data_dir, name, first):
    assert read_cloud(data_dir / "clouds" / name).colors[0].tolist() == first


def test_scan_with_a_range_grid(data_dir):
    assert read_cloud(data_dir / "scans" / "bun000.ply").points.shape == (40256, 3)


def test_problems(data_dir):
    with np.load(data_dir / "problems" / "mixtures.npz") as stored:
        problem = read_problem(data_dir / "problems" / "mixtures.npz")
        np.testing.assert_array_equal(problem.cost, stored["cost"])
        assert problem.mass == stored["mass"]
