"""What a point sees besides the sky, estimated from curvature and slope at four radii. None of it needs the sun."""

import numpy as np

from ...geometry.arrays import Array, dot, length, ratio
from ...geometry.creases.hard_surface import HardSurface
from ...geometry.steps import Steps
from ...geometry.surface import Surface
from ..models.calibration import CALIBRATION, Calibration

RADII = (1 / 2, 1 / 8, 1 / 32, 1 / 128)  # of the surface's size
_COEFFICIENT = (0, 1, 2, 2)  # the narrowest is finer than the calibration's meshes, and borrows from the next
_SOFTNESS = 0.01  # keeps the onset of cover from drawing a line


def neighbourhoods(surface: Surface, mean_curvature: Array, hard: HardSurface | None = None) -> Steps[list[Array]]:
    """Per radius, rows of the average concave-positive curvature times the radius, and the average normal."""
    radii = [share * surface.size for share in RADII]
    if hard:
        averages = yield from hard.wide_averages(-mean_curvature, radii)
    else:
        rows = np.vstack([-mean_curvature, surface.measures.normals])
        averages = yield from surface.smoother.averages(rows, surface.measures.area, radii, exact=False)
    for average, radius in zip(averages, radii, strict=True):
        average[0] *= radius
    return averages


def surroundings(normals: Array, averages: list[Array], fit: Calibration = CALIBRATION) -> Array:
    """Rows of the mean normal of the surface that each point sees, then the share of its sky that this covers."""
    normals = normals.astype(averages[0].dtype)
    total, smooth_normals = np.zeros_like(normals[0]), []
    for average, index in zip(averages, _COEFFICIENT, strict=True):
        agreement = length(average[1:])
        smooth_normals.append(ratio(average[1:], agreement))
        tilt, rough = np.maximum(1 - dot(smooth_normals[-1], normals), 0), np.maximum(1 - agreement, 0)
        # A wall's height is curvature times radius, and its steepness the spread of the normals.
        cover = fit.hollow[index] * np.tanh(average[0]) * np.sqrt(tilt + rough)
        cover += fit.tilt[index] * tilt + fit.rough[index] * rough
        total += _softly_positive(cover) - _SOFTNESS / 2
    total = np.maximum(total, 0)
    wide, middle = smooth_normals[:2]
    seen = fit.facing[0] * middle + fit.facing[1] * (middle - normals) + fit.facing[2] * (wide - middle)
    return np.vstack([seen, total / (1 + total)])


def _softly_positive(values: Array) -> Array:
    return 0.5 * (values + np.sqrt(values * values + _SOFTNESS**2))
