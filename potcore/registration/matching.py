"""Which points are matched, and to which: by a round's plan, or by distance at any alpha."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from potcore.arrays import Array
from potcore.registration.candidates import Candidates
from potcore.registration.loop import Progress
from potcore.registration.overlap import residual_curve
from potcore.registration.rigid import invert, move
from potcore.registration.sampling import some
from potcore.registration.scene import Scene

SHOWN_POINTS, SHOWN_LINKS = 1800, 120


@dataclass(frozen=True)
class Matching:
    """Samples of both clouds in the target's working frame. `distances` to the target are in the files' units."""

    source: Array
    target: Array
    distances: Array
    source_matched: NDArray[np.bool_]
    target_matched: NDArray[np.bool_]
    links: tuple[Array, Array]


@dataclass(frozen=True)
class Matches:
    """What a plan does at some points of each cloud.

    A share is the mass moved over the mass held around a point: from 0 to 1, and above 1 where a plan oversends.
    Before there is a plan, every share is 1 and the links are the search's matches.
    """

    source_share: Array
    target_share: Array
    distances: Array  # from each moved source point to the target, in the target's units
    links: tuple[Array, Array]  # a few matched source and target points, each in its own file's frame


def matches_at(
    scene: Scene, pose: Array, source: Array, target: Array, loop: Progress | None, search: Candidates | None
) -> Matches:
    """The matches at points of the two working frames."""
    distances = scene.target.tree.query(move(pose, source), eps=0.1)[0] * scene.scale
    if loop is None:
        links = search.matches_for(scene.to_files(pose)) if search else (source[:0], target[:0])
        return Matches(np.ones(len(source)), np.ones(len(target)), distances, _few(*links))

    def beside(points: Array, samples: Array, shares: Array) -> Array:
        return np.append(shares, 0)[KDTree(samples).query(points, distance_upper_bound=loop.spacing)[1]]

    plan, problem = csr_array(loop.solve.plan), loop.solve.problem
    sent, received = plan.sum(axis=1) / problem.r, plan.sum(axis=0) / problem.c
    senders = np.flatnonzero(sent >= 0.5)
    senders = senders[some(len(senders), SHOWN_LINKS)]
    links = scene.in_files(loop.source[senders], loop.target[plan[senders].toarray().argmax(axis=1)])
    return Matches(beside(source, loop.source, sent), beside(target, loop.target, received), distances, links)


def _few(starts: Array, ends: Array) -> tuple[Array, Array]:
    chosen = some(len(starts), SHOWN_LINKS)
    return starts[chosen], ends[chosen]


class Matcher:
    """Matchings of one scene at one pose between its working frames."""

    def __init__(self, scene: Scene, pose: Array) -> None:
        self.scene, self.pose = scene, pose
        self.source, self.target = move(pose, scene.source.sample(SHOWN_POINTS)), scene.target.sample(SHOWN_POINTS)
        distances, self.nearest = scene.target.tree.query(self.source, eps=0.1)
        self.distances = distances * scene.scale

    def unmatched(self, pairs: tuple[Array, Array] | None = None) -> Matching:
        """Both clouds in full, with links between any `pairs` of points, each given in its own working frame."""
        links = _few(move(self.pose, pairs[0]), pairs[1]) if pairs else (self.source[:0], self.target[:0])
        everything = (np.ones(len(points), dtype=bool) for points in (self.source, self.target))
        return self._matching(*everything, links=links)

    def by_plan(self, loop: Progress) -> Matching:
        """A point is matched if the loop's sample beside it moves at least half its mass."""
        plan, problem = loop.solve.plan, loop.solve.problem
        sends, receives = plan.sum(axis=1) >= problem.r / 2, plan.sum(axis=0) >= problem.c / 2
        moved = move(self.pose, loop.source)

        def beside(points: Array, samples: Array, matched: NDArray[np.bool_]) -> NDArray[np.bool_]:
            return np.append(matched, False)[KDTree(samples).query(points, distance_upper_bound=loop.spacing)[1]]

        links = _few(moved[sends], loop.target[plan[sends].argmax(axis=1)])
        return self._matching(
            beside(self.source, moved, sends), beside(self.target, loop.target, receives), links=links
        )

    def by_distance(self, alphas: list[float]) -> list[Matching]:
        """For each alpha, the points no farther from the other cloud than the best-placed share alpha is."""
        curve = residual_curve(self.scene, self.pose)
        back = self.scene.source.tree.query(move(invert(self.pose), self.target), eps=0.1)[0] * self.scene.scale
        matchings = []
        for alpha in alphas:
            reach = curve.reach(alpha)
            matched = self.distances <= reach
            links = _few(self.source[matched], self.scene.target.dense[self.nearest[matched]])
            matchings.append(self._matching(matched, back <= reach, links=links))
        return matchings

    def _matching(self, *matched: NDArray[np.bool_], links: tuple[Array, Array]) -> Matching:
        return Matching(self.source, self.target, self.distances, matched[0], matched[1], links)
