import numpy as np
import pytest
from scipy.cluster.vq import kmeans, vq

from potcore.color import SPACES, extract_palette


def test_few_colors_are_kept_exactly_with_their_counts():
    palette = extract_palette(np.array([[[255, 0, 0]] * 3 + [[0, 0, 255]]], np.uint8))
    assert palette.colors.tolist() == [[0, 0, 1], [1, 0, 0]]
    assert palette.counts.tolist() == [1, 3]


def test_the_palette_is_about_as_good_as_scipys_and_repeatable(source):
    colors, palette = source.reshape(-1, 3) / 255, extract_palette(source, size=32)
    assert palette.counts.sum() == pytest.approx(len(colors))
    assert vq(colors, palette.colors)[1].mean() < 1.1 * kmeans(colors, 32, iter=2, rng=0)[1]
    assert np.array_equal(palette.colors, extract_palette(source, size=32).colors)


def test_oklab_has_its_published_values_and_comes_back():
    oklab, colors = SPACES["oklab"], np.random.default_rng(0).random((100, 3))
    white_and_red = oklab.from_rgb(np.array([[1.0, 1, 1], [1, 0, 0]]))
    assert white_and_red == pytest.approx(np.array([[1, 0, 0], [0.628, 0.225, 0.126]]), abs=1e-3)
    assert oklab.to_rgb(oklab.from_rgb(colors)) == pytest.approx(colors)
