"""Samples, from code or from the files that the dependencies ship."""
