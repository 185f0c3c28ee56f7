"""What the chosen model does at each curvature, to be drawn over the histogram of k."""

import numpy as np

from ...geometry.arrays import Array, ratio
from ...geometry.transforms import direction
from ..fields.fields import Overview
from ..look import Look
from ..models import MODELS
from ..models.light import curvature_scaled, model_curvature
from ..models.model import Point
from ..models.numpy_form import NumpyMath, array_settings, model_terms

_LOW_SUN = np.radians(2)  # the elevation at which the subsurface term is shown
_OCCLUSION_BINS = 20  # over the range of k; more follow the mesh more closely, and are noisier


def sampled_k(overviews: list[Overview], look: Look) -> tuple[Array, Array]:
    """Return samples of the k that the model sees on these surfaces, and the area that each stands for."""
    constants = array_settings(look)
    k = [
        model_curvature(NumpyMath, constants, overview.source.values, overview.scale if look.auto_scale else look.scale)
        for overview in overviews
    ]
    return np.concatenate(k), np.concatenate([overview.source.weights for overview in overviews])


def response_curves(overviews: list[Overview], look: Look, k: Array) -> dict[str, Array]:
    """Return the model's terms at evenly spaced k, each as an array like `k` under its label.

    The subsurface term is shown at its strongest: against a low sun, at a glancing view.
    """
    model = MODELS[look.model]
    if not model.is_snow:
        return {"mid-tone factor": 2 * curvature_scaled(NumpyMath, array_settings(look), np.array(0.5), k)}
    backlit = look.replace(sun_elevation=_LOW_SUN, sun_azimuth=0, sun_color=(1, 1, 1), sun_strength=1)
    facing = model.glow_facing(look)
    to_eye, normal = -backlit.sun_direction, direction(np.arccos(facing) - _LOW_SUN, np.pi)
    occlusion = _typical_occlusion(overviews, look, k)[:, None]
    terms = model_terms(
        backlit, Point(normal[None], to_eye[None], k[:, None], occlusion=occlusion, seen_normal=normal[None])
    )
    if model.needs_surroundings:
        curves = {"open sky (mean)": 1 - np.minimum(occlusion * look.sky_occlusion, 1) * look.use_ambient}
    else:
        curves = {name: getattr(terms, name) for name in model.term_names}
    curves["subsurface"] = np.abs(terms.subsurface)
    return {name: np.broadcast_to(curve, (len(k), 3)).max(axis=1) for name, curve in curves.items()}


def _typical_occlusion(overviews: list[Overview], look: Look, k: Array) -> Array:
    """Return the meshes' mean ambient occlusion at each k. It comes from several radii, so k alone does not fix it."""
    occlusions = [overview.occlusion for overview in overviews if overview.occlusion is not None]
    if len(occlusions) < len(overviews):
        return np.zeros(len(k))
    samples, area = sampled_k(overviews, look)
    edges = np.linspace(k[0], k[-1], _OCCLUSION_BINS + 1)
    total, weight = (
        np.histogram(samples, edges, weights=part)[0] for part in (area * np.concatenate(occlusions), area)
    )
    if not weight.any():
        return np.zeros(len(k))
    return np.interp(k, ((edges[1:] + edges[:-1]) / 2)[weight > 0], ratio(total, weight)[weight > 0])
