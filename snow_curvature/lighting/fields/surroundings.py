"""Ambient occlusion, and the mean normal of the occluders, estimated from curvature and slope at four radii.

No rays are cast, and none of it depends on the sun.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np

from ...geometry.arrays import BLOCK, Array, blocks, dot, length, ratio
from ...geometry.creases.hard_surface import HardSurface
from ...geometry.steps import Steps
from ...geometry.surface import Surface
from ..models.calibration import CALIBRATION, Calibration

RADII = (1 / 2, 1 / 8, 1 / 32, 1 / 128)  # of the surface's size
_COEFFICIENT = (0, 1, 2, 2)  # the narrowest is finer than the calibration's meshes, and borrows from the next
_DRAFT_CELL = 1 / 96  # of the surface's size
_DRAFT_RADIUS = 1 / 80  # with less, the clusters' slopes overshoot, and H is noisier than at rest
_LEAST_AGREEMENT = 0.25  # around a small closed part the normals cancel, and their direction would be noise
_SOFTNESS = 0.01  # keeps the onset of occlusion from drawing a line
_ON_ROWS = SimpleNamespace(dot=dot, length=length, ratio=ratio, maximum=np.maximum, sqrt=np.sqrt, tanh=np.tanh)


def neighbourhoods(surface: Surface, mean_curvature: Array, hard: HardSurface | None = None) -> Steps[list[Array]]:
    """Return a (4, n) array per radius: the average concave-positive H times the radius, then the average normal."""
    radii = [share * surface.size for share in RADII]
    if hard:
        averages = yield from hard.wide_averages(-mean_curvature, radii)
    else:
        averages = yield from surface.smoother.quick_averages([-mean_curvature, *surface.measures.normals], radii)
    for average, radius in zip(averages, radii, strict=True):
        average[0] *= radius
    return averages


def surroundings(normals: Array, averages: list[Array], fit: Calibration = CALIBRATION) -> Array:
    """Return (4, n): the mean normal of the surface that each point sees, then its ambient occlusion from 0 to 1."""
    rows = np.empty_like(averages[0])
    for block in blocks(rows.shape[1], 2 * BLOCK):
        pairs = [(average[0, block], average[1:, block]) for average in averages]
        rows[:3, block], rows[3, block] = seen_and_occlusion(_ON_ROWS, normals[:, block].astype(rows.dtype), pairs, fit)
    return rows


def blurred_surroundings(surface: Surface, mean_curvature: Array) -> Steps[Array]:
    """Return (5, n): H averaged over the narrowest radius, then the rows of `surroundings`, all from clusters."""
    proxy, smoother = yield from surface.smoother.proxy(_DRAFT_CELL)
    normals = surface.measures.normals.astype(np.float32)
    means = proxy.means([(mean_curvature * -surface.size).astype(np.float32), *normals])
    averages = yield from smoother.quick_averages(means, [max(radius, _DRAFT_RADIUS) for radius in RADII])
    narrowest = averages[-1][0] / np.float32(-surface.size)
    for average, radius in zip(averages, RADII, strict=True):
        average[0] *= radius
    rows = surroundings(means[1:], averages)
    # A point's own normal counts linearly in what it sees, so that part need not be blurred.
    own = np.float32(CALIBRATION.facing[1])
    rows[:3] += own * means[1:]
    rows = proxy.at_vertices(np.vstack([narrowest, rows]))
    rows[1:4] -= own * normals
    return rows


def seen_and_occlusion(
    m: Any, normal: Any, averages: list[tuple[Any, Any]], fit: Calibration = CALIBRATION
) -> tuple[Any, Any]:
    """Return the occluders' mean normal and the ambient occlusion, as arrays or as the modifier's nodes.

    `averages` holds a pair for each radius: the concave-positive H times that radius, and the average normal.
    """
    total, smooth_normals = 0.0, []
    for (hollowness, average_normal), index in zip(averages, _COEFFICIENT, strict=True):
        agreement = m.length(average_normal)
        smooth_normals.append(m.ratio(average_normal, m.maximum(agreement, _LEAST_AGREEMENT)))
        tilt, rough = m.maximum(1 - m.dot(smooth_normals[-1], normal), 0), m.maximum(1 - agreement, 0)
        # A wall's height is curvature times radius, and its steepness the spread of the normals.
        occlusion = fit.hollow[index] * m.tanh(hollowness) * m.sqrt(tilt + rough)
        occlusion += fit.tilt[index] * tilt + fit.rough[index] * rough
        total += 0.5 * (occlusion + m.sqrt(occlusion * occlusion + _SOFTNESS**2)) - _SOFTNESS / 2
    total = m.maximum(total, 0)
    wide, middle = smooth_normals[:2]
    seen = fit.facing[0] * middle + fit.facing[1] * (middle - normal) + fit.facing[2] * (wide - middle)
    return seen, total / (1 + total)
