"""The Python that gives what the lesson shows."""

from collections.abc import Sequence

from potcore.views.solvers.inputs import Numbers

BLUR_CODE = """
from potcore import solve
from potcore.duality.effort import GAMMAS, blurred, two_mixtures

problem = two_mixtures()
bound = solve(problem).lower_bound
for gamma in GAMMAS:
    result = blurred(problem, gamma)
    print(gamma, result.cost / bound - 1, result.iterations)
"""

TUNINGS_CODE = """
from potcore import solve
from potcore.duality.effort import TUNING_EPSILON, ladder, two_mixtures

for words, variant in ladder("sinkhorn"):  # Or "apdagd".
    print(words, solve(two_mixtures(), "sinkhorn", variant=variant, epsilon=TUNING_EPSILON).iterations)
"""


def paths_code(start: Numbers, gamma: float, methods: Sequence[str]) -> str:
    return f"""
from potcore.duality import Hill, follow, project, two_bakeries

hill = Hill(two_bakeries(total=1), gamma={gamma})
for method in {list(methods)}:
    path = follow(hill, method, start={start})
    print(method, project(path.trail).round(3), path.steps[0], sep="\\n")
"""


def prices_code(alpha: float, fees: Numbers) -> str:
    return f"""
from potcore import solve
from potcore.duality import bound_of, two_bakeries

problem = two_bakeries(alpha={alpha:g})
print("your bound:", bound_of(problem, fees={fees}))
result = solve(problem)
print("the solver's:", result.lower_bound, "from", result.duals, "for a plan that costs", result.cost)
"""


def rates_code(variant: str) -> str:
    return f"""
from potcore import solve
from potcore.duality.effort import EPSILONS, RATED, exponent, two_mixtures

method = "sinkhorn"  # Or "apdagd", or "dual-extrapolation".
results = [solve(two_mixtures(), method, variant=RATED[{variant!r}], epsilon=epsilon) for epsilon in EPSILONS]
print([result.iterations for result in results], exponent(results))
"""
