"""Nearest neighbours for many points at once, from the BVH of Geometry Nodes."""

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ..data.buffers import read_array, write_array
from ..data.meshes import build_mesh
from ..data.scratch import scratch_scene
from ..rollback import unrecorded
from .builder import Builder

# The search cannot tell points apart that are closer than 1e-7, so the vertices are scaled to this size.
_SEARCH_SIZE = 100


def nearest(places: Array, vertices: Array, triangles: Array | None = None) -> Array:
    """Return for each place the index of the nearest triangle or, with none given, of the nearest vertex."""
    centre, size = vertices.mean(axis=0), float(np.ptp(vertices, axis=0).max()) or 1.0
    places, vertices = ((points - centre) * (_SEARCH_SIZE / size) for points in (places, vertices))
    with unrecorded(), scratch_scene() as scratch:
        faces = None if triangles is None else np.flatnonzero((triangles != np.roll(triangles, 1, axis=1)).all(axis=1))
        if triangles is None:
            target = scratch.add("Target", _points(vertices))
        else:
            target = scratch.add("Target", build_mesh("Target", Polygons.regular(vertices, triangles[faces])))
        m = Builder(scratch.own(bpy.data.node_groups.new("Nearest", "GeometryNodeTree")))
        searched = m.output("ObjectInfo", "Geometry", {"Object": target})
        index = m.output("SampleNearest", 0, {0: searched}, domain="POINT" if triangles is None else "FACE")
        m.gives("Geometry", m.store(m.takes("Geometry", "Geometry"), "nearest", index))
        queries, layer = scratch.add("Queries", _points(places)), scratch.scene.view_layers[0]
        queries.modifiers.new("Nearest", "NODES").node_group = m.tree
        layer.update()
        found = read_array(queries.evaluated_get(layer.depsgraph).data.attributes["nearest"].data, "value", np.int32)
    return found if faces is None else faces[found]


def _points(places: Array) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new("Points")
    mesh.vertices.add(len(places))
    write_array(mesh.attributes["position"].data, "vector", places)
    return mesh
