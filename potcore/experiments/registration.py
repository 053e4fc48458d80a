"""The four registration panels: the start, OT, infeasible Sinkhorn and APDAGD."""

import numpy as np

from potcore.adaptation import APPROACHES
from potcore.experiments.bench import Bench, Experiment
from potcore.experiments.exhibits import Clouds
from potcore.experiments.report import Claim, Finding, Steps, Table
from potcore.registration import Settings, pose_error, prepare, registration_steps
from potcore.registration.rigid import move
from potcore.samples.clouds import cloud_pair

PANELS = {name: approach for name, approach in APPROACHES.items() if approach.method}
#: Far more than a round needs. The loop's default would stop APDAGD early in every round, and Sinkhorn in fewer.
ROUND_ITERATIONS = 20_000
#: Source points, rounds and epsilon.
SIZES = {"quick": (80, 300, 0.02), "paper": (200, 600, 0.01)}


def judge(ot: float, sinkhorn: float, apdagd: float, sinkhorn_violation: float) -> tuple[Finding, Finding]:
    """From each one's error, as a share of the target's diagonal."""
    return (
        Finding(f"{apdagd:.1%} with APDAGD against {ot:.1%} with OT.", apdagd <= ot / 2),
        Finding(
            f"{apdagd:.1%} against {sinkhorn:.1%}. Sinkhorn's largest violation was {sinkhorn_violation:.0e}.",
            apdagd <= 0.9 * sinkhorn,
        ),
    )


def _steps(bench: Bench) -> Steps:
    points, rounds, epsilon = SIZES[bench.size]
    bench.tasks = len(PANELS)
    pair = cloud_pair(seed=bench.seed)
    source, target, truth = pair.source, pair.target, pair.transform
    diagonal = np.linalg.norm(np.ptp(target, axis=0))

    def show(name: str, label: str, transform: np.ndarray) -> float:
        moved = move(transform, source)
        error = float(np.sqrt(np.mean(np.sum((moved - move(truth, source)) ** 2, axis=1))) / diagonal)
        bench.exhibits[name] = Clouds(f"{label}: {error:.1%} off", moved, target)
        return error

    show("start", "At the start", np.eye(4))
    yield
    scene = prepare(source, target)
    errors, violations, rows = {}, {}, []
    for number, (name, (label, method, partial)) in enumerate(PANELS.items()):
        assert method is not None
        settings = Settings(
            alpha=1,
            method=method,
            variant="paper",
            start="identity",
            balanced=not partial,
            points=points,
            max_rounds=rounds,
            epsilon=epsilon,
            max_iter=ROUND_ITERATIONS,
        )
        for result in registration_steps(scene, settings, cancel=bench.cancel):
            bench.label, bench.done = f"{label}, round {len(result.rounds)}", number + len(result.rounds) / rounds
            errors[name] = show(name, label, result.transform)
            yield
        if any(step.iterations >= ROUND_ITERATIONS for step in result.rounds):
            bench.cut_short.append(label)
        degrees, _ = pose_error(result.transform, truth, source, target)
        violations[name] = max(step.violation for step in result.rounds)
        rows.append(
            [label, f"{errors[name]:.2%}", f"{degrees:.1f}°", str(len(result.rounds)), f"{violations[name]:.0e}"]
        )
    findings = judge(errors["ot"], errors["infeasible"], errors["apdagd"], violations["infeasible"])
    return findings, Table(["Plan", "Error", "Rotation error", "Rounds", "Largest violation"], rows)


REGISTRATION = Experiment(
    name="registration",
    label="Registration",
    title="Registration of a cropped cloud",
    claims=(
        Claim("Partial transport aligns a cropped cloud much better than OT.", "APDAGD has at most half OT's error."),
        Claim("APDAGD aligns it better still than infeasible Sinkhorn.", "Its error is at least 10% smaller."),
    ),
    method="The paper's loop alternates a plan and a rigid fit while γ shrinks, with no search or polish. The error is "
    "the root-mean-square distance of the source's points from their true places, over the target's diagonal.",
    data="A rabbit modeled in code stands in for the paper's. As there, the source keeps 45% of it. We turn it by 30° "
    "and shift it by a quarter of the diagonal.",
    differences="Every point weighs the same, so that the paper's mass matches all of the smaller cloud, once. That "
    "leaves one dummy empty, and so the older rounding has no corner to leak into. The paper's weights, 1/m and 1/n, "
    "would match less than half of it. Each round starts from the last plan. The paper's stopping rule "
    "is seldom met while γ still shrinks, so the rounds are limited. Its text gives no ε or number of points.",
    sizes={size: "about {} source points, up to {} rounds, ε = {:g}".format(*SIZES[size]) for size in SIZES},
    seeded=True,
    exhibits=("start", *PANELS),
    steps=_steps,
)
