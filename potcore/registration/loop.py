"""The paper's loop (after Qin et al. 2022): a partial transport plan, the rigid motion that fits it, and again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from potcore.arrays import Array
from potcore.problem import Problem
from potcore.registration.overlap import residual_curve
from potcore.registration.rigid import angle_between, fit_plan, invert, move
from potcore.registration.sampling import common_voxel_size, voxel_means
from potcore.registration.scene import Scene
from potcore.registration.settings import Settings
from potcore.solvers.result import Result

PAPER_GAMMA = 0.004 / 0.25**2  # the paper's gamma, relative to the squared size of its bunny
PAPER_ANNEALING = 0.99
PAPER_TOLERANCE = 1e-6  # on the change of the rotation matrix


@dataclass(frozen=True)
class Round:
    """One plan and one fit. Lengths are in the files' units, and `cost` in units of the round's largest cost."""

    number: int
    transform: Array  # after the fit
    turn: float  # degrees that the fit turned the source
    shift: float  # distance that it moved the source's centroid
    alpha: float
    residual: float  # root-mean-square distance that the plan's mass travels
    iterations: int
    cost: float
    violation: float
    excess: float


@dataclass(frozen=True)
class Progress:
    """The loop at one moment: the pose, the latest plan between the two samples, and the rounds finished."""

    pose: Array
    source: Array
    target: Array
    spacing: float
    solve: Result
    rounds: tuple[Round, ...]
    settled: bool = False


def _samples(scene: Scene, pose: Array, count: int) -> tuple[Array, Array, float]:
    """About `count` points of the smaller cloud, the other at the same density, and their spacing."""
    source, target = scene.source.dense, scene.target.dense
    if max(len(source), len(target)) <= count:
        return source, target, scene.voxel
    voxel = common_voxel_size((source, target), smaller=count, larger=round(2.5 * count))
    return move(invert(pose), voxel_means(move(pose, source), voxel)[0]), voxel_means(target, voxel)[0], voxel


def _cost_ceiling(squares: Array, alpha: float, previous: Progress | None, ceiling: float, spacing: float) -> float:
    """Where to cap the squared distances: at 16 times the mean that mass travels, so four times as far.

    Near the answer the costs that matter are a ten-thousandth of the largest. With the cap as the unit of cost,
    epsilon follows the residual, not the size of the clouds.
    """
    if previous is None:
        nearest = np.sort(squares.min(axis=int(squares.shape[0] <= squares.shape[1])))
        typical = nearest[: max(round(alpha * len(nearest)), 1)].mean()
    else:
        typical = ceiling * previous.solve.cost / previous.solve.problem.mass
    return max(16 * float(typical), (2 * spacing) ** 2)


def transport_loop(
    scene: Scene, pose: Array, settings: Settings, solver: Callable[..., Iterator[Result]]
) -> Iterator[Progress]:
    """Run the loop from `pose`, yielding each snapshot that `solver` yields and then each finished round."""
    source, target, spacing = _samples(scene, pose, settings.points)
    m, n = len(source), len(target)
    r, c = (
        np.full(m, 1 / (m if settings.balanced else max(m, n))),
        np.full(n, 1 / (n if settings.balanced else max(m, n))),
    )
    paper = settings.variant == "paper"
    ceiling = max(float(np.ptp(points, axis=0) @ np.ptp(points, axis=0)) for points in (source, target)) or 1.0
    gamma = settings.gamma
    if paper and gamma is None:  # after the search, the paper's blur would undo what was found
        gamma = spacing**2 / (4 * ceiling) if settings.searches else PAPER_GAMMA
    alpha = 1.0 if settings.balanced or settings.alpha is None else settings.alpha
    progress: Progress | None = None
    rounds: tuple[Round, ...] = ()
    recent: list[Array] = []

    for number in range(1, settings.round_limit + 1):
        if settings.alpha is None and not settings.balanced and (number == 1 or not settings.searches):
            alpha = residual_curve(scene, pose).suggested_alpha
        moved = move(pose, source)
        squares = cdist(moved, target, "sqeuclidean")
        if paper:
            unit, cost = squares.max() or 1.0, squares
        else:
            unit = ceiling = _cost_ceiling(squares, alpha, progress, ceiling, spacing)
            cost = np.minimum(squares, ceiling)
        for result in solver(
            Problem(r, c, cost / unit, alpha=alpha),
            settings.method,
            epsilon=settings.epsilon,
            variant=settings.variant,
            max_iter=settings.iteration_limit,
            gamma=None if gamma is None else gamma * ceiling / unit,
            dummy_cost=settings.dummy_cost,
            warm_start=progress.solve if progress else None,
        ):
            if result.status == "running":
                yield Progress(pose, source, target, spacing, result, rounds)

        plan = result.plan
        pulls = plan if paper else plan * (squares < ceiling)  # a capped cost does not change with the pose
        previous, pose = pose, fit_plan(source, target, pulls) if pulls.any() else pose
        steps = move(pose, source) - moved
        rounds += (
            Round(
                number=number,
                transform=scene.to_files(pose),
                turn=float(angle_between(pose, previous)),
                shift=float(np.linalg.norm(steps.mean(axis=0))) * scene.scale,
                alpha=alpha,
                residual=float(np.sqrt(np.vdot(plan, squares) / plan.sum())) * scene.scale,
                iterations=result.iterations,
                cost=result.cost,
                violation=result.violation,
                excess=result.excess,
            ),
        )
        if paper and not settings.polishes:
            settled = np.linalg.norm((pose - previous)[:-1, :-1]) < PAPER_TOLERANCE and number > 1
        else:
            # An approximate plan makes the pose jitter, so also look at the net motion of several rounds.
            recent = [*recent[-4:], moved]
            step, net = (np.linalg.norm(moved + steps - earlier, axis=1).max() for earlier in (moved, recent[0]))
            settled = step < spacing * (0.03 if settings.polishes else 0.003) or (number >= 5 and net < spacing * 0.05)
        progress = Progress(pose, source, target, spacing, result, rounds, bool(settled))
        yield progress
        if settled:
            return
        if gamma is not None:
            gamma *= PAPER_ANNEALING
