"""The pairs of clouds that the registration benchmark runs on, each with its true pose."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from potcore.arrays import Array
from potcore.io import read_cloud
from potcore.registration.rigid import invert, make_pose, move
from potcore.registration.sampling import sample_surface
from potcore.samples.clouds import cloud_pair, shape_points


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    source: Array
    target: Array
    truth: Array
    overlap: tuple[float, float] | None = None  # the shares of the source's and the target's points


@cache
def _points(path: Path) -> Array:
    return read_cloud(path).points


def real_cases(data: Path, rotations: int, seed: int = 0) -> Iterator[Case]:
    """Each real pair as stored, and with its source turned at random `rotations` times."""
    rng = np.random.default_rng(seed)
    for pair in json.loads((data / "scans" / "pairs.json").read_text()):
        source, target = (_points(data / "scans" / pair[side]) for side in ("source", "target"))
        name, truth = f"{pair['source']} > {pair['target']}", np.array(pair["transform"])
        overlap = pair["overlap"], pair["overlap_of_target"]
        yield Case("real, as stored", name, source, target, truth, overlap)
        for _ in range(rotations):
            turn = make_pose(Rotation.random(rng=rng).as_matrix(), np.zeros(3))
            yield Case("real, rotated", name, move(turn, source), target, truth @ invert(turn), overlap)


def cut_cases(name: str, shape: Array, count: int, seed: int = 0, group: str | None = None) -> Iterator[Case]:
    """`count` pairs each of crop45 and noisy70, turned by 30, 60 and 90 degrees and at random in turn."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        angle = (30, 60, 90, np.degrees(Rotation.random(rng=rng).magnitude()))[index % 4]
        crop = cloud_pair(shape, points=2000, keep=0.45, rotation=angle, seed=seed + index)
        noisy = cloud_pair(
            shape, points=2000, keep=0.7, keep_target=0.7, rotation=angle, noise=0.005, outliers=0.2, seed=seed + index
        )
        for kind, pair in (("crop45", crop), ("noisy70", noisy)):
            yield Case(group or kind, f"{name} {kind}", pair.source, pair.target, pair.transform)


def bunny_cases(data: Path, count: int, seed: int = 0) -> Iterator[Case]:
    return cut_cases("bunny", _points(data / "scans" / "bun_zipper.ply"), count, seed)


def other_cases(data: Path, count: int, seed: int = 0) -> Iterator[Case]:
    """The same cuts of a modeled figure, a stereo scan, a thin-legged mesh and a room."""
    spider = read_cloud(data / "clouds" / "spider.obj")
    assert spider.faces is not None
    shapes = {
        "rabbit": shape_points("rabbit"),
        "motorcycle": shape_points("motorcycle"),
        "spider": sample_surface(spider.points, spider.faces, 20_000),
        "room": _points(data / "scans" / "3dmatch_ref.npy"),
    }
    for name, shape in shapes.items():
        yield from cut_cases(name, shape, count, seed, "other shapes")
