"""Part 7 of the lesson: the verdict on the student's own problem, and where its extra mass went."""

from potcore import Result
from potcore.infeasibility import Leak
from potcore.infeasibility.own import Bins
from potcore.infeasibility.setup import MOST_ITERATIONS
from potcore.plots.extra_mass import extra_by_bin, extra_by_color, extra_by_place
from potcore.ui.panels import Content
from potcore.views.infeasibility.inputs import OwnData, Photos, PointSets, Tables
from potcore.views.infeasibility.panels.basics import score
from potcore.views.infeasibility.panels.regimes import key_table

_FIGURES = {Photos: extra_by_color, PointSets: extra_by_place, Tables: extra_by_bin}


def verdict_panels(data: OwnData, bins: Bins, leak: Leak, result: Result, sealed: Result) -> dict[str, Content]:
    notes = list(bins.notes)
    if leak.iterations >= MOST_ITERATIONS:
        notes.append(f"Sinkhorn stopped at its limit of {MOST_ITERATIONS:,} iterations.")
    return {
        "score": score(leak, ""),
        "extra": _FIGURES[type(data)](bins.targets, result.plan.sum(axis=0), sealed.plan.sum(axis=0)),
        "key": key_table(leak, note=" ".join(notes)),
    }
