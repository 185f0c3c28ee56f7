"""Mesh geometry to arrays and back."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array, run_starts
from ...lighting.color import from_srgb
from ..rollback import created
from ..selection import join_local_view, remember_selection, select_only
from .buffers import read_array, write_array
from .color_management import to_scene_linear


def read_vertices(mesh: bpy.types.Mesh) -> Array:
    if not mesh.vertices:
        return np.empty((0, 3), np.float32)
    return read_array(mesh.attributes["position"].data, "vector", np.float32, 3)


def read_corner_vertices(mesh: bpy.types.Mesh) -> Array:
    corners = mesh.attributes.get(".corner_vert")  # much faster to read than `mesh.loops`
    return read_array(corners.data, "value", np.int32) if corners else read_array(mesh.loops, "vertex_index", np.int32)


def read_edges(mesh: bpy.types.Mesh) -> Array:
    return read_array(mesh.edges, "vertices", np.int32, 2)


def read_triangle_corners(mesh: bpy.types.Mesh) -> Array:
    """Return the face-corner indices of the triangles that Blender draws, as [triangle, 3]."""
    if len(mesh.loops) == 3 * len(mesh.polygons):
        return np.arange(len(mesh.loops), dtype=np.int32).reshape(-1, 3)
    return read_array(mesh.loop_triangles, "loops", np.int32, 3)


def read_triangles(mesh: bpy.types.Mesh) -> Array:
    corners = read_corner_vertices(mesh)
    if len(corners) == 3 * len(mesh.polygons):
        return corners.reshape(-1, 3)
    return corners.take(read_triangle_corners(mesh), mode="wrap")


def read_triangle_slots(mesh: bpy.types.Mesh, slot_count: int) -> Array:
    """Return each triangle's material slot. An index beyond the last slot means that one."""
    polygons = read_array(mesh.loop_triangle_polygons, "value", np.int32)
    if not (indices := mesh.attributes.get("material_index")):
        return np.zeros(len(polygons), np.int32)
    return read_array(indices.data, "value", np.int32).take(polygons).clip(0, max(slot_count - 1, 0))


def read_uvs(mesh: bpy.types.Mesh) -> Array:
    """Return the active UV map at the triangles' corners, as [triangle, corner, uv]."""
    if not mesh.uv_layers:
        raise ValueError("it has no UV map; unwrap it first")
    layer = mesh.uv_layers.active or mesh.uv_layers[0]
    return read_array(layer.uv, "vector", np.float32, 2).take(read_triangle_corners(mesh), axis=0)


@contextmanager
def evaluated_mesh(evaluated: bpy.types.Object) -> Iterator[bpy.types.Mesh]:
    """Yield the object's mesh after modifiers and shape keys, in any mode. It is freed after the block."""
    try:
        yield evaluated.to_mesh()
    finally:
        evaluated.to_mesh_clear()


def _has_repeated_corners(polygons: Polygons) -> bool:
    face = np.repeat(np.arange(len(polygons.sizes), dtype=np.int64), polygons.sizes)
    keys = face * len(polygons.vertices) + polygons.corners
    return not run_starts(np.sort(keys, kind="stable")).all()


def build_mesh(name: str, polygons: Polygons, is_valid: bool = False) -> bpy.types.Mesh:
    """Return a new mesh. With `is_valid`, the caller vouches that no face visits a vertex twice."""
    mesh = created(bpy.data.meshes, bpy.data.meshes.new(name))
    mesh.vertices.add(len(polygons.vertices))
    mesh.loops.add(len(polygons.corners))
    mesh.polygons.add(len(polygons.sizes))
    write_array(mesh.attributes["position"].data, "vector", polygons.vertices)
    write_array(mesh.attributes[".corner_vert"].data, "value", polygons.corners)
    write_array(mesh.polygons, "loop_start", np.cumsum(polygons.sizes) - polygons.sizes)
    mesh.update(calc_edges=True)
    if not (is_valid or polygons.raster) and _has_repeated_corners(polygons):
        mesh.validate()  # Blender cannot hold a face that visits a vertex twice
    for attribute, values in polygons.attributes.items():
        write_array(mesh.attributes.new(attribute, "FLOAT", "POINT").data, "value", values)
    if polygons.colors is not None:
        colors = np.column_stack([to_scene_linear(from_srgb(polygons.colors[:, :3])), polygons.colors[:, 3]])
        write_array(mesh.attributes.new("Color", "FLOAT_COLOR", "POINT").data, "color", colors)
    return mesh


def retire_mesh(old: bpy.types.Mesh, new: bpy.types.Mesh) -> None:
    """Remove a mesh unless it is still used, and give its name to its successor."""
    name = old.name
    if not old.users:
        bpy.data.meshes.remove(old)
    new.name = name


def add_top_down_uvs(mesh: bpy.types.Mesh) -> None:
    """Add a UV map that stretches the mesh's x and y over the unit square, so that terrain can be baked."""
    plan = read_vertices(mesh)[:, :2]
    uvs = (plan - plan.min(axis=0)) / np.maximum(np.ptp(plan, axis=0), np.float32(1e-30))
    write_array(mesh.uv_layers.new(do_init=False).uv, "vector", uvs[read_corner_vertices(mesh)])


def add_object(context: bpy.types.Context, name: str, mesh: bpy.types.Mesh) -> bpy.types.Object:
    """Return a new object in the active collection. It becomes active, and the only selected one."""
    remember_selection(context)
    added = created(bpy.data.objects, bpy.data.objects.new(name, mesh))
    context.collection.objects.link(added)
    join_local_view(context, [added])
    select_only(context, [added])
    context.view_layer.objects.active = added
    return added


@contextmanager
def naming_object(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error
