"""Partial optimal transport: certified solvers, color transfer and rigid registration."""

from potcore.curve import MassCurve, mass_curve
from potcore.errors import InputError
from potcore.problem import Problem
from potcore.rounding import round_pot
from potcore.solvers import METHODS, Result, Status, iterate, solve

__all__ = [
    "METHODS",
    "InputError",
    "MassCurve",
    "Problem",
    "Result",
    "Status",
    "iterate",
    "mass_curve",
    "round_pot",
    "solve",
]
