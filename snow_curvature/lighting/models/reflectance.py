"""The albedo of real snow (Kokhanovsky and Zege 2004) and its BRDF (Kokhanovsky and Bréon 2012)."""

from math import exp, pi, sqrt
from typing import Any

from ..constants import REFLECTANCE_LEAST_COSINE

_ICE_ABSORPTION = (0.276, 0.0594, 0.0179)  # per metre at 650, 550 and 450 nm (Picard 2016)
_ENHANCEMENT, _ASYMMETRY, _ICE_DENSITY, _SNOW_DENSITY = 1.6, 0.845, 917, 300
_SOOT_ABSORPTION = 6870  # in m²/kg at 550 nm; it is inversely proportional to the wavelength
_GLOW_PATH = 0.03  # metres of snow that the glow has passed through


def reflectance(m: Any, albedo: Any, to_sun: Any, to_eye: Any, normal: Any) -> Any:
    """Return the RGB reflectance factor, which is π times the BRDF: 1 for a white Lambertian surface.

    The directions are unit vectors. The numbers are the published fit, for a scattering angle in degrees.
    """
    sun, eye = (m.maximum(m.dot(normal, direction), REFLECTANCE_LEAST_COSINE) for direction in (to_sun, to_eye))
    angle = m.arccos(m.minimum(m.maximum(-m.dot(to_sun, to_eye), -1.0), 1.0)) * (180 / pi)
    phase = 11.1 * m.exp(-0.087 * angle) + 1.1 * m.exp(-0.014 * angle)
    white = (1.247 + 1.186 * (sun + eye) + 5.157 * sun * eye + phase) / (4.0 * (sun + eye))
    return white * m.color_power(albedo, (1.0 + 2.0 * sun) * (1.0 + 2.0 * eye) * (9 / 49) / white)


def snow_colors(surface_area: float, soot: float = 0.0) -> dict[str, tuple[float, ...]]:
    """Return the settings `albedo` and `glow_color`, for a specific surface area in m²/kg and soot in ng/g.

    The glow is the color of light after 3 cm of snow, scaled so that its brightest channel is 1.
    """
    albedo, through = [], []
    for absorption, wavelength in zip(_ICE_ABSORPTION, (650, 550, 450), strict=True):
        by_soot = soot * 1e-9 * _SOOT_ABSORPTION * 550 / wavelength
        lost = 2 * (_ENHANCEMENT * absorption / _ICE_DENSITY + by_soot) / surface_area
        albedo.append(exp(-sqrt(16 * lost / (3 * (1 - _ASYMMETRY)))))
        through.append(exp(-_GLOW_PATH * _SNOW_DENSITY * surface_area / 2 * sqrt(3 * lost * (1 - _ASYMMETRY))))
    return {"albedo": tuple(albedo), "glow_color": tuple(value / max(through) for value in through)}
