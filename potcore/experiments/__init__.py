"""The paper's experiments, each with its claims and the rules that turn a run into a verdict."""

from collections.abc import Callable

from threadpoolctl import threadpool_limits

from potcore.errors import InputError
from potcore.experiments.adaptation import ADAPTATION
from potcore.experiments.bench import SIZES, Bench, Experiment
from potcore.experiments.color import COLOR
from potcore.experiments.dummy_cost import DUMMY_COST
from potcore.experiments.extrapolation import EXTRAPOLATION
from potcore.experiments.gaps import INFEASIBLE, REVISED
from potcore.experiments.mixtures import MIXTURES
from potcore.experiments.registration import REGISTRATION
from potcore.experiments.report import Report, Verdict
from potcore.experiments.runtime import RUNTIME
from potcore.experiments.scaling import SCALING

__all__ = ["EXPERIMENTS", "SIZES", "Bench", "Experiment", "Report", "Verdict", "find_experiment", "run_experiment"]

EXPERIMENTS = {
    experiment.name: experiment
    for experiment in (
        *(INFEASIBLE, REVISED, EXTRAPOLATION, RUNTIME, DUMMY_COST, MIXTURES, SCALING),
        *(COLOR, REGISTRATION, ADAPTATION),
    )
}


def find_experiment(name: str) -> Experiment:
    if name not in EXPERIMENTS:
        raise InputError(f"There is no experiment {name!r}; choose from {', '.join(EXPERIMENTS)}.")
    return EXPERIMENTS[name]


def run_experiment(
    name: str, *, size: str = "quick", seed: int = 0, watch: Callable[[Bench], None] | None = None
) -> Report:
    """Run one of `EXPERIMENTS` to its end. `watch` is called after every step."""
    bench = Bench(find_experiment(name), size=size, seed=seed)
    with threadpool_limits(1):  # The timed experiments read one thread's clock.
        for _ in bench:
            if watch:
                watch(bench)
    assert bench.report is not None
    return bench.report
