"""What the Registration page says of its runs, and the files that it offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from potcore.arrays import Array
from potcore.io import encode_cloud
from potcore.plots.registration import overlay_figure
from potcore.plots.style import INK, algorithm_line, algorithm_name
from potcore.registration import Registration, Settings, pose_error
from potcore.registration.files import encode_rounds, encode_transform
from potcore.registration.overlap import residual_curve
from potcore.registration.rigid import angle_between, move
from potcore.ui.panels import Content, table
from potcore.ui.race import annealing_note
from potcore.views.registration.inputs import Clouds

_STAGES = {
    "start": "Start",
    "search": "Search: match local shapes",
    "transport": "Transport loop: plan, fit, repeat",
    "polish": "Polish: point to plane",
}


@dataclass(frozen=True)
class Entry:
    """One algorithm's registration so far, and the exact optimum of its latest round's problem."""

    settings: Settings
    state: Registration
    optimum: float = 0.0

    @property
    def name(self) -> str:
        return "Ordinary OT" if self.settings.balanced else algorithm_name(self.settings.method, self.settings.variant)

    @property
    def line(self) -> dict[str, Any]:
        if self.settings.balanced:
            return {"color": INK, "dash": "longdashdot", "width": 2}
        return algorithm_line(self.settings.method, self.settings.variant)


def _error_cells(clouds: Clouds, transform: Array) -> list[str]:
    """The error against the true pose, where that is known."""
    if (pair := clouds.sample_pair) is None:
        return []
    degrees, shift = pose_error(transform, pair.transform, pair.source, pair.target)
    return [f"{degrees:.2f}°, {shift:.2%} of the diagonal"]


def _error_header(clouds: Clouds) -> list[str]:
    return ["Error against the true pose"] * (clouds.sample_pair is not None)


def standings(clouds: Clouds, entries: Sequence[Entry]) -> Content:
    """Each algorithm's pose error beside the cost, violation and verdict of its latest plan."""
    rows = []
    for entry in entries:
        result = entry.state.solve
        plan = ["", "", "nothing to transport"]
        if result:
            plan = [f"{result.cost:.4g}", f"{result.violation:.1e}", result.verdict(entry.optimum)]
        rounds = f"{len(entry.state.rounds)}{' (the limit)' if entry.state.status == 'max_rounds' else ''}"
        rows.append([entry.name, rounds, *_error_cells(clouds, entry.state.transform), *plan])
    return table(
        ["Algorithm", "Rounds", *_error_header(clouds), "Cost", "Violation", "Latest plan"],
        rows,
        lines=[entry.line for entry in entries],
        warn=[bool(entry.state.solve and not entry.state.solve.feasible) for entry in entries],
        note=annealing_note([entry.state.solve for entry in entries if entry.state.solve]),
    )


@dataclass(frozen=True)
class Outcome:
    """All runs of the page. The first one's result is the one that is saved."""

    clouds: Clouds
    entries: tuple[Entry, ...]

    @property
    def result(self) -> Registration:
        return self.entries[0].state

    def transform_file(self) -> bytes:
        return encode_transform(self.result.transform)

    def cloud_file(self, format: str) -> bytes:
        source = self.clouds.loaded[0]
        return encode_cloud(self.result.apply(source), source.colors, format)

    def history_file(self) -> bytes:
        return encode_rounds({entry.name: entry.state.rounds for entry in self.entries})

    @cached_property
    def pictures(self) -> dict[str, Content]:
        """Where each run ended, as the panels `run0` and on."""
        source, target = self.result.scene.source.dense, self.result.scene.target.dense
        return {
            f"run{index}": overlay_figure(move(entry.state.pose, source), target, title=entry.name)
            for index, entry in enumerate(self.entries)
        }

    @cached_property
    def tables(self) -> dict[str, Content]:
        """The panels `stages` and `matrix`."""
        result, scene = self.result, self.result.scene
        rows = []
        for stage, before in zip(result.stages, (result.stages[0], *result.stages), strict=False):
            residual = residual_curve(scene, scene.from_files(stage.transform)).at(result.alpha)
            turn = "" if stage is before else f"{angle_between(stage.transform, before.transform):.2f}°"
            rows.append([_STAGES[stage.name], turn, f"{residual:.3g}", *_error_cells(self.clouds, stage.transform)])
        overlap = (
            f"{result.overlap[0]:.0%} of the source's points and {result.overlap[1]:.0%} of the target's lie within "
            f"{result.curve.tolerance:.2g} of the other cloud."
        )
        header = ["Stage", "Turned by", f"Residual at α = {result.alpha:.2f}", *_error_header(self.clouds)]
        columns = [*"xyz"[: scene.dimension], "shift"]
        matrix = [[f"{value:.6f}" for value in row] for row in result.transform]
        return {
            "stages": table(header, rows, title=f"What each stage added, with {self.entries[0].name}", note=overlap),
            "matrix": table(columns, matrix, title="Transform, source onto target"),
        }
