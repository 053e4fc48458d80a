"""The dual as prices, the solvers' paths among them, and what accuracy costs."""

from potcore.duality.hill import Hill, project
from potcore.duality.paths import CLIMBERS, Path, follow
from potcore.duality.prices import bound_of, two_bakeries

__all__ = ["CLIMBERS", "Hill", "Path", "bound_of", "follow", "project", "two_bakeries"]
