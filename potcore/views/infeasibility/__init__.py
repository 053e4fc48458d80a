"""The Infeasibility page: its controls, its panels, and one job for each part of the lesson."""
