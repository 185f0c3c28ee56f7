"""Every model's finished color in NumPy, to hold the shaders and the nodes against."""

import numpy as np

from snow_curvature.lighting.models import MODELS
from snow_curvature.lighting.models.light import curvature_scaled, highlight_shape, snow_radiance
from snow_curvature.lighting.models.numpy_form import NumpyMath, array_settings, model_terms


def radiance(look, point):
    """Without glitter and micro-relief."""
    c = array_settings(look)
    if MODELS[look.model].is_snow:
        return snow_radiance(NumpyMath, c, point, model_terms(look, point))

    def scaled(intensity):
        return curvature_scaled(NumpyMath, c, intensity, point.k)

    facing = NumpyMath.dot(point.normal, c.sun_direction).clip(-1, 1)
    sunlit = point.sunlit * (c.sun_direction[2] > 0)
    shine = c.specular * scaled(highlight_shape(NumpyMath, c, point).clip(0, 1)) * sunlit
    diffuse, warmth = scaled(np.maximum(facing, 0)) * sunlit, scaled(0.5 + 0.5 * np.minimum(facing, facing * sunlit))
    tone = np.floor(np.sqrt(diffuse) * (c.toon_bands - 1) + 0.5) / (c.toon_bands - 1)
    matte = c.albedo * (c.skylight + diffuse * c.sunlight)
    return {
        "LAMBERT": matte,
        "BLINN_PHONG": matte + shine * c.sunlight,
        "TOON": c.albedo * (0.2 * c.sky_color + tone * tone * (c.sun_color - 0.2 * c.sky_color)),
        "GOOCH": c.cool_color + warmth**2 * (c.warm_color - c.cool_color) + shine,
    }[look.model]


def sharpened(normal, smooth_normal, amount):
    return NumpyMath.normalize(normal + amount * (normal - smooth_normal))
