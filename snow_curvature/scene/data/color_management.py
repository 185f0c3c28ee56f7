"""Conversion between the add-on's linear Rec.709 and Blender's scene-linear working space.

The panel's colors, the presets and the renderer are linear Rec.709. Blender's materials, lamps, worlds, color
attributes and float images are scene linear, which the OpenColorIO configuration defines, and from 5.0 on the file.
"""

from functools import cache
from typing import Any

import bpy
import numpy as np
from mathutils import Color

from ...geometry.arrays import Array

# What Blender's own configuration and the ACES ones call these color spaces.
SRGB_NAMES = ("sRGB", "sRGB - Texture", "sRGB Encoded Rec.709 (sRGB)", "Utility - sRGB - Texture")
LINEAR_REC709_NAMES = ("Linear Rec.709", "Linear Rec.709 (sRGB)", "Utility - Linear - sRGB", "lin_rec709")
_ROUNDING = 1e-3  # Blender's matrix from Rec.709 to itself is only nearly the identity
_PRIMARIES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def to_scene_linear(colors: Any) -> Array:
    """Return linear Rec.709 colors of the shape (..., 3 or 4) in the working space. Alpha stays."""
    return _converted(colors, _matrices()[0])


def from_scene_linear(colors: Any) -> Array:
    """Return scene-linear colors of the shape (..., 3 or 4) in linear Rec.709, clipped to its gamut. Alpha stays."""
    matrix = _matrices()[1]
    return np.asarray(colors) if matrix is None else np.maximum(_converted(colors, matrix), 0)


def set_color_space(image: bpy.types.Image, names: tuple[str, ...]) -> None:
    """Give an image the first of these color spaces that the configuration has. Without any, it keeps its own."""
    settings = image.colorspace_settings
    if name := first_known(settings, "name", names):
        settings.name = name


def first_known(holder: bpy.types.bpy_struct, enum: str, names: tuple[str, ...]) -> str | None:
    """Return the first of the names that an enum property accepts, or None."""
    # The property's own `enum_items` lack what comes from the color configuration.
    return next((name for name in names if bpy.types.UILayout.enum_item_name(holder, enum, name)), None)


def _converted(colors: Any, matrix: Array | None) -> Array:
    colors = np.asarray(colors)
    if matrix is None:
        return colors
    converted = colors.astype(np.result_type(colors, np.float32))
    converted[..., :3] = converted[..., :3] @ matrix.astype(converted.dtype)
    return converted


def _matrices() -> tuple[Array | None, Array | None]:
    """Return the matrices that take rows of colors to the working space and back, or None if that is Rec.709."""
    return _matrices_for(tuple(Color(primary).from_rec709_linear_to_scene_linear()[:] for primary in _PRIMARIES))


@cache
def _matrices_for(primaries: tuple[tuple[float, ...], ...]) -> tuple[Array | None, Array | None]:
    matrix = np.array(primaries)
    if np.allclose(matrix, _PRIMARIES, atol=_ROUNDING):
        return None, None
    matrix /= matrix.sum(axis=0)  # so that white stays exactly white
    return matrix, np.linalg.inv(matrix)
