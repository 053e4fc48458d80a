"""The pictures of a plan, for each kind of problem."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from potcore import Result
from potcore.arrays import Array
from potcore.curve import MassCurve
from potcore.io import Points
from potcore.plots import plan as plots
from potcore.plots.marks import moved_opacity
from potcore.plots.mass_curve import mass_curve_figure
from potcore.plots.points import CAPTION, main_routes, moved_shares, points_figure, points_thumbnail, projected
from potcore.plots.style import SOURCE, TARGET, Figure, algorithm_name
from potcore.ui.cache import cached
from potcore.ui.cloud import DrawnCloud, cloud_points, cloud_view, drawn_cloud
from potcore.ui.panels import Content, data_url, filmstrip, table
from potcore.ui.recording import is_recording
from potcore.views.playground.inputs.clouds import PREVIEW_POINTS, Clouds
from potcore.views.playground.inputs.plane import FARTHEST, MOST_POINTS, Plane
from potcore.views.playground.inputs.samples import GrayImages, Mixtures
from potcore.views.playground.inputs.scene import Scene
from potcore.views.playground.inputs.tables import Own

LISTED_ROUTES = 50
#: A mass below this share of the total is the blur of an entropic plan.
TRACE = 1e-4


def page_data(scene: Scene) -> dict[str, Any]:
    """The board's own content: the points that the editor starts from."""
    if not isinstance(scene, Plane):
        return {}
    source, target = scene.sets
    limits = {"most": MOST_POINTS, "farthest": FARTHEST, "editable": not is_recording()}
    return {"handles": {"source": source, "target": target, "colors": [SOURCE, TARGET], **limits}}


def job_data(scene: Scene) -> dict[str, Any]:
    """What a job sends once, for all its pictures."""
    if isinstance(scene, Clouds) and not _is_small_and_flat(scene):
        return {"points": cloud_points(*cached(_space, scene).clouds)}
    return {}


def plan_panels(scene: Scene, result: Result) -> dict[str, Any]:
    """The panels `plan` and `view`."""
    return {"plan": _matrix(scene, result), "view": _view(scene, result)}


def sweep_panels(curve: MassCurve, strip: dict[float, str], *, sampled: bool, reach: float) -> dict[str, Any]:
    """The panels `filmstrip`, from a thumbnail for some alphas, and `curve`. No alpha beyond `reach` has a plan."""
    title = "The best plan at each α"
    if not curve.optimal:
        gap = (curve.costs - curve.lower_bounds).max()
        title = f"A plan at each α, at most {gap:.2g} dearer than the best"
    remark = f", for a sample of {PREVIEW_POINTS} points a side" if sampled else ""
    if round(reach, 9) < 1:
        remark += f". The allowed routes end at α = {reach:.3g}."
    figure = mass_curve_figure(curve)
    figure["layout"]["title"]["text"] += remark
    return {"filmstrip": filmstrip(list(strip), list(strip.values()), title=title + remark), "curve": figure}


def thumbnail(scene: Scene, result: Result) -> str:
    picture: Image.Image
    match scene:
        case Plane():
            picture = points_thumbnail(*scene.sets, result.problem, result.plan)
        case Clouds():
            source, target = projected([side.points for side in scene.sets()], 2)
            picture = points_thumbnail(source, target, result.problem, result.sparse_plan)
        case GrayImages():
            picture = plots.images_thumbnail(result.problem, result.plan)
        case _:
            picture = plots.plan_thumbnail(result.plan)
    pixels = np.asarray(picture)
    return data_url(pixels[..., :3], pixels[..., 3])


def _matrix(scene: Scene, result: Result) -> Figure:
    problem = result.problem
    plan = result.sparse_plan if isinstance(scene, Clouds) else result.plan
    moved = plan.sum()
    stays = max(round(problem.r.sum() - moved, 12), 0)
    title = f"{algorithm_name(result.method, result.variant)} moves {moved:.4g}; {stays:.4g} stays behind"
    if isinstance(scene, Own):
        forbidden = np.isinf(problem.cost)
        labels = _bin_labels(scene)
        return plots.plan_figure(
            problem, plan, title=title, labels=labels, forbidden=forbidden if forbidden.any() else None
        )
    if not isinstance(scene, Clouds):
        return plots.plan_figure(problem, plan, title=title)
    if max(problem.shape) <= plots.CELLS:
        return plots.plan_figure(problem, plan, title=title, labels=list(map(_point_labels, scene.sets())))
    # Blocks of points in a file's order would all look alike.
    figure = plots.plan_figure(problem, plan, title=title, order=cached(_space, scene).orders)
    for axis, side in (("yaxis", "source"), ("xaxis", "target")):
        figure["layout"][axis]["title"] = {"text": f"{side} points, along the main axis"}
    return figure


