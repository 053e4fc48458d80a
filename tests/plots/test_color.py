import numpy as np
import plotly.graph_objects as go
import pytest

from potcore import transfer_colors
from potcore.plots.color import difference_picture, moved_picture, palette_figure


@pytest.mark.parametrize("solid", [False, True])
def test_the_palette_figure_shows_the_flow_and_what_stays(solid):
    transfer = transfer_colors([[[0, 0, 255], [255, 0, 0]]], [[[255, 102, 51]]], alpha=0.5)
    traces = {
        trace.name: trace for trace in go.Figure(palette_figure(transfer.pair, transfer.result.plan, solid=solid)).data
    }
    blue = "z" if solid else "y"
    assert traces["largest flows"][blue][:2] == pytest.approx([0, 0.2])
    assert list(traces["stays"].marker.color) == ["#0000ff", "#ff0000"]
    assert traces["source, sent"].marker.size / traces["stays"].marker.size == pytest.approx([0, 1])


def test_the_mask_keeps_what_moved_and_pales_the_rest():
    pixels = moved_picture(np.full((1, 2, 3), [90, 0, 0], np.uint8), np.array([[1.0, 0.0]]))
    assert pixels[0, 0].tolist() == [90, 0, 0]
    assert np.ptp(pixels[0, 1]) == 0 and pixels[0, 1, 0] > 128


def test_a_difference_does_not_wrap_around():
    pixels, mean = difference_picture(np.array([[[0, 10, 255]]], np.uint8), np.array([[[2, 9, 0]]], np.uint8))
    assert (pixels.tolist(), mean) == ([[[16, 8, 255]]], 86)
