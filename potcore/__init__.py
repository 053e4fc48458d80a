"""Partial optimal transport: certified solvers, color transfer and rigid registration."""

from potcore.color import ColorTransfer, transfer_colors
from potcore.curve import MassCurve, mass_curve
from potcore.errors import InputError
from potcore.io import read_cloud, read_image
from potcore.problem import Problem
from potcore.registration import Registration, register
from potcore.rounding import round_pot
from potcore.solvers import METHODS, Result, Status, iterate, solve

__all__ = [
    "METHODS",
    "ColorTransfer",
    "InputError",
    "MassCurve",
    "Problem",
    "Registration",
    "Result",
    "Status",
    "iterate",
    "mass_curve",
    "read_cloud",
    "read_image",
    "register",
    "round_pot",
    "solve",
    "transfer_colors",
]
