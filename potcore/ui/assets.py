"""The scripts and style sheets of the kit and of the pages, as one folder.

A page keeps its own in potcore/views/<page>/static/. They join the kit's under the same relative names, so that
static/panels/swatch.js imports "../dom.js" wherever it lies.
"""

import functools
from importlib.resources import files
from pathlib import Path

from potcore.ui.paths import STATIC

PLOTLY = files("plotly") / "package_data" / "plotly.min.js"

_VIEWS = STATIC.parents[1] / "views"


def _find(pattern: str) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for folder in [STATIC, *sorted(_VIEWS.glob("*/static"))]:
        for path in sorted(folder.rglob(pattern)):
            name = path.relative_to(folder).as_posix()
            if name in found:
                raise RuntimeError(f"{found[name]} and {path} would both be served as {name}. Rename one.")
            found[name] = path
    return found


@functools.cache
def scripts() -> dict[str, Path]:
    """Every script, by its name under pot/static/."""
    return _find("*.js")


@functools.cache
def style_sheets() -> dict[str, Path]:
    """Every style sheet, the kit's first. All of them apply on every page."""
    return _find("*.css")


def style() -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in style_sheets().values())
