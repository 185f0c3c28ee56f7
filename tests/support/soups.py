"""Triangle soups, and the snow that settles on them without a scene."""

from itertools import product

import bpy  # noqa: F401  (it makes mathutils available)
import numpy as np
from mathutils.bvhtree import BVHTree
from mathutils.interpolate import poly_3d_calc

from snow_curvature.geometry.snowfall.blankets import Blanket
from snow_curvature.geometry.snowfall.faces import SHELTER, Faces
from snow_curvature.geometry.snowfall.options import Weather
from snow_curvature.geometry.snowfall.planning import let_it_snow
from snow_curvature.geometry.steps import finish

DEPTH = 0.2
_SIDES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])


def triangles(vertices, quads):
    return np.array(vertices, float)[np.array(quads)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)]


def box(x, y, z):
    return triangles(list(product(x, y, z)), _SIDES)


def quad(half=2.0, rise=0.0):
    return triangles(
        [(x * half, y * half, x * half * rise) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], [range(4)]
    )


def snow_on(*solids, sheltering=(), budget=25_000, **weather):
    owner = np.repeat([*range(len(solids)), *[SHELTER] * len(sheltering)], list(map(len, (*solids, *sheltering))))
    faces = Faces(np.vstack([*solids, *sheltering]).T, owner)
    blankets = finish(let_it_snow(faces, Weather(**{"depth": DEPTH, "dusting": 0, **weather}), budget)).blankets
    return Blanket.joined(blankets) if blankets else None


def tops(snow, x, y, below=50.0):
    """The height of the snow under each point, or NaN."""
    tree = BVHTree.FromPolygons(snow.vertices.T.tolist(), [list(dict.fromkeys(face)) for face in snow.quads.T.tolist()])
    hits = [tree.ray_cast((a, b, below), (0, 0, -1))[0] for a, b in np.broadcast(x, y)]
    return np.array([hit.z if hit else np.nan for hit in hits])


def open_edges(snow):
    """The edges, [end, edge], that have one face. None may have more than two."""
    edges = np.sort([snow.quads.ravel(), np.roll(snow.quads, 1, axis=0).ravel()], axis=0)
    edges, faces = np.unique(edges[:, edges[0] != edges[1]], axis=1, return_counts=True)
    assert faces.max() <= 2
    return edges[:, faces == 1]


def cover_at(snow, *points):
    """The dusting's cover at the point of it that is nearest to each of these, or 0 if none is within 2 cm."""
    dusting = snow.with_faces(snow.is_dusting[snow.quads[0]])
    corners = dusting.triangles
    tree, covers = BVHTree.FromPolygons(dusting.foot.T.tolist(), corners.tolist()), []
    for place, _, face, _ in (tree.find_nearest(point, 0.02) for point in points):
        if place:
            weights = poly_3d_calc(dusting.foot.T[corners[face]].tolist(), place)
        covers.append(dusting.cover[corners[face]] @ weights if place else 0.0)
    return np.array(covers)
