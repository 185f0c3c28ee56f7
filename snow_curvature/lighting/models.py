"""The lighting models, written once for any kind of value that has arithmetic.

With `NumpyMath` they work on arrays: a scalar per point has the shape (n, 1), a vector or color (n, 3).
"""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..geometry.arrays import Array
from .look import Look

SHARPEST_K, DEEPEST_K = -2.8, 1.3  # the range of k on the terrain that the published constants suit


class NumpyMath:
    exp = staticmethod(np.exp)
    tanh = staticmethod(np.tanh)
    sqrt = staticmethod(np.sqrt)
    maximum = staticmethod(np.maximum)
    minimum = staticmethod(np.minimum)

    @staticmethod
    def dot(a: Array, b: Array) -> Array:
        return (a * b).sum(axis=-1, keepdims=True)

    @staticmethod
    def normalize(vector: Array) -> Array:
        return vector / np.maximum(np.linalg.norm(vector, axis=-1, keepdims=True), 1e-20)


@dataclass
class Point:
    """What a model knows of a place on the surface."""

    normal: Any
    to_eye: Any
    k: Any  # dimensionless and concave-positive
    sunlit: Any = 1.0  # the share of the sun that no cast shadow hides


@dataclass
class Terms:
    """radiance = albedo · (ambient · skylight + gain · max(N·L, 0) · sunlit · sunlight) + subsurface + highlight"""

    ambient: Any = 1.0
    gain: Any = 1.0
    subsurface: Any = 0.0


def model_curvature(m: Any, c: Any, convex: Any, scale: Any) -> Any:
    """k from a convex-positive value: the one place where the sign turns."""
    k = -convex * scale * c.curvature_strength
    tamed = DEEPEST_K * m.tanh(m.maximum(k, 0.0) / DEEPEST_K) + SHARPEST_K * m.tanh(m.minimum(k, 0.0) / SHARPEST_K)
    return k + c.limit_curvature * (tamed - k)


def seipel_hast(m: Any, c: Any, point: Point) -> Terms:
    k = point.k
    hollow = m.maximum(k, 0.0) + c.literal * m.minimum(k, 0.0)
    ridge = m.minimum(k, 0.0) + c.literal * m.maximum(k, 0.0)
    backlit = m.maximum(-m.dot(c.sun_direction, point.to_eye), 0.0) ** c.subsurface_focus
    band = _bell(m, m.dot(point.normal, point.to_eye), c.subsurface_center, c.subsurface_width)
    return Terms(
        ambient=1.0 - m.minimum(abs(c.occlusion_amount * hollow), 1.0) ** (2.0 * c.occlusion_power),
        gain=1.0 + c.gain_amount * _bell(m, k, c.gain_center, c.gain_width),
        subsurface=ridge * backlit * band * (1.0 - c.subsurface_tint) * m.minimum(c.sunlight, 1.0),
    )


def _bell(m: Any, x: Any, center: Any, width: Any) -> Any:
    offset = x - center
    return m.exp(-(offset * offset) / width)


SNOW_TERMS = {"SEIPEL_HAST": seipel_hast}


def diffuse_light(m: Any, c: Any, point: Point, terms: Terms) -> Any:
    """The part of the radiance that does not depend on the view."""
    direct = m.maximum(m.dot(point.normal, c.sun_direction), 0.0) * point.sunlit
    return c.albedo * (terms.ambient * c.skylight + terms.gain * direct * c.sunlight)


def highlight(m: Any, c: Any, point: Point) -> Any:
    """Blinn–Phong, eased in over the first few degrees past the terminator."""
    halfway = m.normalize(c.sun_direction + point.to_eye)
    facing = m.minimum(m.maximum(10.0 * m.dot(point.normal, c.sun_direction), 0.0), 1.0)
    return c.specular * m.maximum(m.dot(point.normal, halfway), 0.0) ** c.shininess * facing * point.sunlit


def snow_radiance(m: Any, c: Any, point: Point, terms: Terms) -> Any:
    return m.maximum(diffuse_light(m, c, point, terms) + terms.subsurface + highlight(m, c, point) * c.sunlight, 0.0)


def array_constants(look: Look) -> SimpleNamespace:
    values = {name: np.array(value) if isinstance(value, tuple) else value for name, value in look.values.items()}
    return SimpleNamespace(**values, sun_direction=look.sun_direction, sunlight=look.sunlight, skylight=look.skylight)


def model_terms(look: Look, point: Point) -> Terms:
    model = SNOW_TERMS.get(look.model)
    return model(NumpyMath, array_constants(look), point) if model else Terms()


def radiance(look: Look, point: Point) -> Array:
    """The look's linear light at the points, without glitter and micro-relief."""
    c = array_constants(look)
    if look.model == "LAMBERT":
        return diffuse_light(NumpyMath, c, point, Terms())
    return snow_radiance(NumpyMath, c, point, model_terms(look, point))
