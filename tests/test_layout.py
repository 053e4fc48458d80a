"""The rules of the layout that the import rules cannot state."""

import re
from pathlib import Path

import pytest

from potcore.ui.menu import PAGES

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", PAGES)
def test_every_page_has_a_folder_of_the_same_shape(page):
    assert {path.stem for path in (ROOT / "potcore" / "views" / page).iterdir()} >= {"controls", "jobs", "panels"}


@pytest.mark.parametrize(
    ("private", "suffix"),
    [
        (r"streamlit\.(runtime|testing|web|proto|elements)|from streamlit import runtime", ".py"),
        (r"data-test|dataset\.test", ".js"),
        (r"data-test", ".css"),
        (r"\._full(Layout|Data)|\._scene|\._offset|\._length", ".js"),
    ],
)
def test_a_library_s_private_names_stand_in_one_file(private, suffix):
    files = [path for folder in ("potcore", "pages") for path in (ROOT / folder).rglob(f"*{suffix}")]
    assert len([path.name for path in files if re.search(private, path.read_text("utf-8"))]) == 1
