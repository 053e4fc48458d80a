from dataclasses import fields, replace

import numpy as np
import pytest

from potcore import Problem, solve
from potcore.certificate import Duals
from potcore.solvers import PAPER, TUNED, stepper
from tests.truth import check, highs

PROBLEM = Problem([0.6, 0.4], [0.5, 0.3], [[0.1, 0.9], [0.5, 0.3]], alpha=0.7)
START, GAMMA = Duals(np.array([0.1, 0.2]), np.array([0.3, 0.0]), -0.5), 0.1


def first_step(method):
    lines = []
    stepper(
        PROBLEM, method, gamma=GAMMA, start=START, observe=lambda line, **values: lines.append((line, values))
    ).step()
    return lines


@pytest.mark.parametrize(("method", "name"), [("apdagd", "lam"), ("dual-extrapolation", "prices")])
def test_the_first_point_is_the_start(method, name):
    np.testing.assert_allclose(np.hstack(first_step(method)[0][1][name]), np.hstack(START), atol=1e-8)


def test_sinkhorns_lines_meet_one_marginal_each():
    (_, rows), (_, columns) = first_step("sinkhorn")
    for (y, z, t), axis, marginal in [(rows["prices"], 1, PROBLEM.r), (columns["prices"], 0, PROBLEM.c)]:
        plan = np.exp(-(PROBLEM.cost + y[:, None] + z + t) / GAMMA - 1)
        np.testing.assert_allclose(plan.sum(axis=axis) + np.exp(-(z, y)[axis] / GAMMA - 1), marginal)


@pytest.mark.parametrize("switch", [field.name for field in fields(PAPER)[1:]])
def test_each_switch_is_sound_alone_and_left_out(switch):
    optimum = highs(PROBLEM)
    for method in ("sinkhorn", "apdagd", "bregman", "dual-extrapolation"):
        for variant in (replace(PAPER, **{switch: True}), replace(TUNED, **{switch: False})):
            check(solve(PROBLEM, method, variant=variant, epsilon=0.01, max_iter=8), optimum)
