"""The steps that all models share: from curvature to k, and from a model's terms to radiance.

`m` and `c` are the functions and the settings that `model.py` describes.
"""

from typing import Any

from ..constants import DEEPEST_K, GLITTER_DENSITY_POWER, HIGHLIGHT_ONSET, LARGEST_STYLE_EXPONENT, SHARPEST_K
from .model import Point, Terms


def model_curvature(m: Any, c: Any, convex: Any, scale: Any) -> Any:
    """Return the dimensionless, concave-positive k for a convex-positive value. The sign turns nowhere else."""
    k = -convex * scale * c.curvature_strength
    tamed = DEEPEST_K * m.tanh(m.maximum(k, 0.0) / DEEPEST_K) + SHARPEST_K * m.tanh(m.minimum(k, 0.0) / SHARPEST_K)
    return k + c.limit_curvature * (tamed - k)


def diffuse_light(m: Any, c: Any, point: Point, terms: Terms) -> Any:
    """Return the RGB radiance that does not depend on the view: the Lambertian BRDF times the irradiance."""
    direct = m.maximum(m.dot(point.normal, c.sun_direction), 0.0) * point.sunlit
    return c.albedo * (terms.ambient * c.skylight + (terms.gain * direct + terms.bounce) * c.sunlight)


def highlight_shape(m: Any, c: Any, point: Point) -> Any:
    """Return the Blinn–Phong lobe (Blinn 1977), from 0 to 1, eased in over a few degrees past the terminator."""
    halfway = m.normalize(c.sun_direction + point.to_eye)
    facing = m.minimum(m.maximum(HIGHLIGHT_ONSET * m.dot(point.normal, c.sun_direction), 0.0), 1.0)
    return m.maximum(m.dot(point.normal, halfway), 0.0) ** c.shininess * facing


def facing_spacing(m: Any, c: Any) -> Any:
    """Return the angle, in radians, between the directions in which one cell's glitter crystals face."""
    return 2.0 * c.glitter_angle / m.maximum(c.glitter_amount**GLITTER_DENSITY_POWER, 1e-3)


def switched(c: Any, terms: Terms) -> Terms:
    """Return the terms with neutral values in place of those that the user has switched off."""
    return Terms(
        ambient=1.0 + c.use_ambient * (terms.ambient - 1.0),
        gain=1.0 + c.use_gain * (terms.gain - 1.0),
        bounce=c.use_bounce * terms.bounce,
        subsurface=c.use_subsurface * terms.subsurface,
        sky_form=c.use_ambient * terms.sky_form,
        sheen=terms.sheen,
    )


def snow_radiance(m: Any, c: Any, point: Point, terms: Terms) -> Any:
    """Return the RGB radiance towards the eye: diffuse light, sheen, subsurface light, sky form and highlight."""
    shine = c.specular * highlight_shape(m, c, point) * point.sunlit * c.sunlight
    sheen = terms.sheen * m.maximum(m.dot(point.normal, c.sun_direction), 0.0) * point.sunlit * c.sunlight
    extras = sheen + terms.subsurface + terms.sky_form * c.albedo * c.skylight + shine
    return m.maximum(diffuse_light(m, c, point, terms) + extras, 0.0)


def curvature_scaled(m: Any, c: Any, intensity: Any, k: Any) -> Any:
    """Return an intensity from 0 to 1, darkened where the surface curves; 0 and 1 stay.

    This is the styles' enhancement: Schlick's rational bias function, driven by |k|.
    """
    exponent = m.minimum(abs(c.scaling_amount * k) ** c.scaling_power, LARGEST_STYLE_EXPONENT) * c.enhance
    return intensity / (m.exp(exponent) * (1 - intensity) + intensity)
