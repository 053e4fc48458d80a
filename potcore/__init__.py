"""Partial optimal transport: certified solvers, color transfer and rigid registration."""

from potcore.errors import InputError

__all__ = ["InputError"]
