"""Sample photographs. They come with scikit-image and scikit-learn, so nothing is downloaded."""

from dataclasses import dataclass
from importlib.metadata import distribution

from potcore.errors import InputError
from potcore.io import Picture, read_image


@dataclass(frozen=True)
class Photo:
    label: str
    credit: str
    package: str
    file: str


PHOTOS = {
    "china": Photo(
        "Pagoda", "danielbuechele on Flickr, CC BY 2.0", "scikit-learn", "sklearn/datasets/images/china.jpg"
    ),
    "flower": Photo("Flower", "vultilion on Flickr, CC BY 2.0", "scikit-learn", "sklearn/datasets/images/flower.jpg"),
    "coffee": Photo("Coffee", "Rachel Michetti, CC0", "scikit-image", "skimage/data/coffee.png"),
    "rocket": Photo("Rocket", "SpaceX, public domain", "scikit-image", "skimage/data/rocket.jpg"),
    "chelsea": Photo("Cat", "Stefan van der Walt, CC0", "scikit-image", "skimage/data/chelsea.png"),
    "astronaut": Photo("Astronaut", "NASA, public domain", "scikit-image", "skimage/data/astronaut.png"),
}


def load_photo(name: str) -> Picture:
    """One of `PHOTOS`, read without importing its package."""
    if name not in PHOTOS:
        raise InputError(f"There is no sample photo {name!r}; choose from {', '.join(PHOTOS)}.")
    photo = PHOTOS[name]
    return read_image(str(distribution(photo.package).locate_file(photo.file)))
