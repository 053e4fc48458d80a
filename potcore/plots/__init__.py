"""Plotly figures as plain dicts. In a notebook, draw one with `plotly.io.show(figure)`."""
