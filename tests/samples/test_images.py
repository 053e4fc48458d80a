import pytest

from potcore import InputError
from potcore.samples.images import PHOTOS, load_photo


@pytest.mark.parametrize("name", PHOTOS)
def test_each_photo_is_in_its_package(name):
    pixels = load_photo(name).pixels
    assert min(pixels.shape[:2]) >= 300
    assert pixels.std() > 20


def test_an_unknown_photo_lists_the_known_ones():
    with pytest.raises(InputError, match="coffee"):
        load_photo("tea")
