"""Copies of objects with their modifiers applied, to hold attributes that the original mesh has no vertices for."""

import bpy
import numpy as np

from .meshes import OFFSET_PROPERTY, evaluated_mesh, read_corner_vertices


def copied_mesh(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph | None) -> bpy.types.Mesh:
    """After the modifiers if a depsgraph is given."""
    if depsgraph is None:
        return item.data.copy()
    mesh = bpy.data.meshes.new_from_object(
        item.evaluated_get(depsgraph), preserve_all_data_layers=True, depsgraph=depsgraph
    )
    if OFFSET_PROPERTY in item.data:
        mesh[OFFSET_PROPERTY] = item.data[OFFSET_PROPERTY]
    return mesh


def remove_vertex_groups(copy: bpy.types.Object, names: tuple[str, ...]) -> None:
    """A group would keep an attribute from having its name."""
    for name in names:
        if name in copy.vertex_groups:
            copy.vertex_groups.remove(copy.vertex_groups[name])


def evaluated_copy(context: bpy.types.Context, item: bpy.types.Object, replacing: tuple[str, ...]) -> bpy.types.Object:
    """A new object beside `item`, ready for attributes with the names in `replacing`."""
    mesh = copied_mesh(item, context.evaluated_depsgraph_get())
    copy = bpy.data.objects.new(f"{item.name} Curvature", mesh)
    mesh.name = copy.name
    if item.parent:
        # Through the parent, since a matrix of its own cannot hold the shear that a parent may cause.
        copy.parent = item
    else:
        copy.matrix_world = item.matrix_world
    remove_vertex_groups(copy, replacing)
    editable = [owner for owner in item.users_collection if not (owner.library or owner.override_library)]
    (editable[0] if editable else context.scene.collection).objects.link(copy)
    return copy


def keeps_its_vertices(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    """Whether the modifiers only move the vertices, so that values of the evaluated mesh fit the original."""
    with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
        same_count = len(mesh.vertices) == len(item.data.vertices)
        return same_count and np.array_equal(read_corner_vertices(mesh), read_corner_vertices(item.data))
