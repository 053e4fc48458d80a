"""The Playground's jobs: the race at one alpha, the best plans at all of them, and the answer to a dragged point."""

import codecs
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from potcore import Result, solve
from potcore.curve import mass_curve_steps
from potcore.io import encode_table
from potcore.samples.problems import point_sets
from potcore.ui.jobs import Frame, Frames
from potcore.ui.race import Race
from potcore.views.playground.inputs.clouds import Clouds
from potcore.views.playground.inputs.plane import EditedPoints
from potcore.views.playground.inputs.scene import Scene
from potcore.views.playground.inputs.tables import Own
from potcore.views.playground.panels import job_data, plan_panels, sweep_panels, thumbnail

FILMSTRIP = 11
#: Up to this many cells, plans are computed ahead for this many alphas; beyond, for those of the filmstrip only.
FINE_CELLS, FINE_ALPHAS = 200**2, 51
ROUTES_AT_ONCE = 50_000


def race_frames(
    cancel: threading.Event,
    scene: Scene,
    alpha: float,
    methods: Sequence[str],
    variants: Sequence[str],
    options: dict[str, Any],
    shown: int,
) -> Frames:
    """`shown` is the index of the racer whose plan is drawn."""
    race = Race(scene.problem(alpha), methods, variants, cancel=cancel, **options)
    drawn = None
    for results in race:
        yield race.frame(**({} if results[shown] is drawn else plan_panels(scene, results[shown])))
        drawn = results[shown]
    return race


def alpha_frames(cancel: threading.Event, scene: Scene) -> Frames:
    """As far as the allowed routes let alpha go."""
    yield Frame(job_data(scene))
    preview = scene.preview()
    still = preview.problem(0)
    alphas = np.linspace(0, 1, FINE_ALPHAS if still.geometry.cells <= FINE_CELLS else FILMSTRIP)
    filmed = alphas[:: len(alphas) // (FILMSTRIP - 1)]
    reach = still.movable() / min(still.r.sum(), still.c.sum())
    strip = {}
    for curve in mass_curve_steps(still, alphas=alphas[alphas <= reach + 1e-12], cancel=cancel):
        alpha, result = curve.alphas[-1], curve.results[-1]
        yield Frame(plan_panels(preview, result), "a plan for each α", progress=alpha, alpha=alpha)
        if alpha in filmed:
            strip[alpha] = thumbnail(preview, result)
    yield Frame(sweep_panels(curve, strip, sampled=preview != scene, reach=reach))


def dragged_plan(question: object, alpha: float) -> dict[str, Any]:
    """The exact plan for the points that the editor has now. They change at each move, so nothing is cached."""
    scene = EditedPoints.of(question)
    return plan_panels(scene, solve(point_sets(*scene.sets, alpha=alpha), "exact"))


def plan_csv(scene: Scene, result: Result) -> Frames:
    """For point tables, a line for each route. Otherwise the matrix, with any labels that it came with."""
    if isinstance(scene, Clouds):
        return (yield from _routes_csv(scene, result))
    _, sources, targets = scene.labeled() if isinstance(scene, Own) else (None, None, None)
    header = list(targets or (f"target {index + 1}" for index in range(result.problem.shape[1])))
    if sources is None:
        return encode_table(header, result.plan.tolist())
    return encode_table(["", *header], ([name, *row] for name, row in zip(sources, result.plan.tolist(), strict=True)))


def _routes_csv(scene: Clouds, result: Result) -> Frames:
    """Points go by their rows in the tables, counted from 1 below the header."""
    routes = result.sparse_plan.tocoo()
    source, target = scene.sets()
    columns = {"source": source.rows[routes.row] + 1, "target": target.rows[routes.col] + 1, "mass": routes.data}
    for name, side, ends in (("source_label", source, routes.row), ("target_label", target, routes.col)):
        if side.labels is not None:
            columns[name] = side.labels.astype(object)[ends]
    parts = [encode_table(list(columns), [])]
    for first in range(0, routes.nnz, ROUTES_AT_ONCE):
        yield Frame(label="writing routes", progress=first / routes.nnz)
        lines = zip(*(values[first : first + ROUTES_AT_ONCE].tolist() for values in columns.values()), strict=True)
        parts.append(encode_table(list(columns), lines).partition(b"\n")[2])
    text = b"".join(parts)
    return text if text.isascii() else codecs.BOM_UTF8 + text
