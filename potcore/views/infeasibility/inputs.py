"""The problems and plans that the lesson can work on, the student's own among them."""

from dataclasses import dataclass

from potcore.infeasibility import bakeries, palettes
from potcore.infeasibility.own import Bins, photo_bins, point_bins, table_bins
from potcore.samples.waves import waves
from potcore.ui.uploads import Input

PROBLEMS = {"Bakeries": bakeries, "Photo palettes": palettes}
#: What Round-POT is given to repair.
INPUTS = ("Sinkhorn's plan", "One iteration", "A bad guess")


@dataclass(frozen=True)
class Photos:
    source: Input
    target: Input

    def bins(self) -> Bins:
        return photo_bins(self.source.value, self.target.value)


@dataclass(frozen=True)
class PointSets:
    """A sample stands in until both files are there."""

    source: Input | None = None
    target: Input | None = None

    def bins(self) -> Bins:
        if not (self.source and self.target):
            return point_bins(*waves())._replace(notes=("This is a sample, until you upload both files.",))
        source, target = self.source.value, self.target.value
        return point_bins(source.points, target.points, source.weights, target.weights)


@dataclass(frozen=True)
class Tables:
    """A sample stands in until the costs are there."""

    cost: Input | None = None
    r: Input | None = None
    c: Input | None = None

    def bins(self) -> Bins:
        if not self.cost:
            sample = bakeries(1)
            note = "These are the bakeries, until you upload costs. Weights are optional."
            return table_bins(sample.cost, sample.r, sample.c)._replace(notes=(note,))
        r, c = (weights.value.values if weights else None for weights in (self.r, self.c))
        return table_bins(self.cost.value.values, r, c)


OwnData = Photos | PointSets | Tables
