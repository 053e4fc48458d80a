"""Why Sinkhorn's plan moves too much mass, when it does, and how Round-POT repairs it."""

from potcore.infeasibility.leak import Leak, measure_leak
from potcore.infeasibility.problems import bakeries, palettes
from potcore.infeasibility.setup import CASES, Setup

__all__ = ["CASES", "Leak", "Setup", "bakeries", "measure_leak", "palettes"]
