"""Conversion to sRGB at the image's own depth. Pillow's ImageCms has only 8 bits, so LittleCMS comes by imagecodecs."""

import io

import numpy as np
from numpy.typing import NDArray

from potcore.io.source import quoted

_D65 = (0.3127, 0.3290, 1.0)
_PRIMARIES = {  # By their code in ITU-T H.273, which AVIF, HEIC and PNG may give in place of a profile.
    9: ("Rec. 2020", (0.708, 0.292, 1.0, 0.170, 0.797, 1.0, 0.131, 0.046, 1.0)),
    12: ("Display P3", (0.680, 0.320, 1.0, 0.265, 0.690, 1.0, 0.150, 0.060, 1.0)),
}
_HDR_TRANSFERS = (16, 18)
_SPACES = {1: "gray", 3: "rgb", 4: "cmyk"}


def to_srgb(samples: NDArray, profile: bytes | None, codes: tuple[int, ...] | None) -> tuple[NDArray, list[str]]:
    """(H, W, 3) sRGB from 1 (gray), 3 (RGB) or 4 (CMYK) channels, and notes. `codes` are primaries and transfer."""
    notes, name = [], None
    if codes and codes[1] in _HDR_TRANSFERS:
        notes.append("The image is HDR and was not tone-mapped, so it may look flat; export it as SDR.")
    if not profile and codes and codes[0] in _PRIMARIES and samples.shape[2] == 3:
        name, primaries = _PRIMARIES[codes[0]]
        profile = _rgb_profile(primaries)
    if profile:
        try:
            if not _is_srgb(profile, samples.shape[2]):
                notes.append(f"Converted from {quoted(name or _description(profile))} to sRGB.")
                return _transform(samples, profile), notes
        except (RuntimeError, ValueError, OSError):
            notes = ["The color profile is damaged or does not fit the image, and was ignored."]
    if samples.shape[2] == 4:
        top = np.iinfo(samples.dtype).max
        light = (top - samples[..., :3]).astype(np.uint32) * (top - samples[..., 3:])
        notes.append("CMYK without a usable profile was converted by the plain formula; colors may differ from print.")
        return ((light + top // 2) // top).astype(samples.dtype), notes
    return (samples.repeat(3, axis=2) if samples.shape[2] == 1 else samples), notes


def _transform(samples: NDArray, profile: bytes) -> NDArray:
    import imagecodecs

    space = _SPACES[samples.shape[2]]
    if profile[16:20].strip().lower() != space.encode():
        raise ValueError("the profile is for another color space")
    return imagecodecs.cms_transform(
        np.ascontiguousarray(samples[..., 0] if space == "gray" else samples),
        profile,
        imagecodecs.cms_profile("srgb"),
        colorspace=space,
        outcolorspace="rgb",
        planar=False,
        outplanar=False,
        # At 16 bits LittleCMS would interpolate in a coarse table, several levels off near the edge of the gamut.
        flags=imagecodecs.CMS.FLAGS.NOOPTIMIZE if samples.dtype == np.uint16 and space == "rgb" else None,
    )


def _is_srgb(profile: bytes, channels: int) -> bool:
    """Whether the profile changes nothing but rounding. Cameras embed many variants of sRGB."""
    if channels != 3:
        return False
    probe = (np.indices((6, 6, 6), dtype=np.uint8) * 51).reshape(3, 6, 36).transpose(1, 2, 0)
    return bool(np.abs(_transform(probe, profile).astype(int) - probe).max() <= 1)


def _description(profile: bytes) -> str:
    from PIL import ImageCms

    return ImageCms.ImageCmsProfile(io.BytesIO(profile)).profile.profile_description or "its color profile"


def _rgb_profile(primaries: tuple[float, ...]) -> bytes:
    import imagecodecs

    level = np.linspace(0, 1, 1024)
    curve = np.where(level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4)
    return imagecodecs.cms_profile(
        "rgb", whitepoint=_D65, primaries=primaries, transferfunction=np.rint(curve * 65535).astype(np.uint16)
    )
