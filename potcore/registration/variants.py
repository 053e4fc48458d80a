"""How the paper's loop and the tuned loop differ: their samples, their problems, their fits and their tests."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial.distance import cdist

from potcore.arrays import Array
from potcore.problem import Problem
from potcore.registration.fitting import fit_routes
from potcore.registration.overlap import ResidualCurve
from potcore.registration.rigid import fit_plan, move
from potcore.registration.samples import Samples
from potcore.registration.scene import Scene
from potcore.registration.settings import Settings
from potcore.solvers.result import Result

PAPER_GAMMA = 0.004 / 0.25**2  # the paper's gamma, relative to the squared size of its bunny
ANNEALING = 0.99  # of gamma, each round
PAPER_TOLERANCE = 1e-6  # on the change of the rotation matrix

COARSEST, REFINEMENT = 200, 3  # the fewest points of a level, and the ratio of one level's to the last one's
ALL_POINTS = 200  # in larger clouds, differences of density would count as area
UNIT_SPACINGS = 2.0  # the tuned loop's unit of length
UNIT_TRAVELS = 4.0  # while mass travels farther than a unit over this, the accuracy follows its travel
OLD_DUMMY_COST = 1.1  # in units of cost, for infeasible Sinkhorn

# The loop is at rest once no point moves by this share of the spacing: in one round, or net over several.
REST, ROUGH_REST, NET_REST, NET_ROUNDS = 0.003, 0.03, 0.05, 5


@dataclass(frozen=True)
class Situation:
    """What a round starts from."""

    settings: Settings
    samples: Samples
    pose: Array
    alpha: float
    number: int
    last: Result | None  # the previous plan between these samples


@dataclass(frozen=True)
class Task:
    """A round's problem, the solver's options, and the problem's unit of cost as a squared working length."""

    problem: Problem
    options: dict[str, Any]
    unit: float


@dataclass(frozen=True)
class Variant:
    #: The numbers of points to transport, level by level.
    levels: Callable[[Scene, Settings, ResidualCurve], list[int]]
    #: The larger cloud has at most this many times as many.
    larger_share: float
    #: At a level's number of points, the size up to which the clouds are transported as they are.
    keep_all: Callable[[int], int]
    task: Callable[[Situation], Task]
    #: The pose that fits a plan.
    fit: Callable[[Situation, Result], Array]
    #: Whether a level is done, from the poses that it has gone through.
    at_rest: Callable[[Situation, list[Array]], bool]


def _weights(samples: Samples, settings: Settings) -> tuple[Array, Array]:
    """Every point weighs the same, since it stands for the same area. Ordinary transport evens the totals."""
    m, n = len(samples.source), len(samples.target)
    if settings.balanced:
        return np.full(m, 1 / m), np.full(n, 1 / n)
    return np.full(m, 1 / max(m, n)), np.full(n, 1 / max(m, n))


def _accuracy(settings: Settings, epsilon: float) -> dict[str, Any]:
    return {"epsilon": epsilon} if settings.rtol is None else {"rtol": settings.rtol}


def _points_rest(now: Situation, poses: list[Array]) -> bool:
    """An approximate plan makes the pose jitter, so the net motion of several rounds counts too."""

    def motion(earlier: Array) -> float:
        steps = move(poses[-1], now.samples.source) - move(earlier, now.samples.source)
        return float(np.linalg.norm(steps, axis=1).max()) / now.samples.spacing

    is_rough = now.settings.polishes or now.samples.count < now.settings.point_count
    if motion(poses[-2]) < (ROUGH_REST if is_rough else REST):
        return True
    return len(poses) > NET_ROUNDS and motion(poses[-1 - NET_ROUNDS]) < NET_REST


