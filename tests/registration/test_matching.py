import numpy as np
import pytest

from potcore.plots.registration import cloud_figure
from potcore.registration import register
from potcore.registration.matching import Matcher
from potcore.samples.clouds import cloud_pair

PAIR = cloud_pair(points=1500, keep=0.5, rotation=80)


@pytest.fixture(scope="module")
def result():
    return register(PAIR.source, PAIR.target)


def test_the_matched_share_follows_alpha(result):
    alphas = [0, 0.3, 0.8]
    shares = [each.source_matched.mean() for each in Matcher(result.scene, result.pose).by_distance(alphas)]
    assert shares == pytest.approx(alphas, abs=0.15)


def test_the_plan_leaves_the_cropped_half_of_the_target_pale(result):
    matching = Matcher(result.scene, result.pose).by_plan(result.loop)
    assert matching.target_matched.mean() == pytest.approx(0.5, abs=0.12)
    traces = {trace["name"]: trace for trace in cloud_figure(matching, "")["data"]}
    assert len(traces["target, unmatched"]["z"]) == np.count_nonzero(~matching.target_matched)
    assert traces["target, unmatched"]["marker"]["opacity"] < traces["target"]["marker"]["opacity"]
