import numpy as np
import pytest
from sklearn.datasets import make_moons

from potcore import InputError
from potcore.samples.moons import two_moons


def test_the_source_is_scikit_learns_moons_about_their_center():
    domains = two_moons(noise=0)
    points, labels = make_moons(300, shuffle=False)
    np.testing.assert_allclose(domains.source, points - points.mean(axis=0), atol=1e-12)
    np.testing.assert_array_equal(domains.labels, labels)
    assert (len(domains.target), len(domains.test)) == (400, 20_000)


def test_target_and_test_points_turn_counterclockwise():
    still, turned = two_moons(rotation=0), two_moons(rotation=90)
    for before, after in ((still.target, turned.target), (still.test, turned.test)):
        np.testing.assert_allclose(after, before[:, ::-1] * [-1, 1], atol=1e-12)


def test_outliers_replace_that_share_of_the_target_and_nothing_else():
    clean, dirty = two_moons(), two_moons(outliers=0.2)
    assert (clean.target != dirty.target).any(axis=1).sum() == 80
    np.testing.assert_array_equal(clean.test, dirty.test)


@pytest.mark.parametrize("option", [{"rotation": np.nan}, {"noise": -1}, {"outliers": 2}])
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        two_moons(**option)