def _paper_task(now: Situation) -> Task:
    """Squared distances over the largest, at a gamma that shrinks from round to round."""
    settings, samples = now.settings, now.samples
    size = max(float((np.ptp(points, axis=0) ** 2).sum()) for points in (samples.source, samples.target)) or 1.0
    gamma = settings.gamma
    if gamma is None:  # after the search, the paper's blur would undo what was found
        gamma = samples.spacing**2 / (4 * size) if settings.searches else PAPER_GAMMA
    squares = cdist(move(now.pose, samples.source), samples.target, "sqeuclidean")
    unit = float(squares.max()) or 1.0
    options = {"gamma": gamma * ANNEALING ** (now.number - 1) * size / unit, "dummy_cost": settings.dummy_cost}
    problem = Problem(*_weights(samples, settings), squares / unit, alpha=now.alpha)
    return Task(problem, options | _accuracy(settings, settings.epsilon), unit)


def _paper_fit(now: Situation, result: Result) -> Array:
    return fit_plan(now.samples.source, now.samples.target, result.plan) if result.plan.any() else now.pose


def _paper_rest(now: Situation, poses: list[Array]) -> bool:
    if now.settings.polishes:
        return _points_rest(now, poses)
    return now.number > 1 and bool(np.linalg.norm((poses[-1] - poses[-2])[:-1, :-1]) < PAPER_TOLERANCE)


def _tuned_levels(scene: Scene, settings: Settings, curve: ResidualCurve) -> list[int]:
    """Coarse to fine, but no coarser than the distance that mass has to travel: that would blur a good pose."""
    alpha = 1.0 if settings.balanced else settings.alpha or curve.suggested_alpha
    voxels = min(len(scene.source.points), len(scene.target.points))
    travel = curve.reach(alpha) / scene.scale
    counts = [settings.point_count]
    while counts[0] >= REFINEMENT * COARSEST:
        spacing = scene.voxel * (voxels / counts[0]) ** (1 / (scene.dimension - 1))
        if travel < UNIT_SPACINGS * spacing and not settings.balanced:
            break
        counts.insert(0, counts[0] // REFINEMENT)
    return counts


def _tuned_task(now: Situation) -> Task:
    """Squared distances between the two point sets, with a mass of 1, so that a plan's cost is its mean cost."""
    settings, samples = now.settings, now.samples
    length = UNIT_SPACINGS * samples.spacing
    source, target = move(now.pose, samples.source) / length, samples.target / length
    r, c = _weights(samples, settings)
    mass = now.alpha * min(r.sum(), c.sum())
    problem = Problem(r / mass, c / mass, cdist(source, target, "sqeuclidean"), alpha=now.alpha)
    # Both are lower bounds on the mean cost. A plan's own cost would feed its blur back into the accuracy.
    typical = max(samples.nearest_cost(now.pose, now.alpha) / length**2, now.last.lower_bound if now.last else 0.0)
    coarseness = max(UNIT_TRAVELS**2 * typical, 1.0)
    options = _accuracy(settings, settings.epsilon * coarseness)
    if settings.gamma is not None:
        options["gamma"] = settings.gamma * ANNEALING ** (now.number - 1) * coarseness
    if settings.dummy_cost is not None:
        options["dummy_cost"] = settings.dummy_cost * coarseness
    elif settings.method == "sinkhorn-infeasible":
        options["dummy_cost"] = OLD_DUMMY_COST * coarseness
    return Task(problem, options, length**2)


def _tuned_fit(now: Situation, result: Result) -> Array:
    return fit_routes(now.samples, now.pose, coo_array(result.plan), scale=now.settings.scale)


VARIANTS = {
    "paper": Variant(
        levels=lambda scene, settings, curve: [settings.point_count],
        larger_share=2.5,
        keep_all=lambda count: count,
        task=_paper_task,
        fit=_paper_fit,
        at_rest=_paper_rest,
    ),
    "tuned": Variant(
        levels=_tuned_levels,
        larger_share=3,
        keep_all=lambda count: min(count, ALL_POINTS),
        task=_tuned_task,
        fit=_tuned_fit,
        at_rest=_points_rest,
    ),
}
