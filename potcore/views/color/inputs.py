"""What the Color page's jobs are given: two photos, the masks painted on them, and a look."""

from dataclasses import asdict, dataclass, replace

from potcore.color import ColorPair, Palette, extract_palette, shrink
from potcore.color.masks import Mask, resized
from potcore.color.palette import Places
from potcore.errors import InputError
from potcore.io import Picture
from potcore.samples.images import PHOTOS
from potcore.ui.cache import cached
from potcore.ui.uploads import Input
from potcore.views.color.strokes import painted_mask

LARGEST_PREVIEW = 1280  # pixels along the longer side


@dataclass(frozen=True)
class Look:
    """The options of `transfer_colors` that hold for every alpha and method."""

    palette_size: int
    space: str
    weights: str
    rendering: str
    keep_lightness: bool
    smoothing: float | None
    share: str


@dataclass(frozen=True)
class Side:
    """The source or the target. Only a job may ask for what is computed from it, since that can decode the photo."""

    role: str
    photo: Input
    strokes: bytes | None = None  # As bytes, they keep all that follows from them to one visitor.

    def preview(self, size: int) -> Picture:
        return cached(_preview, self.photo, size)

    def small_mask(self) -> Mask | None:
        if self.strokes is None:
            return None
        mask = painted_mask(self.strokes, self.preview(LARGEST_PREVIEW).pixels.shape)
        if not mask.any():
            raise InputError(
                f"The {self.role}'s mask is empty; under Paint masks, paint a part to use, or press Clear."
            )
        return mask

    def full_mask(self) -> Mask | None:
        mask = self.small_mask()
        return None if mask is None else resized(mask, self.photo.value.pixels.shape)


@dataclass(frozen=True)
class Scene:
    """What follows from a scene is computed once, and is shared among visitors where both sides are plain samples."""

    source: Side
    target: Side
    look: Look

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.source, self.target

    @property
    def credit(self) -> str:
        samples = [PHOTOS[side.photo.name] for side in self.sides if not side.photo.uploaded]
        return " ".join(f"{photo.label} photo: {photo.credit}." for photo in samples)

    def pair(self) -> ColorPair:
        return cached(_pair, self)

    def places(self, side: Side, size: int) -> Places:
        return cached(_places, side, self.look.palette_size, self.look.space, size)


def _preview(photo: Input, size: int) -> Picture:
    return shrink(photo.value if size == LARGEST_PREVIEW else cached(_preview, photo, LARGEST_PREVIEW), size)


def _palette(side: Side, palette_size: int, space: str) -> Palette:
    palette = extract_palette(side.photo.value, size=palette_size, space=space, mask=side.full_mask())
    return replace(palette, mask=side.small_mask())  # Stretched again for a download, it is the full one.


def _places(side: Side, palette_size: int, space: str, size: int) -> Places:
    return cached(_palette, side, palette_size, space).locate(side.preview(size).pixels)


def _pair(scene: Scene) -> ColorPair:
    options = asdict(scene.look)
    size, space = options.pop("palette_size"), options.pop("space")
    return ColorPair(*(cached(_palette, side, size, space) for side in scene.sides), **options)
