"""The visitor's own masses and costs, with their labels and forbidden routes."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from potcore import InputError, Problem
from potcore.io import read_cost, read_marginal, read_problem
from potcore.limits import Limit
from potcore.ui.cache import cached
from potcore.ui.uploads import Input
from potcore.views.playground.inputs.scene import Scene

#: Every frame builds the dense plan, which takes 8 bytes a cell.
PLAYGROUND_BINS = Limit("POT_EXPLORER_MAX_PLAYGROUND_BINS", 2000)

#: A source bin and a target bin, counted from 0.
Route = tuple[int, int]
Labels = Sequence[str] | None

_ROUTE = re.compile(r"([1-9][0-9]{0,5})-([1-9][0-9]{0,5})")


def parse_routes(text: str) -> tuple[Route, ...]:
    """From text such as "1-3, 2-4", in which rows and columns count from 1."""
    routes = set()
    for word in re.findall(r"[^\s,;]+", text):
        if not (match := _ROUTE.fullmatch(word)):
            raise InputError(f"{word[:20]!r} under Forbidden routes is no route; write row-column, such as 1-3, 2-4.")
        routes.add((int(match[1]) - 1, int(match[2]) - 1))
    return tuple(sorted(routes))


def routes_text(routes: Iterable[Route]) -> str:
    return ", ".join(f"{row + 1}-{column + 1}" for row, column in sorted(routes))


class Labeled(NamedTuple):
    """A problem as it was read, and the labels of its rows and columns if it has any."""

    problem: Problem
    rows: Labels = None
    columns: Labels = None


class Own(Scene):
    """The visitor's numbers, in units of their own. `forbidden` closes routes beside those whose cost is inf."""

    forbidden: str

    @abstractmethod
    def read(self) -> Labeled: ...

    @abstractmethod
    def reading_code(self) -> str:
        """Python that sets `r`, `c` and `cost`."""

    def labeled(self) -> Labeled:
        return cached(_read, self)

    def build(self) -> Problem:
        problem = self.labeled().problem
        if problem.geometry.cells > PLAYGROUND_BINS.value**2:
            raise InputError(
                f"The Playground draws up to {PLAYGROUND_BINS.value**2:,.0f} cells, and this problem has "
                f"{problem.shape[0]:,} × {problem.shape[1]:,}; solve it with the command pot-explorer solve."
            )
        if not (problem.r.any() and problem.c.any()):
            raise InputError("The source or the target has no mass at all; give each a weight above 0.")
        cost = problem.cost.copy()
        for row, column in parse_routes(self.forbidden):
            if row >= len(problem.r) or column >= len(problem.c):
                raise InputError(
                    f"The forbidden route {routes_text([(row, column)])} lies outside the {len(problem.r)} × "
                    f"{len(problem.c)} costs; remove it under Forbidden routes."
                )
            cost[row, column] = np.inf
        return Problem(problem.r, problem.c, cost, alpha=0)

    def code(self, alpha: float) -> str:
        try:
            closed = [f'cost[{row}, {column}] = float("inf")' for row, column in parse_routes(self.forbidden)]
        except InputError:  # The board says so.
            closed = []
        lines = ["from potcore import Problem", self.reading_code(), *closed]
        return "\n".join([*lines, f"problem = Problem(r, c, cost, alpha={alpha:g})"])


def _read(scene: Own) -> Labeled:
    return scene.read()


@dataclass(frozen=True)
class OwnTables(Own):
    """Each array is an uploaded file, or the text of a table."""

    r: Input | str
    c: Input | str
    cost: Input | str
    forbidden: str = ""

    def read(self) -> Labeled:
        def table(given: Input | str, read: Callable[..., Any], label: str) -> Any:
            return given.value if isinstance(given, Input) else read(given.encode(), name=label)

        r, c = table(self.r, read_marginal, "Source masses"), table(self.c, read_marginal, "Target masses")
        cost = table(self.cost, read_cost, "Costs")
        _check_order("source", r.labels, cost.row_labels)
        _check_order("target", c.labels, cost.column_labels)
        problem = Problem(r.values, c.values, cost.values, alpha=0)
        return Labeled(problem, cost.row_labels or r.labels, cost.column_labels or c.labels)

    def reading_code(self) -> str:
        r, c, cost = (
            table.name if isinstance(table, Input) else table.encode() for table in (self.r, self.c, self.cost)
        )
        return (
            "from potcore.io import read_cost, read_marginal\n\n"
            f"r, c = read_marginal({r!r}).values, read_marginal({c!r}).values\n"
            f"cost = read_cost({cost!r}).values"
        )


def _check_order(side: str, of_masses: Labels, of_costs: Labels) -> None:
    """Masses meet costs by position, which would be silently wrong for the same labels in another order."""
    if not (of_masses and of_costs) or sorted(of_masses) != sorted(of_costs):
        return
    for place, (first, second) in enumerate(zip(of_masses, of_costs, strict=True), 1):
        if first != second:
            raise InputError(
                f"The {side} masses have {first!r} in place {place}, where the costs have {second!r}; "
                "list the labels in the same order in both."
            )


def read_archive(data: bytes, *, name: str) -> Problem:
    """The alpha control takes the place of the file's own amount."""
    return read_problem(data, name=name, alpha=0)


@dataclass(frozen=True)
class OwnArchive(Own):
    file: Input
    forbidden: str = ""

    def read(self) -> Labeled:
        return Labeled(self.file.value)

    def reading_code(self) -> str:
        return (
            f"from potcore.io import read_problem\n\nstored = read_problem({self.file.name!r}, alpha=0)\n"
            "r, c, cost = stored.r, stored.c, stored.cost.copy()"
        )
