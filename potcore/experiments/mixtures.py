"""The convergence of APDAGD on two Gaussian mixtures."""

from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.gaps import SOLVED, results_table, solves_it
from potcore.experiments.report import Claim, Finding, Steps
from potcore.samples.problems import mixtures
from potcore.solvers import Result

EPSILONS = {"quick": 1e-2, "paper": 1e-3}
PAPER_ITERATIONS = 10_000
MIXTURE_DATA = "The paper's totals of 5 and 3, α = 0.9 and cost. It does not give its modes, so these are ours."


def judge_residual(result: Result) -> Finding:
    share = result.residual / result.problem.mass
    return Finding(f"From {result.history[0].residual:.2g} to {result.residual:.1e}, {share:.2%} of it.", share < 0.01)


def _steps(bench: Bench) -> Steps:
    bench.tasks = 2
    entrants = ("apdagd", "tuned"), ("apdagd", "paper")
    results, optimum = yield from bench.race(mixtures(), *entrants, epsilon=EPSILONS[bench.size])
    paper = results[-1]
    early = min(paper.history, key=lambda record: abs(record.iteration - PAPER_ITERATIONS))
    measured, holds = solves_it(paper, optimum)
    measured += f" The gap was {early.cost - optimum:.1e} at iteration {early.iteration:,}."
    findings = judge_residual(paper), Finding(measured, holds)
    return findings, results_table(results, optimum)


MIXTURES = Experiment(
    name="mixtures",
    label="Mixtures",
    title="Convergence of APDAGD on Gaussian mixtures",
    claims=(
        Claim(
            "APDAGD's iterates approach the constraints.", "The violation before rounding ends below 1% of the mass."
        ),
        Claim("Its rounded plan converges to the optimum.", SOLVED),
    ),
    method="APDAGD runs on 100 bins to its stopping rule. Our tuned variant runs too; it has no part in the verdict.",
    data=MIXTURE_DATA,
    differences=f"The paper plots {PAPER_ITERATIONS:,} iterations at ε = 0.001, and its text names no level that the "
    "errors reach. We run on to the stopping rule, and the thresholds are ours.",
    sizes={size: f"ε = {epsilon:g}" for size, epsilon in EPSILONS.items()},
    seeded=False,
    exhibits=("gap", "violation"),
    steps=_steps,
)
