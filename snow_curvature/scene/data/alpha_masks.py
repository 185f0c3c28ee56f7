"""Formulas of opacity as masks. Each is computed once, and kept while its images stay the same."""

import os
import zlib
from contextlib import suppress
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.cutouts import AlphaMask
from .alpha_formulas import Formula, Texture, textures_in, value_of, without_images
from .images import read_pixels, rec709_colors
from .uv_nodes import UnreadableError

_WIDEST_MASK = 1024
_WIDEST_GRID = 4 * _WIDEST_MASK  # a larger image is sampled, not averaged, down to this
_CLEAR = 0.1  # the share of the greatest opacity below which a material has holes and is not just tinted glass
_INVISIBLE = 0.004  # less than one step of an 8-bit image
_WINDOW_STEPS = 16  # per image width; meshes whose UVs differ by less share a mask
_MOST_KEPT = 128  # masks, of up to 1 MB each

_kept: dict[tuple[Any, ...], AlphaMask | None] = {}  # each key starts with the session_uids of its images


class Window(NamedTuple):
    """The range of one image coordinate that a mask spans."""

    start: float = 0.0
    end: float = 1.0

    @classmethod
    def around(cls, coordinates: Array, extension: str) -> "Window":
        """Return a window in which a repeating mask gives what the image does at all these coordinates."""
        if extension in ("REPEAT", "MIRROR"):
            return cls(0.0, 2.0 if extension == "MIRROR" else 1.0)
        start, end = np.floor(coordinates.min() * _WINDOW_STEPS), np.ceil(coordinates.max() * _WINDOW_STEPS)
        return cls(min(float(start) / _WINDOW_STEPS, 0.0), max(float(end) / _WINDOW_STEPS, 1.0))


def alpha_mask(formula: Formula, windows: tuple[Window, Window]) -> AlphaMask | None:
    """Return the mask of an opacity over these windows along u and v, or None if it has no holes."""
    textures = list(dict.fromkeys(textures_in(formula)))
    images = [texture.image for texture in textures]
    key = tuple(one.session_uid for one in images), tuple(map(_revision, images)), without_images(formula), windows
    _kept[key] = mask = _kept.pop(key) if key in _kept else _mask(formula, textures, windows)
    if len(_kept) > _MOST_KEPT:
        del _kept[next(iter(_kept))]
    return mask


def forget_masks(image: bpy.types.Image) -> None:
    """Note that the image may have been loaded again, which none of its properties tells."""
    for key in [key for key in _kept if image.session_uid in key[0]]:
        del _kept[key]


def _revision(image: bpy.types.Image) -> tuple[object, ...]:
    """Return a key that changes with the image's pixels. Only those with unsaved changes are read for it."""
    stored: object = None
    if image.is_dirty:
        stored = zlib.crc32(read_pixels(image).data)
    elif image.packed_file:
        stored = image.packed_file.size
    elif image.source == "GENERATED":
        stored = image.generated_type, *image.generated_color
    else:
        with suppress(OSError):
            stored = os.stat(bpy.path.abspath(image.filepath, library=image.library)).st_mtime_ns
    return stored, image.filepath, *image.size, image.colorspace_settings.name, image.alpha_mode


def _mask(formula: Formula, textures: list[Texture], windows: tuple[Window, Window]) -> AlphaMask | None:
    sides = [max((one.image.size[axis] for one in textures), default=1) for axis in (0, 1)]
    u, v = map(_texel_centres, sides, windows)
    value = value_of(formula, {one: _sampled(one, u, v) for one in textures})
    opacity = np.nan_to_num(np.broadcast_to(value[..., 0], (len(v), len(u)))).clip(0, 1)
    if (greatest := opacity.max()) < _INVISIBLE:
        return AlphaMask(np.zeros((1, 1), bool))
    return AlphaMask(_reduced(opacity >= greatest / 2)) if opacity.min() < _CLEAR * greatest else None


def _texel_centres(side: int, window: Window) -> Array:
    span = window.end - window.start
    # A tiny image is enlarged, since the window may start and end within one of its pixels.
    is_tiny = side * _WINDOW_STEPS <= _WIDEST_MASK and window != Window()
    count = min(round(side * span * (_WINDOW_STEPS if is_tiny else 1)), _WIDEST_GRID)
    return window.start + (np.arange(count) + 0.5) * (span / count)


def _sampled(texture: Texture, u: Array, v: Array) -> Array:
    """Return the nearest pixels to a grid of coordinates, as [row, column, channel]."""
    try:
        pixels = read_pixels(texture.image)
    except ValueError as error:
        raise UnreadableError from error
    if texture.is_alpha:
        pixels = pixels[..., 3:] if pixels.shape[2] == 4 else np.ones_like(pixels[..., :1])
    for axis, places, extension in zip((1, 0), (u, v), texture.placement.extensions, strict=True):
        inside = 1 - np.abs(1 - places) if extension == "MIRROR" else places
        pixels = pixels.take((inside.clip(0, 1) * pixels.shape[axis]).astype(np.intp), axis, mode="clip")
        if extension == "CLIP":
            pixels.swapaxes(0, axis)[(places < 0) | (places > 1)] = 0
    return pixels if texture.is_alpha else rec709_colors(texture.image, pixels)


def _reduced(is_opaque: Array) -> Array:
    """Return the texels at no more than the widest mask's size, with the same share of them opaque.

    Thin needles would vanish under a plain threshold, so the coverage of each block is dithered.
    """
    if max(is_opaque.shape) <= _WIDEST_MASK:
        return is_opaque
    coverage = is_opaque.astype(np.float32)
    for axis, side in enumerate(is_opaque.shape):
        count = min(side, _WIDEST_MASK)
        starts = np.arange(count) * side // count
        coverage = np.add.reduceat(coverage, starts, axis) / np.expand_dims(np.diff(starts, append=side), 1 - axis)
    # The R2 sequence (Roberts, 2018) spreads the thresholds evenly over any patch.
    rows, columns = np.ogrid[: coverage.shape[0], : coverage.shape[1]]
    return coverage > (0.5 + 0.7548776662 * columns + 0.5698402910 * rows) % 1
