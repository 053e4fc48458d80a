import numpy as np

from potcore.certificate import lower_bound, repair
from tests.truth import generated, highs


def test_any_guess_is_repaired_to_feasible_duals_and_a_true_bound():
    rng = np.random.default_rng(0)
    for seed in range(60):
        problem = generated(seed)
        duals = repair(problem, rng.normal(size=problem.shape[0]) * rng.choice([0.01, 1, 1e9]))
        assert min(duals.y.min(), duals.z.min()) >= 0
        assert (problem.cost + duals.y[:, None] + duals.z + duals.t).min() >= -1e-15 * max(abs(duals.t), 10)
        assert lower_bound(problem, duals) <= highs(problem) + 1e-12
