"""The transport loop gives the pose, and its settings show in it."""

import numpy as np
import pytest

from potcore.registration import Settings, prepare, register, registration_steps, search_poses, sweep_alpha
from potcore.registration.rigid import angle_between
from potcore.samples.clouds import cloud_pair, shape_points


@pytest.fixture(scope="module")
def run():
    """Runs with no polish on two parts of the rabbit that overlap by 46%, whose true pose is the identity."""
    points = shape_points("rabbit")
    low, high = np.quantile(points[:, 0], [0.35, 0.65])
    source, target = points[::4], points[1::4]
    scene = prepare(source[source[:, 0] > low], target[target[:, 0] < high])
    candidates = search_poses(scene)

    def run(**options):
        *_, result = registration_steps(scene, Settings(polish=False, **options), candidates=candidates)
        return result

    return run


def degrees(result):
    return angle_between(result.transform, np.eye(4))


def test_transport_between_thousands_of_points_is_precise_and_certified(run):
    result = run()
    assert min(result.points_used) >= 2000
    assert result.solve.status == "certified"
    assert np.array_equal(result.transform, result.rounds[-1].transform)
    assert degrees(result) < 0.25
    assert [result.alpha, *result.overlap] == pytest.approx([0.46] * 3, abs=0.06)
    assert np.all(np.diff(result.curve.residuals) >= 0)
    assert result.warnings == ()


def test_too_much_mass_pulls_the_source_off_and_says_so(run):
    result = run(alpha=1, points=600, max_rounds=6)
    assert degrees(result) > 2
    assert min(result.points_used) > 500
    assert "pulled the source off" in result.warnings[-1]


def test_a_coarse_epsilon_blurs_the_plan_and_lets_the_infeasible_method_oversend(run):
    fine, coarse = (run(epsilon=epsilon, points=400, max_rounds=4) for epsilon in (0.01, 3))
    assert degrees(coarse) > 2 * degrees(fine)
    assert coarse.solve.feasible
    assert run(method="sinkhorn-infeasible", epsilon=3, max_rounds=1).solve.excess > 1e-3


def test_a_relative_accuracy_is_met(run):
    assert run(rtol=0.1, points=300, max_rounds=1).solve.relative_gap <= 0.1


def test_a_sweep_holds_the_pose_up_to_the_overlap_and_loses_it_beyond(run):
    states = {state.alpha: state for state in sweep_alpha(run(points=300), [0, 0.2, 0.4, 0.9])}
    assert list(states) == [0.4, 0.2, 0, 0.9]
    assert max(degrees(states[alpha]) for alpha in (0, 0.2, 0.4)) < 1 < degrees(states[0.9])
    assert states[0.2].solve.problem.alpha == 0.2
    assert states[0.2].residual < states[0.4].residual < states[0.9].residual


def test_the_paper_loop_ends_where_it_did_in_the_first_release():
    pair = cloud_pair(points=1500)
    options = {"variant": "paper", "start": "identity", "points": 50, "max_rounds": 6, "max_iter": 50}
    first_row = register(pair.source, pair.target, **options).transform[0]
    np.testing.assert_allclose(first_row, [0.98063528, -0.04156769, 0.19138070, -0.48439657], atol=1e-6)
