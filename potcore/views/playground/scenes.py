"""The Playground's kinds of problem. Each is a few settings, so that visitors share what is computed from samples."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PIL import Image

from potcore import InputError, Problem
from potcore.arrays import Array
from potcore.color import shrink
from potcore.color.pixels import to_unit
from potcore.io import Picture, Values, read_cost, read_marginal, read_problem
from potcore.limits import Limit
from potcore.plots import plan as plots
from potcore.plots.style import Figure
from potcore.samples.problems import Mode, gray_grids, gray_samples, mixtures, point_sets
from potcore.samples.rings import rings
from potcore.ui.cache import cached
from potcore.ui.uploads import Input

#: Every frame builds the dense plan, which takes 8 bytes a cell.
PLAYGROUND_BINS = Limit("POT_EXPLORER_MAX_PLAYGROUND_BINS", 2000)
#: The first half of the gray samples are faces, and the second half are backgrounds.
GRAY_SAMPLES = {str(index): f"Face {index + 1}" for index in range(8)}
GRAY_SAMPLES |= {str(100 + index): f"Background {index + 1}" for index in range(4)}


class Scene(ABC):
    """A problem but for its alpha, and how to draw a plan for it."""

    @abstractmethod
    def build(self) -> Problem:
        """The problem at any alpha."""

    @abstractmethod
    def code(self, alpha: float) -> str:
        """Python that sets `problem`."""

    def problem(self, alpha: float) -> Problem:
        whole = cached(_build, self)
        return Problem(whole.r, whole.c, whole.cost, alpha=alpha)

    def cost_unit(self) -> float:
        """What the epsilon control is a share of."""
        return 1.0

    def figure(self, problem: Problem, plan: Array) -> Figure | None:
        """The plan among the things that the bins stand for, if they are known."""
        return None

    def thumbnail(self, problem: Problem, plan: Array) -> Image.Image:
        return plots.plan_thumbnail(plan)


def _build(scene: Scene) -> Problem:
    return scene.build()


@dataclass(frozen=True)
class Mixtures(Scene):
    source: tuple[Mode, ...]
    target: tuple[Mode, ...]
    totals: tuple[float, float]

    def build(self) -> Problem:
        for side, modes in (("source", self.source), ("target", self.target)):
            if not modes:
                raise InputError(f"Every mode of the {side} has weight 0; give one of them some weight.")
        return mixtures(self.source, self.target, totals=self.totals)

    def code(self, alpha: float) -> str:
        return (
            "from potcore.samples.problems import Mode, mixtures\n\n"
            f"source = {list(self.source)}\ntarget = {list(self.target)}\n"
            f"problem = mixtures(source, target, totals={self.totals}, alpha={alpha:g})"
        )

    def figure(self, problem: Problem, plan: Array) -> Figure:
        return plots.histograms_figure(problem, plan)


def gray_sample(name: str) -> Array:
    return cached(gray_samples)[int(name)]


def _gray(image: Array | Picture) -> Array:
    """A photo's brightness, in which transparent pixels have no mass."""
    if not isinstance(image, Picture):
        return image
    from skimage.color import rgb2gray

    small = shrink(image, 200)
    return rgb2gray(to_unit(small.pixels)) * (1 if small.opacity is None else to_unit(small.opacity))


@dataclass(frozen=True)
class GrayImages(Scene):
    source: Input
    target: Input

    def build(self) -> Problem:
        return gray_grids(_gray(self.source.value), _gray(self.target.value))

    def code(self, alpha: float) -> str:
        images = {"source": self.source, "target": self.target}
        lines = ["from potcore.samples.problems import gray_grids, gray_samples"]
        if self.source.uploaded or self.target.uploaded:
            lines += ["from potcore.io import read_image", "from skimage.color import rgb2gray"]
        lines += [""]
        for side, image in images.items():
            reads = (
                f"rgb2gray(read_image({image.name!r}).pixels)" if image.uploaded else f"gray_samples()[{image.name}]"
            )
            lines += [f"{side} = {reads}"]
        return "\n".join([*lines, f"problem = gray_grids(source, target, alpha={alpha:g})"])

    def figure(self, problem: Problem, plan: Array) -> Figure:
        return plots.images_figure(problem, plan)

    def thumbnail(self, problem: Problem, plan: Array) -> Image.Image:
        return plots.images_thumbnail(problem, plan)


@dataclass(frozen=True)
class PointSets(Scene):
    points: int
    outliers: float
    seed: int

    @property
    def sets(self) -> tuple[Array, Array]:
        return rings(self.points, self.outliers, self.seed)

    def build(self) -> Problem:
        return point_sets(*self.sets, alpha=1)

    def code(self, alpha: float) -> str:
        return (
            "from potcore.samples.problems import point_sets\nfrom potcore.samples.rings import rings\n\n"
            f"problem = point_sets(*rings({self.points}, {self.outliers:g}, seed={self.seed}), alpha={alpha:g})"
        )

    def figure(self, problem: Problem, plan: Array) -> Figure:
        return plots.points_figure(*self.sets, problem, plan)

    def thumbnail(self, problem: Problem, plan: Array) -> Image.Image:
        return plots.points_thumbnail(*self.sets, problem, plan)


class Own(Scene):
    """The visitor's numbers, in units of their own."""

    @abstractmethod
    def read(self) -> Problem: ...

    def build(self) -> Problem:
        problem = self.read()
        if max(problem.shape) > PLAYGROUND_BINS.value:
            raise InputError(
                f"The Playground draws up to {PLAYGROUND_BINS.value:,.0f} bins a side, and this problem has "
                f"{max(problem.shape):,}; solve it with the command pot-explorer solve."
            )
        if not problem.mass:
            raise InputError("The source or the target has no mass at all; give each a weight above 0.")
        return problem

    def cost_unit(self) -> float:
        whole = cached(_build, self)
        return float(f"{(np.ptp(whole.cost) or 1.0) * whole.total:.1g}")


@dataclass(frozen=True)
class OwnTables(Own):
    """Each array is an uploaded file, or the text of a table."""

    r: Input | str
    c: Input | str
    cost: Input | str

    def read(self) -> Problem:
        def values(table: Input | str, read: Callable[..., Values], label: str) -> Array:
            return (table.value if isinstance(table, Input) else read(table.encode(), name=label)).values

        r, c = values(self.r, read_marginal, "Source masses"), values(self.c, read_marginal, "Target masses")
        return Problem(r, c, values(self.cost, read_cost, "Costs"), alpha=1)

    def code(self, alpha: float) -> str:
        r, c, cost = (
            table.name if isinstance(table, Input) else table.encode() for table in (self.r, self.c, self.cost)
        )
        return (
            "from potcore import Problem\nfrom potcore.io import read_cost, read_marginal\n\n"
            f"r, c = read_marginal({r!r}).values, read_marginal({c!r}).values\n"
            f"problem = Problem(r, c, read_cost({cost!r}).values, alpha={alpha:g})"
        )


def read_archive(data: bytes, *, name: str) -> Problem:
    """The alpha control takes the place of the file's own amount."""
    return read_problem(data, name=name, alpha=1)


@dataclass(frozen=True)
class OwnArchive(Own):
    file: Input

    def read(self) -> Problem:
        return self.file.value

    def code(self, alpha: float) -> str:
        return f"from potcore.io import read_problem\n\nproblem = read_problem({self.file.name!r}, alpha={alpha:g})"
