"""Lambert, Blinn–Phong, toon and Gooch shading, each plain or enhanced to depict shape, in NumPy."""

from typing import Any

import numpy as np

from ...geometry.arrays import Array
from ..look import Look
from ..settings.conditions import SNOW_MODELS
from .terms import NumpyMath, Point, array_constants, highlight_shape, model_terms, snow_radiance


def radiance(look: Look, point: Point) -> Array:
    """The look's color at the points, without glitter and micro-relief."""
    c = array_constants(look)
    if look.model in SNOW_MODELS:
        return snow_radiance(NumpyMath, c, point, model_terms(look, point))
    return _styled(c, point)


def sharpened(normal: Array, smooth_normal: Array, amount: float) -> Array:
    return NumpyMath.normalize(normal + amount * (normal - smooth_normal))


def scaled(c: Any, intensity: Array, k: Array) -> Array:
    """Curvature scaling: 0 and 1 stay, and what lies between gets darker where the surface curves."""
    exponent = np.minimum(np.abs(c.scaling_amount * k) ** c.scaling_power, 30.0) * c.enhance
    return intensity / (np.exp(exponent) * (1 - intensity) + intensity)


def _styled(c: Any, point: Point) -> Array:
    facing = NumpyMath.dot(point.normal, c.sun_direction).clip(-1, 1)
    sunlit = point.sunlit * (c.sun_direction[2] > 0)
    shine = c.specular * scaled(c, highlight_shape(NumpyMath, c, point).clip(0, 1), point.k) * sunlit
    if c.model == "GOOCH":
        warmth = scaled(c, 0.5 + 0.5 * np.minimum(facing, facing * sunlit), point.k)
        return c.cool_color + warmth**2 * (c.warm_color - c.cool_color) + shine
    diffuse = scaled(c, np.maximum(facing, 0), point.k) * sunlit
    if c.model == "TOON":
        tone = np.floor(np.sqrt(diffuse) * (c.toon_bands - 1) + 0.5) / (c.toon_bands - 1)
        return c.albedo * (0.2 * c.sky_color + tone * tone * (c.sun_color - 0.2 * c.sky_color))
    return c.albedo * (c.skylight + diffuse * c.sunlight) + (c.model == "BLINN_PHONG") * shine * c.sunlight
