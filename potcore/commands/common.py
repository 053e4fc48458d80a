"""The options and the progress line that the commands share."""

import shutil
import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from potcore.solvers import METHODS, VARIANTS

_SOLVER_OPTIONS = ("method", "variant", "epsilon", "max_iter", "time_limit")


def add_solver_options(parser: ArgumentParser) -> None:
    """Options that are left out take the defaults of the function that the command calls."""
    parser.add_argument("--method", choices=list(METHODS), help="the algorithm")
    parser.add_argument("--variant", choices=VARIANTS, help="tuned (the default), or the paper's constants")
    parser.add_argument("--epsilon", type=float, help="the accuracy: how far above the optimum a plan may cost")
    parser.add_argument("--max-iter", type=int, metavar="N", help="stop a solve after N iterations")
    parser.add_argument(
        "--time-limit", type=float, default=600, metavar="S", help="stop a solve after S seconds (default: 600)"
    )


def solver_options(args: Namespace) -> dict[str, Any]:
    """The options that were given, as keyword arguments."""
    return {name: getattr(args, name) for name in _SOLVER_OPTIONS if getattr(args, name) is not None}


def progress(text: str) -> None:
    """Overwrite the progress line, if there is a terminal to show it. Empty text clears it."""
    if sys.stderr.isatty():
        print(f"\r{text[: shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
