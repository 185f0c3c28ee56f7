"""Corrected curvature measures, after Lachaud, Romon, Thibert and Coeurjolly (2020)."""

import numpy as np

from ..arrays import Array, blocks, corner_rows, cross, dot, ratio, scatter_add, zeros
from ..measures import face_normals, opposite_edges
from ..steps import Progress, Steps
from ..surface import Surface


def corrected_curvature(surface: Surface) -> Steps[Array]:
    """Return rows of H and K at the vertices: the measures μ1/2 and μ2 of the faces around each, over μ0."""
    triangles, normals = surface.connectivity.triangles, surface.measures.normals
    totals = zeros((3, surface.points.shape[1]))
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        edge, u = opposite_edges(surface.points, corners), normals.take(corners, axis=1)
        mean_normal = u.mean(axis=1)
        # The sums over the corners are rewritten in differences, which do not depend on the origin.
        turn_1, turn_2 = u[:, 1] - u[:, 0], u[:, 2] - u[:, 0]
        area = dot(mean_normal, face_normals(edge))
        mean = dot(mean_normal, cross(edge[:, 1], turn_1) + cross(edge[:, 2], turn_2))
        gaussian = dot(u[:, 0], cross(turn_1, turn_2))
        for total, share in zip(totals, (area, mean, gaussian), strict=True):
            scatter_add(total, corners, np.tile(share, 3))
        yield Progress("Measuring", block.stop / len(triangles))
    # Where the normals fold over, the corrected area can vanish. Twice the triangles' is six times the vertex's.
    area = np.maximum(totals[0], 0.1 * 6 * surface.measures.area)
    return ratio(totals[1:] * [[0.5], [1.0]], area)
