"""A mesh's sharp edges, smooth faces and custom normals."""

from dataclasses import replace

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.creases.shading import Shading
from .buffers import read_array
from .meshes import read_edges, read_triangle_corners


def read_shading(mesh: bpy.types.Mesh, vertices: Array, triangles: Array) -> Shading:
    is_flat, is_sharp = (_flags(mesh, name) for name in ("sharp_face", "sharp_edge"))
    polygons = (
        None if len(triangles) == len(mesh.polygons) else read_array(mesh.loop_triangle_polygons, "value", np.int32)
    )
    is_smooth = (
        np.ones(len(triangles), bool) if not len(is_flat) else ~(is_flat if polygons is None else is_flat[polygons])
    )
    sharp_edges = read_edges(mesh)[is_sharp] if is_sharp.any() else np.empty((0, 2), np.intp)
    normals = None
    if mesh.has_custom_normals and len(triangles):
        normals = read_array(mesh.corner_normals, "vector", np.float32, 3)
        normals[~np.isfinite(normals)] = 0
        normals = normals.reshape(-1, 3, 3) if polygons is None else normals.take(read_triangle_corners(mesh), axis=0)
    return replace(Shading.of(vertices, triangles, is_smooth, sharp_edges, normals), polygons=polygons)


def _flags(mesh: bpy.types.Mesh, name: str) -> Array:
    attribute = mesh.attributes.get(name)
    return read_array(attribute.data, "value", bool) if attribute else np.zeros(0, bool)
