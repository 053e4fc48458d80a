"""The three forms of a cost: a matrix, a list of allowed routes, and two point sets. Solvers cannot tell them apart."""

from potcore.geometry.base import Geometry, Gibbs, KernelSource, Shortfall
from potcore.geometry.matrix import Matrix
from potcore.geometry.points import Points
from potcore.geometry.routes import Routes

__all__ = ["Geometry", "Gibbs", "KernelSource", "Matrix", "Points", "Routes", "Shortfall"]
