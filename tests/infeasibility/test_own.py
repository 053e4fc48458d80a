import numpy as np
import pytest

from potcore import InputError
from potcore.infeasibility import CASES, Setup, bakeries, measure_leak
from potcore.infeasibility.own import MOST_BINS, photo_bins, point_bins, table_bins


@pytest.mark.parametrize("name", CASES)
def test_a_table_leaks_the_same_share_in_any_units_and_with_empty_bins(name):
    setup = CASES[name]
    known = bakeries(setup.alpha)
    cost = 370 * np.pad(known.cost, ((0, 1), (1, 0)), constant_values=9)
    bins = table_bins(cost, np.append(known.r, 0) * 1e4, np.append(0, known.c) * 1e4)
    ours, theirs = measure_leak(bins.problem(setup.alpha), setup), measure_leak(known, setup)
    assert ours.share(ours.excess) == pytest.approx(theirs.share(theirs.excess), abs=1e-9)
    assert bins.targets.tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize("name", CASES)
def test_the_sealed_run_has_the_same_blur_and_no_leak(name):
    setup, problem = CASES[name], bakeries(CASES[name].alpha)
    sealed = measure_leak(problem, setup.sealed())
    assert sealed.share(sealed.excess) < 1e-6 and sealed.gamma == setup.gamma_for(problem)


def test_a_large_cloud_is_sampled_and_keeps_its_total():
    rng = np.random.default_rng(0)
    bins = point_bins(1e200 * rng.random((3000, 3)), 1e200 * rng.random((7, 3)), rng.random(3000), np.ones(7))
    assert bins.cost.shape == (MOST_BINS, 7) and bins.cost.max() == 1
    assert bins.r.sum() == pytest.approx(1500, rel=0.05) and "3,000" in bins.notes[0]


@pytest.mark.parametrize(
    "bins",
    [
        lambda: table_bins(np.zeros((1, 1))),
        lambda: table_bins(-np.arange(6.0).reshape(2, 3)),
        lambda: point_bins(np.zeros((3, 1)), np.zeros((2, 1))),
        lambda: photo_bins(np.zeros((4, 4, 3), np.uint8), np.full((9, 2, 3), 200, np.uint8)),
    ],
)
def test_degenerate_data_gets_a_verdict(bins):
    leak = measure_leak(bins().problem(0.15), Setup())
    assert leak.moved == pytest.approx(0.15 + leak.excess) and leak.repaired_moved == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("bins", "words"),
    [
        (lambda: table_bins(np.array([[1, np.inf]])), "finite cost"),
        (lambda: table_bins(np.ones((2, 3)), np.ones(3)), "source has 3 weights"),
        (lambda: table_bins(np.ones((2, 3)), None, np.zeros(3)), "weight of the target is 0"),
        (lambda: point_bins(np.ones((2, 3)), np.ones((2, 2))), "same columns"),
    ],
)
def test_unusable_data_is_refused_with_a_remedy(bins, words):
    with pytest.raises(InputError, match=words):
        bins()