def _view(scene: Scene, result: Result) -> Content:
    match scene:
        case Mixtures():
            return plots.histograms_figure(result.problem, result.plan)
        case GrayImages():
            return plots.images_figure(result.problem, result.plan)
        case Plane():
            return _editor(result)
        case Clouds():
            return _among_points(scene, result)
    assert isinstance(scene, Own)
    return _routes_table(scene, result)


def _editor(result: Result) -> Content:
    """Drawn by static/panels/editor.js, on the points of `page_data`."""
    problem, plan = result.problem, result.plan
    opacities = [moved_opacity(shares) for shares in moved_shares(problem, plan)]
    return {"kind": "editor", "title": CAPTION, "opacities": opacities, "routes": main_routes(problem, plan)}


def _bin_labels(scene: Own) -> list[list[str]]:
    problem, *labels = scene.labeled()
    return [list(names or map(str, range(1, length + 1))) for names, length in zip(labels, problem.shape, strict=True)]


def _routes_table(scene: Own, result: Result) -> Content:
    problem, plan = result.problem, result.plan
    sources, targets = _bin_labels(scene)
    used = np.flatnonzero(plan > TRACE * plan.max())
    largest = used[np.argsort(-plan.flat[used], kind="stable")[:LISTED_ROUTES]]
    rows = [
        [sources[i], targets[j], f"{plan[i, j]:.4g}", f"{problem.cost[i, j]:.4g}"]
        for i, j in zip(*np.unravel_index(largest, plan.shape), strict=True)
    ]
    return table(["From", "To", "Mass", "Unit cost"], rows, title="The largest routes")


def _point_labels(side: Points) -> list[str]:
    """A point's label, or else its row in the table, from 1."""
    numbers = (side.rows + 1).astype(str)
    return (numbers if side.labels is None else np.where(side.labels == "", numbers, side.labels)).tolist()


def _is_small_and_flat(scene: Clouds) -> bool:
    sets = replace(scene, sampled=False).sets()
    return all(len(side.points) <= PREVIEW_POINTS and len(side.columns) <= 2 for side in sets)


class Space(NamedTuple):
    """Where a scene's points are drawn. A sample of a scene is drawn among all of that scene's points."""

    places: list[Array]
    clouds: list[DrawnCloud]
    #: For each probe of a cloud, the point whose values it shows.
    nearest: list[np.ndarray]
    #: The points in their order along the main axis.
    orders: list[np.ndarray]


def _space(scene: Clouds) -> Space:
    whole = [side.points for side in replace(scene, sampled=False).sets()]
    own = [side.points for side in scene.sets()]
    axes = 2 if whole[0].shape[1] <= 2 else 3
    clouds = [drawn_cloud(points) for points in projected(whole, axes)]
    places = list(projected(own, axes, like=whole))
    nearest = [KDTree(points).query(cloud.probes)[1] for points, cloud in zip(places, clouds, strict=True)]
    return Space(places, clouds, nearest, [points[:, 0].argsort() for points in projected(own, 1)])


def _among_points(scene: Clouds, result: Result) -> Content:
    problem, plan = result.problem, result.sparse_plan
    (source, target), clouds, nearest, _ = cached(_space, scene)
    if _is_small_and_flat(scene):
        return points_figure(source, target, problem, plan, labels=list(map(_point_labels, scene.sets())))
    sent, received = (shares[rows] > 0.5 for shares, rows in zip(moved_shares(problem, plan), nearest, strict=True))
    starts = nearest[0][sent]
    ends = plan[starts].argmax(axis=1) if len(starts) else starts
    dimension = len(scene.sets()[0].columns)
    title = CAPTION if dimension <= 3 else f"{CAPTION} On 3 main axes of {dimension}."
    links = source[starts], target[ends]
    return cloud_view(clouds[0], clouds[1], title=title, matches=(sent, received), links=links, tools=False)
