"""Images to arrays and back."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np

from ...formats.files import FilePath, naming, replacing
from ...formats.limits import check_count
from ...formats.readers.image_header import check_image_header
from ...formats.writers.png import write_png
from ...geometry.arrays import Array
from ...lighting.color import from_srgb, to_srgb
from .color_management import SRGB_NAMES, from_scene_linear


def read_pixels(image: bpy.types.Image) -> Array:
    """Return an image as float32 [row, column, channel], with the bottom row first.

    An 8-bit or data image has its stored values. Any other has been converted to scene linear.
    """
    width, height = image.size
    if not width * height:
        raise ValueError(f"the image {image.name} could not be loaded")
    check_count(width * height, "pixels")
    pixels = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(height, width, -1)


def read_stored_pixels(image: bpy.types.Image) -> Array:
    """Return an image's pixels as [row, column, channel] with the values in its file, whatever its color space."""
    settings = image.colorspace_settings
    if settings.is_data or not image.is_float:
        return read_pixels(image)
    # Blender has converted a 16-bit or float file to scene linear.
    if settings.name not in SRGB_NAMES and image.source == "FILE" and not image.is_dirty:
        with _temporary(image.copy()) as copy:
            copy.colorspace_settings.is_data = True
            copy.reload()
            return read_pixels(copy)
    pixels = read_pixels(image)
    return to_srgb(from_scene_linear(pixels)) if settings.name in SRGB_NAMES and pixels.shape[2] > 2 else pixels


def rec709_colors(image: bpy.types.Image, pixels: Array) -> Array:
    """Return [row, column, RGB] in linear Rec.709, for an image's pixels from `read_pixels` or averages of them."""
    colors, settings = np.broadcast_to(pixels[..., :3], (*pixels.shape[:2], 3)), image.colorspace_settings
    if image.is_float or settings.is_data:  # a render takes data for scene linear too
        return from_scene_linear(colors)
    if settings.name in SRGB_NAMES:
        return from_srgb(colors)
    # Python has no other access to OpenColorIO than this: Blender converts a 16-bit file as it loads it.
    with tempfile.TemporaryDirectory() as folder:
        write_png(path := Path(folder, "colors.png"), colors, bits=16)
        with _temporary(open_image(path, is_data=False, reuse=False)) as deep:
            deep.colorspace_settings.name = settings.name
            deep.reload()
            return from_scene_linear(read_pixels(deep)[..., :3])


def read_normal_colors(image: bpy.types.Image) -> Array:
    """Return a normal map's stored values as [row, column, channel]. Raises ValueError if it is grey."""
    pixels = read_stored_pixels(image)
    if pixels.shape[2] < 3:
        raise ValueError(f"the normal map {image.name} has no color")
    return pixels


def decoded_normals(colors: Array) -> Array:
    """Return the vectors (..., 3), from −1 to 1, that a normal map's colors encode."""
    return 2 * np.nan_to_num(colors[..., :3]) - 1


def read_normal_map(image: bpy.types.Image) -> Array:
    """Return a tangent-space normal map as [row, column, 4]: the slopes along U and V, then two zeros."""
    normals = decoded_normals(read_normal_colors(image))
    slopes = np.zeros((*normals.shape[:2], 4), np.float32)
    slopes[..., :2] = -normals[..., :2] / np.maximum(normals[..., 2:], 0.1)
    return slopes


def open_image(path: FilePath, is_data: bool, reuse: bool = True) -> bpy.types.Image:
    """Load a file as an image. With `reuse`, an image that has this file already is reloaded and returned."""
    with naming(path):
        check_image_header(path)
        try:
            image = bpy.data.images.load(str(Path(path).absolute()), check_existing=reuse)
        except RuntimeError:
            raise ValueError("Blender could not read the image") from None
    image.colorspace_settings.is_data = is_data
    image.alpha_mode = "CHANNEL_PACKED"
    image.reload()
    return image


@contextmanager
def _temporary(image: bpy.types.Image) -> Iterator[bpy.types.Image]:
    try:
        yield image
    finally:
        bpy.data.images.remove(image)


def file_pixels(path: FilePath) -> Array:
    """Return the values stored in an image file as [row, column, channel], with the bottom row first."""
    with _temporary(open_image(path, is_data=True, reuse=False)) as image:
        return read_pixels(image)


def write_exr(path: FilePath, pixels: Array) -> None:
    """Write [row, column, 1 or 3 channels] to an OpenEXR file as 32-bit floats, without color conversion."""
    height, width = pixels.shape[:2]
    rgba = np.ones((height, width, 4), np.float32)
    rgba[..., :3] = pixels
    blank = bpy.data.images.new("Snow Curvature", width, height, float_buffer=True, is_data=True)
    with _temporary(blank) as image, replacing(path) as temporary:
        image.pixels.foreach_set(rgba.ravel())
        image.file_format, image.use_half_precision = "OPEN_EXR", False
        try:
            image.save(filepath=str(temporary))
            is_whole = np.array_equal(file_pixels(temporary)[..., :3], rgba[..., :3])
        except (RuntimeError, ValueError):
            is_whole = False
        if not is_whole:  # Blender does not always notice
            raise ValueError("the image could not be written to its end; the disk may be full")
