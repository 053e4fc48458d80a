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
