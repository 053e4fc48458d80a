"""The controls that describe each kind of problem. All but uploads are kept in the URL."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from potcore.io import IMAGE_EXTENSIONS, TABLE_EXTENSIONS, read_cost, read_image, read_marginal
from potcore.samples.problems import SOURCE_MODES, TARGET_MODES, Mode
from potcore.ui.controls import seed_control
from potcore.ui.layout import toolbar
from potcore.ui.uploads import input_pair, upload_control
from potcore.ui.url import set_parameter
from potcore.views.playground.scenes import (
    GRAY_SAMPLES,
    GrayImages,
    Mixtures,
    OwnArchive,
    OwnTables,
    PointSets,
    Scene,
    gray_sample,
    read_archive,
)

_SPARE_MODE = Mode(0.5, 0.05, 0.0)
MODES = {
    f"{side} {number}": mode
    for side, modes in (("Source", SOURCE_MODES), ("Target", TARGET_MODES))
    for number, mode in enumerate((*modes, _SPARE_MODE), 1)
}
_RANGES = {"center": (0.0, 1.0), "width": (0.01, 0.3), "weight": (0.0, 1.0)}


def _parameter(mode: str, field: str) -> str:
    return f"{mode.replace(' ', '').lower()}-{field}"


def _mode(name: str) -> Mode:
    """As the URL has it. Only one mode's sliders are on screen, so they cannot be what keeps the others."""

    def value(field: str, default: float) -> float:
        low, high = _RANGES[field]
        try:
            number = float(st.query_params[_parameter(name, field)])
        except (KeyError, ValueError):
            return default
        return number if low <= number <= high else default

    return Mode(*(value(field, default) for field, default in MODES[name]._asdict().items()))


def _keep(widget: str, parameter: str) -> None:
    set_parameter(parameter, f"{st.session_state[widget]:g}")


def mixtures_controls() -> Scene:
    with toolbar():
        edited = st.selectbox("Edit mode", list(MODES), key="mode", width=130, bind="query-params")
        for field, value in _mode(edited)._asdict().items():
            widget = f"mode-{field}"
            st.session_state[widget] = value
            arguments = widget, _parameter(edited, field)
            st.slider(field.title(), *_RANGES[field], step=0.01, key=widget, on_change=_keep, args=arguments, width=170)
        first, second = (
            st.number_input(
                f"{side.title()} total",
                0.1,
                100.0,
                total,
                0.5,
                "%g",
                key=f"{side}-total",
                width=130,
                bind="query-params",
            )
            for side, total in (("source", 5.0), ("target", 3.0))
        )
    source, target = (
        tuple(mode for name in MODES if name.startswith(side) and (mode := _mode(name)).weight)
        for side in ("Source", "Target")
    )
    return Mixtures(source, target, (first, second))


def gray_controls() -> Scene:
    pair = input_pair("gray", GRAY_SAMPLES, ("0", "1"), load=gray_sample, read=read_image, extensions=IMAGE_EXTENSIONS)
    return GrayImages(*pair)


def points_controls() -> Scene:
    with toolbar():
        points = st.slider("Points in each set", 10, 300, 60, 10, key="points", width=260, bind="query-params")
        outliers = st.slider("Share of outliers", 0.0, 0.6, 0.2, 0.05, key="outliers", width=260, bind="query-params")
        return PointSets(points, outliers, seed_control())


def own_controls() -> Scene:
    tables = (
        ("r", "Source masses", "30, 45, 25", "Source file", read_marginal),
        ("c", "Target masses", "20, 25, 10, 25", "Target file", read_marginal),
        ("cost", "Costs", "1, 4, 7, 9\n3, 2, 5, 8\n6, 3, 4, 5", "Cost file", read_cost),
    )
    *beside, last = st.columns([5, 4] * len(tables) + [4])
    with last:
        archive = upload_control("own-archive", "Or one NPZ", read=read_archive, extensions=["npz"])
    columns = iter(beside)
    parts = []
    for key, label, example, file_label, read in tables:
        typed = next(columns)
        with next(columns):
            upload = upload_control(f"own-{key}", file_label, read=read, extensions=TABLE_EXTENSIONS)
        text = typed.text_area(
            label,
            example,
            height=104,
            max_chars=2000,
            key=key,
            help="Type or paste numbers, and press Ctrl+Enter. A file takes the place of what is typed.",
            disabled=bool(upload or archive),
            bind="query-params",
        )
        parts.append(upload or text)
    return OwnArchive(archive) if archive else OwnTables(*parts)


def override_controls() -> dict[str, float]:
    """The options of `solve` that the visitor has filled in."""
    empty: dict[str, Any] = {"value": None, "placeholder": "the method's own", "bind": "query-params"}
    values = {
        "gamma": st.number_input("Blur, γ", 1e-6, 1e6, format="%g", key="gamma", **empty),
        "dummy_cost": st.number_input("Sinkhorn's corner cost, A", 1e-6, 1e9, step=1.0, format="%g", key="A", **empty),
        "max_iter": st.number_input("Most iterations", 1, 1_000_000, step=100, key="iterations", **empty),
    }
    return {name: value for name, value in values.items() if value}


#: Each kind's controls, and the alpha that it opens at.
KINDS: dict[str, tuple[Callable[[], Scene], float]] = {
    "Mixtures": (mixtures_controls, 0.9),
    "Gray images": (gray_controls, 0.95),
    "Point sets": (points_controls, 0.8),
    "Your own": (own_controls, 0.8),
}
