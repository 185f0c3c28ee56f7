"""Mean curvature per edge, from the dihedral angle between its two triangles."""

import numpy as np

from ..arrays import Array, corner_rows, edge_keys, length, ratio, unit
from ..measures import dihedral_angles, face_normals, opposite_edges
from ..repair.stitching import pair_half_edges
from ..surface import Surface


def edge_mean_curvature(surface: Surface, edges: Array) -> Array:
    """Return H, in 1/length, for each row of two input vertices.

    It is zero unless they are an edge between two faces.
    """
    points, triangles, repair = surface.points, surface.connectivity.triangles, surface.connectivity.repair
    count = points.shape[1]
    pairs = pair_half_edges(points, triangles, np.ones(count, bool))
    (one, corner), other = np.divmod(pairs.first[~pairs.disagree], 3), pairs.second[~pairs.disagree] // 3
    if not len(one):
        return np.zeros(len(edges))
    start, end = triangles[one, corner], triangles[one, (corner + 1) % 3]
    normal = face_normals(opposite_edges(points, corner_rows(triangles)))
    area, normal = length(normal) / 2, unit(normal)
    span = points[:, end] - points[:, start]
    angle = dihedral_angles(normal[:, one], normal[:, other], unit(span))
    values = ratio(length(span) * angle / 2, (area[one] + area[other]) / 3)

    keys = edge_keys(start, end, count)
    order = np.argsort(keys, kind="stable")
    ends = edges if repair is None else repair.slot[edges]
    wanted = edge_keys(ends[:, 0], ends[:, 1], count)
    found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, values[found], 0.0)
