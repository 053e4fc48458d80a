"""The Infeasibility page."""
