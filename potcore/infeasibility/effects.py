"""The two applications, solved with the old rounding, with Round-POT and exactly.

Both Sinkhorn runs get the same epsilon, gamma and A, so what differs between them is owed to the rounding.
"""

from collections.abc import Iterator
from threading import Event

import numpy as np

from potcore.color import shrink
from potcore.color.pixels import Pixels
from potcore.errors import InputError
from potcore.infeasibility.problems import SOURCE_PHOTO, palettes, photo_pair
from potcore.infeasibility.setup import Setup
from potcore.registration import Registration, Settings, prepare, registration_steps
from potcore.samples.clouds import CloudPair, cloud_pair
from potcore.samples.images import load_photo
from potcore.solvers import Result

COMPARED = ("sinkhorn-infeasible", "sinkhorn", "exact")
POINTS, ROUNDS = 100, 100


def preview(name: str) -> Pixels:
    return shrink(load_photo(name), 420).pixels


def recolor(setup: Setup, method: str) -> tuple[Result, Pixels]:
    result = setup.solve(palettes(setup.alpha), method)
    return result, photo_pair().render(result.plan, preview(SOURCE_PHOTO))


def horses(seed: int) -> CloudPair:
    """Two crops of one silhouette, 15 degrees apart, for a loop that is local. They overlap by 0.82 or more."""
    return cloud_pair("horse", points=1500, keep=0.85, keep_target=0.85, rotation=15, shift=0.03, seed=seed)


def align(pair: CloudPair, setup: Setup, method: str, cancel: Event | None = None) -> Iterator[Registration]:
    """The paper's loop, after each round. It starts from the setup's gamma, and always smooths its marginals."""
    if setup.alpha == 0:
        raise InputError("At α = 0 no point is matched, so there is nothing to align; raise α.")
    settings = Settings(
        alpha=setup.alpha,
        method=method,
        variant="paper",
        epsilon=setup.epsilon,
        gamma=setup.gamma or setup.epsilon / (4 * np.log(POINTS)),
        dummy_cost=setup.dummy_cost,
        start="identity",
        points=POINTS,
        max_rounds=ROUNDS,
        max_iter=2000,
    )
    return registration_steps(prepare(pair.source, pair.target), settings, cancel=cancel)
