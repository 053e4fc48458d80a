"""The Registration page."""
