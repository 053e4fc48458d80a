"""Registration beside Open3D and pycpd, with each stage switched off in turn, and at other units and sizes."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.harness import data_dir, in_child, table, timed, verdict
from benchmarks.registration_cases import Case, bunny_cases, other_cases, real_cases
from potcore.arrays import Array
from potcore.registration import Settings, pose_error, prepare, register, registration_steps
from potcore.registration.rigid import angle_between, move
from potcore.registration.search import search_poses
from potcore.samples.clouds import cloud_pair, shape_points

GROUPS = ("real, as stored", "real, rotated", "crop45", "noisy70", "other shapes")
OURS, TUNED_PEER = "POT Explorer, defaults", "Open3D FPFH + RANSAC + ICP, tuned"
Method = Callable[[Array, Array], Array]


class Outcome(NamedTuple):
    case: Case
    success: bool
    degrees: float
    seconds: float


def ours(source: Array, target: Array, **options: object) -> Array:
    return register(source, target, **options).transform


def without_transport(source: Array, target: Array, *, rounds: int | None) -> Array:
    """Descriptors matched to their nearest neighbors, and at most `rounds` rounds of the loop."""
    scene = prepare(source, target)
    *_, result = registration_steps(scene, Settings(max_rounds=rounds), candidates=search_poses(scene, transport=False))
    return result.transform


def methods() -> dict[str, tuple[Method, bool]]:
    """Each method, and whether it runs on every case. The quick run gives the rest every third case."""
    from benchmarks import registration_peers as peers

    return {
        OURS: (ours, True),
        TUNED_PEER: (peers.open3d_fpfh, True),
        "Open3D point-to-point ICP": (peers.open3d_icp, False),
        "pycpd, 300 points": (peers.coherent_point_drift, False),
        "Ours, no search": (partial(ours, start="identity", polish=True), False),
        "Ours, no transport loop": (partial(ours, max_rounds=0), False),
        "Ours, no polish": (partial(ours, polish=False), False),
        "Ours, descriptors matched by nearest neighbor": (partial(without_transport, rounds=None), False),
        "Ours, no partial transport at all": (partial(without_transport, rounds=0), False),
    }


def attempt(method: Method, case: Case) -> Outcome:
    transform, seconds = timed(lambda: method(case.source, case.target))
    degrees, shift = pose_error(transform, case.truth, case.source, case.target)
    return Outcome(case, degrees < 5 and shift < 0.05, degrees, seconds)


def successes(outcomes: list[Outcome], group: str) -> tuple[int, int]:
    results = [outcome.success for outcome in outcomes if outcome.case.group.startswith(group)]
    return sum(results), len(results)


def bunny_error(outcomes: list[Outcome]) -> float:
    return float(np.median([outcome.degrees for outcome in outcomes if ".ply > bun" in outcome.case.name]))


def median_seconds(outcomes: list[Outcome]) -> float:
    return float(np.median([outcome.seconds for outcome in outcomes]))


def overlap_rows(data: Path) -> tuple[list[list[str]], float]:
    rows, worst = [], 0.0
    for case in real_cases(data, 0):
        assert case.overlap is not None
        result = register(case.source, case.target)
        worst = max(worst, abs(result.overlap[0] - case.overlap[0]), abs(result.alpha - case.overlap[0]))
        rows.append([case.name, *(f"{share:.2f}" for share in (case.overlap[0], result.overlap[0], result.alpha))])
    return rows, worst


def frame_difference(data: Path) -> float:
    """The most that the rotation changes, in degrees, when the real pairs are in thousandths or moved to 1e7."""
    worst = 0.0
    for case in real_cases(data, 0):
        plain = ours(case.source, case.target)
        for factor, offset in ((1000, 0), (1, np.array([1e7, 5e6, 100]))):
            other = ours(case.source * factor + offset, case.target * factor + offset)
            worst = max(worst, float(angle_between(plain, other)))
    return worst


def large_seconds(count: int) -> float:
    """The time to register two clouds of `count` points and to move the whole source."""
    rng = np.random.default_rng(0)
    shape = shape_points("motorcycle")
    shape = shape[rng.integers(len(shape), size=3 * count)] + rng.normal(scale=0.002, size=(3 * count, 3))
    pair = cloud_pair(shape, points=count * 10 // 7, keep=0.7, keep_target=0.7, rotation=120)
    transform, seconds = timed(lambda: ours(pair.source, pair.target), repeats=3)
    if pose_error(transform, pair.transform, pair.source, pair.target)[0] > 5:
        raise RuntimeError(f"The clouds of {count:,} points were not registered.")
    return seconds + timed(lambda: move(transform, pair.source))[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="more cases, and every method on all of them")
    parser.add_argument("--seed", type=int, default=100, help="of the rotations and cuts")
    args = parser.parse_args()
    if (data := data_dir()) is None:
        return
    rotations, cuts, others = (10, 40, 8) if args.full else (4, 20, 2)
    cases = [
        *real_cases(data, rotations, args.seed),
        *bunny_cases(data, cuts, args.seed),
        *other_cases(data, others, args.seed),
    ]
    entries = methods()
    for method, _ in entries.values():  # imports and thread pools are not timed
        attempt(method, cases[-1])
    outcomes: dict[str, list[Outcome]] = {name: [] for name in entries}
    for index, case in enumerate(cases):
        for name, (method, always) in entries.items():
            if always or args.full or index % 3 == 0:
                outcomes[name].append(attempt(method, case))
    rows = [
        [
            name,
            *("{}/{}".format(*successes(runs, group)) for group in GROUPS),
            f"{bunny_error(runs):.2f}°",
            f"{median_seconds(runs):.2f}",
        ]
        for name, runs in outcomes.items()
    ]
    print(table(["method", *GROUPS, "median error, bunny pairs", "median seconds"], rows))
    overlaps, overlap_error = overlap_rows(data)
    print(table(["pair", "reference overlap", "estimated overlap", "alpha"], overlaps))

    targets = []
    for group, least in (("real", 0.97), ("crop45", 0.95), ("noisy70", 0.95)):
        good, total = successes(outcomes[OURS], group)
        targets.append([f"success on {group} at least {least:.0%}", f"{good}/{total}", verdict(good >= least * total)])
    (small, _), (large, megabytes) = in_child(large_seconds, 100_000), in_child(large_seconds, 1_000_000)
    for name, value, most in (
        ("median error on the bunny pairs, degrees", bunny_error(outcomes[OURS]), 0.3),
        ("largest error of overlap or alpha", overlap_error, 0.15),
        ("median time over tuned Open3D's", median_seconds(outcomes[OURS]) / median_seconds(outcomes[TUNED_PEER]), 1),
        ("change in millimeters or at 1e7, degrees", frame_difference(data), 0.01),
        ("time for 1,000,000 points over 100,000", large / small, 3),
        ("peak memory for 1,000,000 points, GB", megabytes / 1000, 2),
    ):
        targets.append([f"{name}: at most {most}", f"{value:.2g}", verdict(value <= most)])
    print(table(["target", "measured", ""], targets))


if __name__ == "__main__":
    main()
