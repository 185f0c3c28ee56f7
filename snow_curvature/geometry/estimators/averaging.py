"""Curvature over a radius.

On a smooth surface it is the average of the pointwise values. On a noisy one that fails: K is a product, so its noise
does not cancel, and √(H² − K) magnifies what is left. There the normals and the positions are averaged first, and the
curvature is the change of the one over the change of the other. Both are linear in the noise. Both shrink alike, and
both move away from a boundary alike, so spheres and cylinders keep their curvature up to their rims.
A bend that is tighter than the radius does not, so there the plain average stays.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks, corner_rows, length, ratio, scatter_add, unit, zeros
from ..smoothing.smoother import AFFORDABLE
from ..steps import Steps
from ..surface import Surface
from .corrected import corrected_measures
from .tensors import tensor_measures

# Shares of the radius, for before and after measuring. Their squares add up to 1. The second hides the clusters.
BEFORE = 0.9
AFTER = (1 - BEFORE**2) ** 0.5
RESOLVED = 0.05  # the share of |K| that cancels within triangles also on a smooth, wavy surface
NOISY = (0.1, 0.4)  # the roughness over H² + |K|: from smooth to noisy
EDGES = (1.0, 2.0)  # the radius in edges: from one that averages nothing to one that does
FLAT = 1e-3  # a curvature times the radius, below which there is only rounding to remove
MISMATCH = (0.08, 0.24)  # a change of H over the noise: from what noise explains to what only a tight bend does
NOISE_POWER = 0.75  # of the slopes' variance; the plain H scatters with its root, and is biased in proportion to it
LEAST_AREA = 0.02  # the share of its area that the averaged surface is taken to keep, where it collapses
_ROUGH, _ALL_OVER = 0.003, 0.8  # a roughness times a vertex's area, and the share of the vertices that exceed it


class _Denoised(NamedTuple):
    points: Array
    normals: Array  # shorter than 1 where the surface turns within the radius
    curvature: Array  # rows of H and K
    area: Array  # what each vertex keeps
    share: Array  # how much each vertex takes from them


def averaged_curvature(
    surface: Surface, rows: Array, defects: Array, radius: float, own_radius: float = 0.0
) -> Steps[Array]:
    """Return rows of H and K over a radius, from pointwise ones that already are averages over `own_radius`.

    `defects` is the pointwise K that tells the noise. Meyer's does so best, since it hides none.
    """
    rest = np.sqrt(max(radius**2 - own_radius**2, radius**2 / 2))
    rows = np.vstack([rows, _roughness(surface, defects)])
    # On a mesh that is very noisy all over, little of the plain average is kept, so a quick one will do.
    budget = 0 if np.mean(rows[2] * surface.measures.area > _ROUGH) > _ALL_OVER else AFFORDABLE
    rows = yield from surface.smoother.average(rows, surface.measures.area, rest, budget)
    if denoised := (yield from _denoised(surface, rows, radius)):
        rows[:2] += denoised.share * (denoised.curvature - rows[:2])
    return rows[:2]


def averaged_tensor(surface: Surface, meyer: Array, tensor: Array, radius: float) -> Steps[tuple[Array, Array]]:
    """Return the curvature tensor over a radius, and its unit normals. `meyer` has the pointwise H and K."""
    normals, triangles = surface.measures.normals, surface.connectivity.triangles
    rows = np.vstack([meyer, _roughness(surface, meyer[1]), tensor])
    rows, tensor = np.split((yield from surface.smoother.average(rows, surface.measures.area, radius)), [3])
    if denoised := (yield from _denoised(surface, rows, radius)):
        totals = np.vstack([denoised.area, (yield from tensor_measures(denoised.points, denoised.normals, triangles))])
        tensor += denoised.share * ((yield from _densities(surface, totals, radius)) - tensor)
        normals = unit(normals + denoised.share * (unit(denoised.normals) - normals))
    return tensor, normals


def _roughness(surface: Surface, gaussian: Array) -> Array:
    """Return the part of |K| that cancels within each vertex's triangles. Noise has much of it, and a crease none."""
    triangles, totals = surface.connectivity.triangles, zeros(len(gaussian), complex)
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        values = gaussian.take(corners)
        cancelled = (1 - RESOLVED) * np.abs(values).mean(axis=0) - np.abs(values.mean(axis=0))
        scatter_add(totals, corners, np.tile(cancelled + 1j, 3))  # the imaginary part counts the triangles
    return ratio(totals.real, totals.imag)


def _denoised(surface: Surface, averages: Array, radius: float) -> Steps[_Denoised | None]:
    """Return the averaged surface, or None if no vertex needs it. `averages` has rows of H, K and the roughness."""
    mean, gaussian, roughness = averages
    noisiness = _ramp(ratio(roughness * radius**2, (mean**2 + np.abs(gaussian)) * radius**2 + FLAT**2), NOISY)
    noisiness *= _ramp(ratio(np.full(1, radius), np.sqrt(surface.measures.area)), EDGES)
    if not noisiness.any():
        return None
    # Weighted so, the normals add up to the vector area, in which the noise cancels exactly.
    weights = length(surface.measures.normal_sum)
    centred = surface.points - np.average(surface.points, axis=1, weights=surface.measures.area)[:, None]
    rows = np.vstack([centred * (weights > 0), surface.measures.normals])
    # The coarsest clusters will do, since their steps show in the normals as in the positions, and divide out.
    rows = yield from surface.smoother.average(rows, weights, BEFORE * radius, budget=0)
    points, normals = rows[:3], rows[3:]
    totals = yield from corrected_measures(points, normals, surface.connectivity.triangles)
    curvature = yield from _densities(surface, totals, radius)
    trust = yield from _trust(surface, curvature[0] - mean, normals, roughness, radius)
    return _Denoised(points, normals, curvature, totals[0], noisiness * trust)


def _trust(surface: Surface, change: Array, normals: Array, roughness: Array, radius: float) -> Steps[Array]:
    """Return 1 where the averaged surface can be trusted, and 0 where it rounds off an edge or a thin rim.

    There the normals turn within the radius, and the `change` of H is more than the noise in the slopes can explain.
    """
    area = surface.measures.area
    noise = (np.maximum(roughness, 0) * area) ** NOISE_POWER
    rows = np.array([np.abs(change) * radius * (1 - length(normals)), noise])
    # Averaged, since the change passes through zero on either side of an edge.
    mismatch, noise = yield from surface.smoother.average(rows, area, BEFORE * radius, budget=0)
    return 1 - _ramp(ratio(mismatch, noise), MISMATCH)


def _densities(surface: Surface, totals: Array, radius: float) -> Steps[Array]:
    """Return the later rows of `totals` per unit of the first, an area, over the rest of the radius."""
    area = surface.measures.area
    rows = yield from surface.smoother.average(ratio(totals, area), area, AFTER * radius, budget=0)
    return rows[1:] / np.maximum(rows[0], LEAST_AREA)


def _ramp(values: Array, limits: tuple[float, float]) -> Array:
    return np.interp(values, limits, (0.0, 1.0))
