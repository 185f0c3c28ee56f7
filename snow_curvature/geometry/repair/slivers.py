"""Thin triangles that tilt more than those around them: a fold in the data, not in the shape."""

import numpy as np

from ..arrays import Array, corner_rows, dot, length, mask_of, touching, unit
from ..measures import Measures, face_normals, opposite_edges


def stray_slivers(points: Array, triangles: Array, measures: Measures) -> Array:
    """Return the indices of the slivers that are so tiny and steep that repair takes no values from their corners."""
    return _tilted(points, triangles, measures, measures.slivers, largest=0.1, least_degrees=10, contrast=4)


def disturbing_slivers(points: Array, triangles: Array, measures: Measures) -> Array:
    """Return the indices of the slivers that put spikes into the cotangent formula.

    Most are left in, as by other tools.
    """
    return _tilted(points, triangles, measures, measures.thin, largest=0.5, least_degrees=2, contrast=2)


def _tilted(
    points: Array,
    triangles: Array,
    measures: Measures,
    among: Array,
    largest: float,
    least_degrees: float,
    contrast: float,
) -> Array:
    """Return those of the triangles `among` that are small and tilt against their vertices' normals.

    `largest` limits twice their area, as a share of their vertices'. `contrast` is the least ratio of their tilt to
    their neighbours'.
    """

    def tilts(faces: Array) -> tuple[Array, Array, Array]:
        corners = corner_rows(triangles[faces])
        normal = face_normals(opposite_edges(points, corners))
        agreement = dot(unit(measures.normal_sum[:, corners]), unit(normal)[:, None])
        return corners, length(normal), np.arccos(agreement.clip(-1, 1))

    corners, double_area, tilt = tilts(among)
    is_suspect = ((double_area < largest * measures.area[corners]) & (tilt > np.radians(least_degrees))).all(axis=0)
    if not is_suspect.any():
        return among[:0]
    around = np.setdiff1d(touching(triangles, mask_of(corners[:, is_suspect], len(measures.area))), among)
    other_corners, _, other_tilt = tilts(around)
    usual = np.zeros(len(measures.area))
    np.maximum.at(usual, other_corners.ravel(), other_tilt.ravel())
    return among[is_suspect & (tilt.min(axis=0) > contrast * usual[corners].max(axis=0))]
