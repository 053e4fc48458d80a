import pytest

from potcore.color import shrink
from potcore.samples.images import load_photo


@pytest.fixture(scope="package")
def source():
    return shrink(load_photo("china"), 96).pixels


@pytest.fixture(scope="package")
def target():
    return shrink(load_photo("coffee"), 64).pixels
