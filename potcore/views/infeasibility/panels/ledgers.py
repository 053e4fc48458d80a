"""Costs and plans of the bakeries, as matrices in which every number can be read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from potcore.arrays import Array
from potcore.infeasibility.steps import Step
from potcore.problem import Problem
from potcore.ui.panels import Content

BAKERIES = ("Bakery 1", "Bakery 2", "Bakery 3", "Bakery 4")
CAFES = ("Café 1", "Café 2", "Café 3", "Café 4")

VISIBLE = 0.005  # The least mass that two decimals show.
ZERO = 1e-12  # In kg. Summing a plan of 100 kg in double precision leaves less than this.

Cell = dict[str, Any]


def kg(mass: float) -> str:
    """Two decimals, unless they would hide a mass that is there."""
    if abs(mass) < ZERO:
        return "0"
    return (f"{mass:.2f}" if abs(mass) >= VISIBLE else f"{mass:.0e}").replace("-", "−")


def cost_ledger(title: str, r: Array, c: Array, cost: Array) -> Content:
    """The costs, plain or extended, with the marginals beside them."""
    cells = [[_cell(f"{value:g}", "cost", min(value, 1)) for value in row] for row in cost]
    if len(r) > len(BAKERIES):
        _mark_dummies(cells, "cost")
        cells[-1][-1] |= {"small": "A"}
    right, below = ([_cell(f"{value:.4g}", "sum", small="kg") for value in weights] for weights in (r, c))
    return _ledger(title, cells, [("has, r", right)], [("takes, c", below)])


def plan_ledger(title: str, problem: Problem, plan: Array) -> Content:
    """A plan without dummies, whose sums may stay below the marginals."""
    right, below = (
        [_cell(f"{total:.4g}", "sum", small=f"≤ {weight:g}") for total, weight in zip(sums, weights, strict=True)]
        for sums, weights in ((plan.sum(axis=1).round(9), problem.r), (plan.sum(axis=0).round(9), problem.c))
    )
    return _ledger(title, _masses(plan, plan.max(), whole=True), [("sends", right)], [("gets", below)])


def extended_ledger(title: str, problem: Problem, plan: Array) -> Content:
    """An extended plan in round numbers, with its sums beside the marginals."""
    cells = _masses(plan, plan[:-1, :-1].max(), whole=True)
    _mark_dummies(cells, "stays")
    right, below = _sums(problem, plan, whole=True)
    return _ledger(title, cells, [("sum", right)], [("sum", below)])


def step_ledger(
    title: str, problem: Problem, step: Step, before: Array, vectors: tuple[str, str], *, corner: bool = True
) -> Content:
    """A step's plan with each change since `before`, and the step's two vectors under the names `vectors`.

    Without `corner`, the last column and row are the slacks p and q, and no dummy.
    """
    cells = _masses(step.plan, step.plan[:-1, :-1].max())
    _mark_dummies(cells, "stays")
    for (i, j), change in np.ndenumerate(step.plan - before):
        if abs(change) >= VISIBLE:
            cells[i][j]["small"] = f"{change:+.2f}".replace("-", "−")
    cells[-1][-1] |= {"text": kg(step.plan[-1, -1])} if corner else _cell("")
    if step.line == "drop":
        for cell in [*cells[-1], *(row[-1] for row in cells[:-1])]:
            cell["tone"] += " dropped"

    def beside(sums: list[Cell], name: str, values: Array | None) -> list[tuple[str, list[Cell]]]:
        digits = 3 if name in ("g", "h") else 2
        shown = [] if values is None else [_cell(f"{value:.{digits}f}", "vector") for value in values]
        return [("sum", sums), (name if shown else "", shown + [_cell("")] * (len(sums) - len(shown)))]

    right, below = _sums(problem, step.plan)
    names = ("Dummy", "Dummy") if corner else ("unmet, q", "stays, p")
    return _ledger(
        title, cells, beside(right, vectors[0], step.by_row), beside(below, vectors[1], step.by_column), names
    )


def _cell(text: str, tone: str = "", shade: float = 0.0, *, small: str = "") -> Cell:
    return {"text": text, "tone": tone, "shade": round(float(shade), 2), "small": small}


def _number(mass: float, whole: bool) -> str:
    return f"{round(mass, 2):g}" if whole else f"{mass:.2f}"


def _masses(plan: Array, fullest: float, *, whole: bool = False) -> list[list[Cell]]:
    def cell(mass: float) -> Cell:
        if mass < VISIBLE:
            return _cell(_number(0, whole), "plan faint")
        return _cell(_number(mass, whole), "plan", min(mass / max(fullest, VISIBLE), 1) ** 0.5)

    return [[cell(mass) for mass in row] for row in plan]


def _mark_dummies(cells: list[list[Cell]], tone: str) -> None:
    for cell in [*cells[-1], *(row[-1] for row in cells)]:
        cell |= {"tone": tone, "shade": 0}
    cells[-1][-1]["tone"] = "corner"


def _sums(problem: Problem, plan: Array, *, whole: bool = False) -> tuple[list[Cell], list[Cell]]:
    def cell(total: float, weight: float) -> Cell:
        off = abs(total - weight) >= VISIBLE
        return _cell(_number(total, whole), "sum off" if off else "sum", small=f"of {weight:.4g}" if off else "✓")

    r, c, _ = problem.extended(0)
    return list(map(cell, plan.sum(axis=1), r)), list(map(cell, plan.sum(axis=0), c))


def _ledger(
    title: str,
    cells: list[list[Cell]],
    right: Sequence[tuple[str, list[Cell]]],
    below: Sequence[tuple[str, list[Cell]]],
    last: tuple[str, str] = ("Dummy", "Dummy"),
) -> Content:
    """Name the rows and columns of `cells`, and add the named columns `right` and rows `below`."""
    rows, columns = (*BAKERIES, last[0])[: len(cells)], (*CAFES, last[1])[: len(cells[0])]
    grid = [[_cell(name, "name") for name in ("", *columns, *(name for name, _ in right))]]
    grid += [[_cell(name, "name"), *cells[i], *(column[i] for _, column in right)] for i, name in enumerate(rows)]
    grid += [[_cell(name, "name"), *row] for name, row in below]
    return {"kind": "ledger", "title": title, "rows": grid}
