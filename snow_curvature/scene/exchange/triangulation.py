"""A surface through scattered ground points."""

import numpy as np
from mathutils.geometry import delaunay_2d_cdt

from ...formats.parts import Polygons
from ...formats.readers.map_units import DEGREES_HINT
from ...geometry.arrays import NEXT, PREVIOUS, Array, dot, edge_keys, group, length, mask_of, unit
from ...geometry.measures import face_normals, opposite_edges

_WALL = np.cos(np.radians(75))  # a normal's z
_SOME_WALLS, _MOST_WALLS = 0.05, 0.3  # shares of the triangles
_FLATTEST_RIM = np.cos(np.radians(150))
_RIM_ROUNDS = 20
_CLOUD = (
    "it is a 3D point cloud, with points above each other, and not a ground surface; keep only its ground points, "
    "or mesh it in MeshLab or CloudCompare"
)


def triangulate(mesh: Polygons) -> None:
    """Give faces to a mesh of bare points, in place, by Delaunay triangulation in plan. They keep their order."""
    refusal = "; ".join([_CLOUD, *(note for note in mesh.notes if note == DEGREES_HINT)])
    plan = mesh.vertices[:, :2] - mesh.vertices[:, :2].mean(axis=0)
    plan = (plan / (np.abs(plan).max() or 1)).astype(np.float32)
    place, firsts = group(plan[:, 0] + 1j * plan[:, 1])
    heights = mesh.vertices[:, 2]
    if np.count_nonzero(heights != heights[firsts][place]) > 0.1 * len(place):
        raise ValueError(refusal)
    if len(firsts) < len(place):
        mesh.notes.append(f"{len(place) - len(firsts):,} points with the x and y of an earlier one were left out")
    kept = np.sort(firsts)
    points, plan = mesh.vertices[kept], plan[kept]
    returned, _, faces, *_ = delaunay_2d_cdt(plan.tolist(), [], [], 0, 1e-12, False)
    if not faces or len(returned) != len(plan):
        raise ValueError("its points lie on one line, so there is no surface")
    triangles = _without_rim_slivers(plan.T.astype(float), np.array(faces, np.int32))
    normals = face_normals(opposite_edges(np.ascontiguousarray(points.T), triangles.T))
    if (walls := np.mean(normals[2] < _WALL * length(normals))) > _MOST_WALLS:
        raise ValueError(refusal)
    mesh.vertices, mesh.corners, mesh.sizes = points, triangles.ravel(), np.full(len(triangles), 3)
    mesh.attributes = {name: values[kept] for name, values in mesh.attributes.items()}
    mesh.notes.append("the points lie on no grid, so they were triangulated")
    if walls > _SOME_WALLS:
        mesh.notes.append(f"{walls:.0%} of the triangles are nearly upright, so not all points may be on the ground")


def _without_rim_slivers(plan: Array, triangles: Array) -> Array:
    """Return the triangles without the thin ones along the convex hull, which would stand like walls."""
    ends = triangles[:, NEXT], triangles[:, PREVIOUS]
    to_one, to_other = (unit(plan[:, end] - plan[:, triangles]) for end in ends)
    is_flat = dot(to_one, to_other) < _FLATTEST_RIM
    edge = group(edge_keys(*ends, plan.shape[1]).ravel())[0].reshape(-1, 3)
    suspects = np.flatnonzero(is_flat.any(axis=1))
    long_edge, apex = edge[is_flat], triangles[is_flat]
    users, is_gone = np.bincount(edge.ravel()), np.zeros(len(triangles), bool)
    is_on_rim = mask_of(np.array(ends)[:, users[edge] == 1], plan.shape[1])
    for _ in range(_RIM_ROUNDS):
        # One at each apex, and none whose apex is on the rim already, or the surface would be pinched there.
        ready = np.flatnonzero((users[long_edge] == 1) & ~is_on_rim[apex])
        ready = ready[np.unique(apex[ready], return_index=True)[1]]
        np.subtract.at(users, edge[suspects[ready]], 1)
        is_gone[suspects[ready]] = is_on_rim[apex[ready]] = True
    return triangles[~is_gone]
