"""The lighting models, written once for any kind of value that has arithmetic.

With `NumpyMath` they work on arrays: a scalar per point has the shape (n, 1), a vector or color (n, 3).
"""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...geometry.arrays import Array
from ..look import Look
from .calibration import CALIBRATION, Calibration

SHARPEST_K, DEEPEST_K = -2.8, 1.3  # the range of k on the terrain that the published constants suit
_UP = np.array([0.0, 0.0, 1.0])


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
    reach: Any = 1.0  # the same, but counting light that has passed through a little snow
    cover: Any = 0.0  # the share of the sky that the surroundings cover
    seen_normal: Any = None  # the mean normal of those surroundings


@dataclass
class Terms:
    """The baked light is albedo · (ambient · skylight + (gain · max(N·L, 0) · sunlit + bounce) · sunlight)."""

    ambient: Any = 1.0
    gain: Any = 1.0
    bounce: Any = 0.0
    subsurface: Any = 0.0  # radiance that is added
    sky_form: Any = 0.0  # added to `ambient`, but not baked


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


def liu(m: Any, c: Any, point: Point) -> Terms:
    hollow = m.maximum(point.k, 0.0)
    hollow = hollow + c.remove_rings * (m.minimum(hollow, 0.5) - hollow)
    scattered = c.scatter_amount * _bell(m, hollow, 0.5, c.scatter_width) + c.scatter_falloff * hollow * hollow
    backlit = m.maximum(0.5 - 0.5 * m.dot(point.to_eye, c.sun_direction), 0.0) ** c.crest_focus
    facing = m.maximum(m.dot(point.normal, point.to_eye), 0.0)
    through = c.crest_amount * backlit * m.maximum(-point.k, 0.0) ** c.crest_power * (1.0 - facing) * facing
    return Terms(
        gain=m.maximum(1.0 + (point.k > 0.0) * scattered, 1.0 * c.remove_rings),
        subsurface=-through * (1.0 - c.subsurface_tint) * m.minimum(c.sunlight, 1.0),
    )


def natural(m: Any, c: Any, point: Point, fit: Calibration = CALIBRATION) -> Terms:
    sun = c.sun_direction
    cover = m.minimum(point.cover * c.sky_occlusion, 1.0)
    # What the surroundings cover they also light, again and again: a geometric series in the albedo.
    rebounds = 1.0 / (1.0 - c.albedo * cover * fit.own_cover)
    lit = m.dot(point.seen_normal, sun)
    sun_height = m.dot(sun, _UP)
    seen_light = (
        0.5 * (lit + m.sqrt(lit * lit + 0.01)) * (1.0 - fit.low_sun_loss * m.minimum(1.0 - sun_height, 1.0) ** 3.0)
    )

    towards_sun, facing = m.dot(point.normal, sun), m.maximum(m.dot(point.normal, point.to_eye), 0.0)
    from_terminator = m.sqrt(towards_sun * towards_sun + 0.08**2) - 0.08
    backlit = m.maximum(0.5 - 0.5 * m.dot(sun, point.to_eye), 0.0) ** 3.0
    wrapped = c.wrap * 0.12 * m.exp(-6.0 * from_terminator) * (1.0 + backlit)
    thin = 1.0 - m.exp(-m.minimum(point.k, 0.0) * m.minimum(point.k, 0.0))
    glow = c.translucency * 0.5 * thin * backlit * (1.0 - facing) * m.exp(-2.5 * from_terminator)
    brightest_sky = 1.3 * (sun - sun_height * _UP) + _UP
    return Terms(
        ambient=1.0 - cover * (1.0 - c.albedo) * rebounds,
        bounce=c.bounce * c.albedo * cover * rebounds * seen_light,
        subsurface=(wrapped + glow) * point.reach * c.glow_color * c.albedo * c.sunlight,
        sky_form=c.sky_form * (0.5 * (m.dot(point.normal, brightest_sky) - 1.0) - cover) * (1.0 - cover),
    )


def _bell(m: Any, x: Any, center: Any, width: Any) -> Any:
    offset = x - center
    return m.exp(-(offset * offset) / width)


SNOW_TERMS = {"NATURAL": natural, "SEIPEL_HAST": seipel_hast, "LIU": liu}


def diffuse_light(m: Any, c: Any, point: Point, terms: Terms) -> Any:
    """The part of the radiance that does not depend on the view."""
    direct = m.maximum(m.dot(point.normal, c.sun_direction), 0.0) * point.sunlit
    return c.albedo * (terms.ambient * c.skylight + (terms.gain * direct + terms.bounce) * c.sunlight)


def highlight_shape(m: Any, c: Any, point: Point) -> Any:
    """Blinn–Phong, eased in over the first few degrees past the terminator."""
    halfway = m.normalize(c.sun_direction + point.to_eye)
    facing = m.minimum(m.maximum(10.0 * m.dot(point.normal, c.sun_direction), 0.0), 1.0)
    return m.maximum(m.dot(point.normal, halfway), 0.0) ** c.shininess * facing


def switched(c: Any, terms: Terms) -> Terms:
    """Without the terms that the user has switched off."""
    return Terms(
        ambient=1.0 + c.use_ambient * (terms.ambient - 1.0),
        gain=1.0 + c.use_gain * (terms.gain - 1.0),
        bounce=c.use_bounce * terms.bounce,
        subsurface=c.use_subsurface * terms.subsurface,
        sky_form=c.use_ambient * terms.sky_form,
    )


def snow_radiance(m: Any, c: Any, point: Point, terms: Terms) -> Any:
    shine = c.specular * highlight_shape(m, c, point) * point.sunlit * c.sunlight
    extras = terms.subsurface + terms.sky_form * c.albedo * c.skylight + shine
    return m.maximum(diffuse_light(m, c, point, terms) + extras, 0.0)


def array_constants(look: Look) -> SimpleNamespace:
    values = {name: np.array(value) if isinstance(value, tuple) else value for name, value in look.values.items()}
    return SimpleNamespace(**values, sun_direction=look.sun_direction, sunlight=look.sunlight, skylight=look.skylight)


def model_terms(look: Look, point: Point) -> Terms:
    model, c = SNOW_TERMS.get(look.model), array_constants(look)
    return switched(c, model(NumpyMath, c, point)) if model else Terms()
