"""Projecting points of a low-poly mesh onto the high-poly meshes around it. Geometry Nodes cast all rays at once."""

from typing import NamedTuple

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array, cross, dot, ratio
from ...geometry.transforms import transformed
from ..data.attributes import Attribute, write_attributes
from ..data.buffers import read_array, write_array
from ..data.meshes import build_mesh
from ..data.scratch import Scratch
from ..nodes.builder import Builder
from .subjects import Subject


class Hits(NamedTuple):
    subject: Array  # −1 where a ray meets nothing
    faces: Array
    weights: Array


class Projector:
    def __init__(self, scratch: Scratch, sources: list[Subject]) -> None:
        self._scratch, self._origin = scratch, sources[0].matrix[:3, 3]
        self._points = (
            np.concatenate([transformed(item.vertices.astype(float), item.matrix) for item in sources]) - self._origin
        )
        firsts = np.cumsum([0, *(len(item.vertices) for item in sources)])
        triangles = np.concatenate([item.triangles + first for item, first in zip(sources, firsts, strict=False)])
        self._triangles, self._first_faces = triangles, np.cumsum([0, *(len(item.triangles) for item in sources)])
        self._faces = np.flatnonzero((triangles != np.roll(triangles, 1, axis=1)).all(axis=1))
        target = scratch.add("High", build_mesh("High", Polygons.regular(self._points, triangles[self._faces])))
        numbers = np.arange(1, len(target.data.polygons) + 1, dtype=np.intc)
        write_array(target.data.attributes.new("number", "INT", "FACE").data, "value", numbers)
        self._rays = scratch.add("Rays", bpy.data.meshes.new("Rays"))
        self._rays.modifiers.new("Cast", "NODES").node_group = _casting(
            scratch.own(bpy.data.node_groups.new("Cast", "GeometryNodeTree")), target
        )

    def hits(self, places: Array, normals: Array, distance: float) -> Hits:
        """Return the first surface met on the way from `distance` above each place, (n, 3), to as far below it."""
        mesh, view_layer = self._rays.data, self._scratch.scene.view_layers[0]
        mesh.clear_geometry()
        mesh.vertices.add(len(places))
        starts = places - self._origin + distance * normals
        write_attributes(mesh, {"position": Attribute(starts), "ray": Attribute(-2 * distance * normals)})
        view_layer.update()
        found = self._rays.evaluated_get(view_layer.depsgraph).data.attributes
        number = read_array(found["number"].data, "value", np.int32)
        faces = self._faces[number - 1]
        weights = barycentric(
            self._points[self._triangles[faces]], read_array(found["hit"].data, "vector", np.float32, 3)
        )
        subject = np.searchsorted(self._first_faces, faces, "right") - 1
        return Hits(np.where(number > 0, subject, -1), faces - self._first_faces[subject], weights)


def barycentric(corners: Array, places: Array) -> Array:
    """Return each place's weights in its triangle, given as [triangle, corner, xyz]. None is negative."""
    a, b, c = (corners - places[:, None]).transpose(1, 2, 0)
    normal = cross(b - a, c - a)
    areas = np.array([dot(cross(*pair), normal) for pair in ((b, c), (c, a), (a, b))]).clip(min=0)
    return ratio(areas, areas.sum(axis=0)).T.astype(np.float32)


def _casting(tree: bpy.types.NodeTree, target: bpy.types.Object) -> bpy.types.NodeTree:
    """Fill and return a node tree that stores at each point where its ray hits, and that face's number from 1."""
    m = Builder(tree)
    ray, number = m.attribute("ray"), m.attribute("number", "INT")
    inputs = {"Target Geometry": m.output("ObjectInfo", "Geometry", {"Object": target}), "Attribute": number}
    inputs |= {"Ray Direction": ray, "Ray Length": m.length(ray)}
    if "mapping" in bpy.types.GeometryNodeRaycast.bl_rna.properties:  # a socket since Blender 5.0
        cast = m.outputs("Raycast", inputs, data_type="INT", mapping="NEAREST")
    else:
        cast = m.outputs("Raycast", {**inputs, "Interpolation": "Nearest"}, data_type="INT")
    numbered = m.store(m.takes("Geometry", "Geometry"), "number", cast["Attribute"])
    m.gives("Geometry", m.store(numbered, "hit", cast["Hit Position"]))
    return tree
