"""Blender's images as arrays."""

import bpy
import numpy as np

from ..formats.limits import check_count
from ..geometry.arrays import Array
from ..lighting.color import to_srgb


def read_pixels(image: bpy.types.Image) -> Array:
    """[row, column, channel] with the bottom row first. An 8-bit image's values are as stored."""
    width, height = image.size
    if not width * height:
        raise ValueError(f"the image {image.name} could not be loaded")
    check_count(width * height, "pixels")
    pixels = np.empty(width * height * image.channels, np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(height, width, -1)


def read_normal_map(image: bpy.types.Image) -> Array:
    """The slopes along U and V that a tangent-space normal map encodes, as RGBA."""
    pixels = read_pixels(image)
    if pixels.shape[2] < 3:
        raise ValueError(f"the normal map {image.name} has no color")
    normals = pixels[..., :3]
    if image.is_float and image.colorspace_settings.name == "sRGB":
        normals = to_srgb(normals)  # undo what Blender did to a 16-bit file that is not marked as data
    normals = 2 * np.nan_to_num(normals) - 1
    slopes = np.zeros((*pixels.shape[:2], 4), np.float32)
    slopes[..., :2] = -normals[..., :2] / np.maximum(normals[..., 2:], 0.1)
    return slopes
