"""Every registered method, in every variant, against an independent optimum."""

import functools

import pytest

from potcore import METHODS, solve
from tests.truth import REFERENCE_PROBLEMS, awkward, check, generated, highs, made, reference

RUNS = [
    (name, variant)
    for name, method in METHODS.items()
    for variant in (("tuned", "paper") if method.has_variants else ("paper",))
]
CERTIFIED_AT = {
    "sinkhorn": (1e-2, 1e-3, 1e-4),
    "apdagd": (1e-2, 1e-3, 1e-4),
    "bregman": (1e-2, 1e-3, 1e-4),
    "dual-extrapolation": (1e-2,),
}


@functools.cache
def solved(seed):
    problem = generated(seed)
    return problem, highs(problem)


@pytest.fixture(scope="module", params=[*REFERENCE_PROBLEMS, 0.0, 0.7, 1.0])
def case(request):
    problem = made(request.param) if request.param in REFERENCE_PROBLEMS else awkward(request.param)
    return problem, highs(problem)


def test_exact_agrees(case):
    problem, optimum = case
    result = solve(problem, epsilon=1e-9)
    check(result, optimum)
    assert result.status == "certified"
    assert result.cost == pytest.approx(optimum, abs=1e-9)


@pytest.mark.parametrize("name", REFERENCE_PROBLEMS)
def test_the_reference_problems_are_solved(data_dir, name):
    problem = reference(data_dir, name)
    for method in ("exact", "sinkhorn", "apdagd", "bregman"):
        result = solve(problem, method)
        check(result, highs(problem))
        assert result.status == "certified"


@pytest.mark.parametrize(("method", "variant"), RUNS)
@pytest.mark.parametrize(("epsilon", "max_iter"), [(1e-2, 1), (1e-5, 1), (1e-5, 30)])
def test_a_run_stopped_early_is_sound(case, method, variant, epsilon, max_iter):
    problem, optimum = case
    check(solve(problem, method, variant=variant, epsilon=epsilon, max_iter=max_iter), optimum)


@pytest.mark.parametrize("method", ["sinkhorn", "apdagd", "bregman"])
def test_paper_variants_end_within_epsilon(case, method):
    problem, optimum = case
    result = solve(problem, method, variant="paper", epsilon=1e-2)
    check(result, optimum)
    assert result.status in ("certified", "converged")
    assert result.cost - optimum <= 1e-2


@pytest.mark.parametrize(("method", "epsilon"), [(m, e) for m, levels in CERTIFIED_AT.items() for e in levels])
def test_tuned_variants_are_certified(case, method, epsilon):
    problem, optimum = case
    result = solve(problem, method, epsilon=epsilon)
    check(result, optimum)
    assert result.status == "certified"
    if (method, epsilon) == ("apdagd", 1e-3):
        assert result.iterations <= 1000


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.feasible])
def test_no_certificate_is_wrong_on_generated_problems(method):
    levels = CERTIFIED_AT.get(method, (1e-2,))
    for seed in range(300):
        problem, optimum = solved(seed)
        result = solve(problem, method, epsilon=levels[seed % len(levels)])
        check(result, optimum)
        assert result.status == "certified", seed
        if method == "exact":
            assert result.cost == pytest.approx(optimum, abs=1e-9)


@pytest.mark.parametrize(("method", "variant"), RUNS)
def test_generated_problems_stay_finite_at_a_small_epsilon(method, variant):
    for seed in range(40):
        problem, optimum = solved(seed)
        check(solve(problem, method, variant=variant, epsilon=1e-5, max_iter=1 + seed), optimum)
