import numpy as np
import pytest

from potcore.registration import register
from potcore.registration.rigid import move
from potcore.samples.clouds import cloud_pair

PAIR = cloud_pair(points=1500, keep=0.5, rotation=80)


def test_the_plan_matches_the_crop_and_leaves_the_other_half_of_the_target():
    result = register(PAIR.source, PAIR.target, polish=False)
    matches = result.matches(PAIR.source, PAIR.target)
    assert matches.source_share.mean() > 0.75
    assert matches.target_share.mean() == pytest.approx(0.5, abs=0.12)
    assert np.median(matches.distances) == pytest.approx(result.residual, rel=0.3)
    starts, ends = matches.links
    assert np.median(np.linalg.norm(move(PAIR.transform, starts) - ends, axis=1)) < 2 * result.residual


def test_before_a_plan_the_links_are_the_matches_of_the_search():
    result = register(PAIR.source, PAIR.target, max_rounds=0)
    matches = result.matches(*result.scene.shown(50))
    assert result.points_used == (0, 0)
    assert matches.source_share.tolist() == [1] * 50
    starts, ends = matches.links
    assert len(starts) > 20
    assert np.linalg.norm(move(PAIR.transform, starts) - ends, axis=1).max() < 0.2
