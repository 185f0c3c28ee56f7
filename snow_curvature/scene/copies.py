"""Copies of objects with their modifiers applied, to hold attributes that the original mesh has no vertices for."""

import bpy
import numpy as np

from .meshes import OFFSET_PROPERTY, evaluated_mesh, read_corner_vertices


def evaluated_copy(context: bpy.types.Context, item: bpy.types.Object, replacing: tuple[str, ...]) -> bpy.types.Object:
    """A new object beside `item`. Vertex groups with the names of attributes about to be written are left out."""
    depsgraph = context.evaluated_depsgraph_get()
    mesh = bpy.data.meshes.new_from_object(
        item.evaluated_get(depsgraph), preserve_all_data_layers=True, depsgraph=depsgraph
    )
    if OFFSET_PROPERTY in item.data:
        mesh[OFFSET_PROPERTY] = item.data[OFFSET_PROPERTY]
    copy = bpy.data.objects.new(f"{item.name} Curvature", mesh)
    mesh.name = copy.name
    if item.parent:
        # Through the parent, since a matrix of its own cannot hold the shear that a parent may cause.
        copy.parent = item
    else:
        copy.matrix_world = item.matrix_world
    for group in [group for group in copy.vertex_groups if group.name in replacing]:
        copy.vertex_groups.remove(group)
    editable = [owner for owner in item.users_collection if not (owner.library or owner.override_library)]
    (editable[0] if editable else context.scene.collection).objects.link(copy)
    return copy


def keeps_its_vertices(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    """Whether the modifiers only move the vertices, so that values of the evaluated mesh fit the original."""
    with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
        same_count = len(mesh.vertices) == len(item.data.vertices)
        return same_count and np.array_equal(read_corner_vertices(mesh), read_corner_vertices(item.data))
