"""Formulas over images, as shader nodes state them, and their values.

A formula is a number, a color, a `Texture` or a `Call`. Its value is an array whose last axis has one channel or three.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from .uv_nodes import UvPlacement

Formula = Any
_LUMINANCE = np.array([[0.2126], [0.7152], [0.0722]], np.float32)


class Texture(NamedTuple):
    """The color or the alpha of an image."""

    image: bpy.types.Image
    is_alpha: bool
    placement: UvPlacement


class Call(NamedTuple):
    """One of `OPERATIONS`, applied to formulas."""

    operation: str
    arguments: tuple[Formula, ...]


def _quotient(a: Array, b: Array) -> Array:
    return np.where(b == 0, 0, a / np.where(b == 0, 1, b))


def _looked_up(place: Array, table: Array) -> Array:
    """Return the colors of a ramp, whose `table` has the RGB of evenly spaced places from 0 to 1 in one row."""
    colors = table.reshape(-1, 3)
    return colors[np.rint(np.nan_to_num(place[..., 0]).clip(0, 1) * (len(colors) - 1)).astype(np.intp)]


# Those in capitals are the Math node's.
OPERATIONS: dict[str, Callable[..., Array]] = {
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "MULTIPLY": np.multiply,
    "DIVIDE": _quotient,
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "POWER": lambda a, b: np.maximum(a, 0) ** b,
    "SQRT": lambda a: np.sqrt(np.maximum(a, 0)),
    "ABSOLUTE": np.abs,
    "MINIMUM": np.minimum,
    "MAXIMUM": np.maximum,
    "LESS_THAN": np.less,
    "GREATER_THAN": np.greater,
    "COMPARE": lambda a, b, c: np.abs(a - b) <= np.maximum(c, 1e-5),
    "ROUND": lambda a: np.floor(a + 0.5),
    "FLOOR": np.floor,
    "CEIL": np.ceil,
    "SIGN": np.sign,
    "clamp": lambda a, low, high: np.minimum(np.maximum(a, low), high),
    "mix": lambda share, a, b: a + share * (b - a),
    "grey": lambda a: a @ _LUMINANCE if a.shape[-1] == 3 else a,
    "channel": lambda a, index: a[..., int(index[0]), None] if a.shape[-1] == 3 else a,
    "ramp": _looked_up,
}


def call(operation: str, *arguments: Formula) -> Call:
    return Call(operation, arguments)


def textures_in(formula: Formula) -> Iterator[Texture]:
    if isinstance(formula, Texture):
        yield formula
    elif isinstance(formula, Call):
        for argument in formula.arguments:
            yield from textures_in(argument)


def without_images(formula: Formula) -> Formula:
    """Return the formula with each image's session_uid in its place, so that it can be kept beyond an undo."""
    if isinstance(formula, Texture):
        return formula.image.session_uid, formula.is_alpha, formula.placement.extensions
    return call(formula.operation, *map(without_images, formula.arguments)) if isinstance(formula, Call) else formula


def value_of(formula: Formula, texels: dict[Texture, Array]) -> Array:
    """Return the formula's value, given that of each texture as [row, column, channel]."""
    if isinstance(formula, Texture):
        return texels[formula]
    if isinstance(formula, Call):
        with np.errstate(all="ignore"):
            formula = OPERATIONS[formula.operation](*(value_of(one, texels) for one in formula.arguments))
    return np.atleast_1d(np.asarray(formula, np.float32))
