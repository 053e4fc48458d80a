"""The solvers, one algorithm a file, and the driver that runs them."""

from potcore.solvers.api import Options, iterate, solve
from potcore.solvers.registry import METHODS, VARIANTS, Method
from potcore.solvers.result import Record, Result, Status

__all__ = ["METHODS", "VARIANTS", "Method", "Options", "Record", "Result", "Status", "iterate", "solve"]
