import numpy as np
import pytest
from scipy.spatial import KDTree

from potcore.registration.rigid import angle_between, move
from potcore.samples.clouds import SHAPES, cloud_pair, shape_points


@pytest.mark.parametrize("shape", SHAPES)
def test_the_true_pose_puts_the_crop_back_on_the_shape(shape):
    pair = cloud_pair(shape, points=1000, keep=0.4, rotation=70)
    assert (len(pair.source), len(pair.target)) == (400, 1000)
    assert angle_between(pair.transform, np.eye(len(pair.transform))) == pytest.approx(70)
    restored = move(pair.transform, pair.source)
    assert KDTree(shape_points(shape)).query(restored)[0].max() < 1e-12
    assert KDTree(pair.target).query(restored)[0].min() > 1e-12


def test_outliers_are_added_off_the_surface():
    target = cloud_pair(points=1000, outliers=0.2).target
    assert np.count_nonzero(KDTree(shape_points("rabbit")).query(target)[0]) == 200


def test_a_resized_source_keeps_each_points_color_and_can_be_swapped():
    plain = cloud_pair("workshop", points=500, keep=0.7, keep_target=0.7)
    pair = cloud_pair("workshop", points=500, keep=0.7, keep_target=0.7, size=2, outliers=0.1).swapped()
    restored = move(np.linalg.inv(pair.transform), pair.target)[: len(plain.source)]
    np.testing.assert_allclose(restored, move(plain.transform, plain.source), atol=1e-9)
    assert np.linalg.det(pair.transform) == pytest.approx(8)
    assert pair.target_colors.shape == pair.target.shape
    np.testing.assert_array_equal(pair.target_colors[: len(plain.source)], plain.source_colors)
