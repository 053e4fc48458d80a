"""The app: the only part of the package that imports Streamlit. docs/architecture.md shows how a page uses it."""
