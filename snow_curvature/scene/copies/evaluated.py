"""Copies of objects as they are rendered, to hold attributes that the original mesh has no vertices for."""

import bpy
import numpy as np

from ..data.map_places import MAP_PROPERTIES
from ..data.meshes import evaluated_mesh, read_corner_vertices, retire_mesh
from ..data.rendered import as_rendered
from ..ownership.baseline import Aspect, is_edited, note_baseline
from ..ownership.identity import give_uid, seniority, uid_of
from ..ownership.records import RECORD, Role, record_of, update_record
from ..rollback import assign, created, on_success
from .stand_ins import RAY_VISIBILITY, original_of, own_collection

_RENDER_PROPERTIES = ("color", "pass_index", "is_holdout", "is_shadow_catcher", "lightgroup", *RAY_VISIBILITY)


def copied_mesh(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph | None) -> bpy.types.Mesh:
    """Return a new copy of the object's mesh: after its modifiers if a depsgraph is given, or else before them."""
    if depsgraph is None:
        return item.data.copy()
    mesh = bpy.data.meshes.new_from_object(
        item.evaluated_get(depsgraph), preserve_all_data_layers=True, depsgraph=depsgraph
    )
    for name in MAP_PROPERTIES:
        if name in item.data:
            mesh[name] = item.data[name]
    return mesh


def remove_vertex_groups(copy: bpy.types.Object, names: tuple[str, ...]) -> None:
    """Remove the vertex groups with these names, since an attribute cannot share its name with one."""
    for name in names:
        if name in copy.vertex_groups:
            copy.vertex_groups.remove(copy.vertex_groups[name])


def keeps_its_vertices(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    """Return whether the modifiers only move the vertices, so that values of the evaluated mesh fit the original."""
    with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
        same_count = len(mesh.vertices) == len(item.data.vertices)
        return same_count and np.array_equal(read_corner_vertices(mesh), read_corner_vertices(item.data))


def can_hold(item: bpy.types.Object, names: tuple[str, ...], depsgraph: bpy.types.Depsgraph) -> bool:
    """Return whether the object's own mesh can store attributes of these names measured on its evaluated mesh."""
    if item.type != "MESH" or item.data.library or item.data.override_library:
        return False
    return not any(name in item.vertex_groups for name in names) and keeps_its_vertices(item, depsgraph)


def evaluated_copies(
    context: bpy.types.Context,
    objects: list[bpy.types.Object],
    replacing: tuple[str, ...],
) -> list[bpy.types.Object]:
    """Return for each object a copy that moves with it and has the mesh that it renders with.

    `replacing` names the attributes that the copies are to hold. An earlier copy for the same attributes gets the new
    mesh, unless the user has renamed it or edited its mesh.
    """
    if not objects:
        return []
    earlier, copies = _earlier_copies(context, objects, replacing), []

    def read(source: bpy.types.Depsgraph) -> list[bpy.types.Mesh]:
        return [created(bpy.data.meshes, copied_mesh(item, source)) for item in objects]

    meshes = as_rendered(context, objects, read)
    for item, mesh in zip(objects, meshes, strict=True):
        if copy := earlier.get(item):
            on_success(retire_mesh, copy.data, mesh)
            _replace_mesh(copy, mesh)
        else:
            copy = _new_copy(context, item, mesh)
        remove_vertex_groups(copy, replacing)
        give_uid(copy, role=Role.EVALUATED_COPY, original=item, purpose=replacing[0])
        update_record(mesh, role=Role.EVALUATED_COPY)
        note_copy(copy)
        copies.append(copy)
    return copies


def without_their_copies(
    context: bpy.types.Context, objects: list[bpy.types.Object], replacing: tuple[str, ...]
) -> list[bpy.types.Object]:
    """Return the objects without the copies that `evaluated_copies` will renew for others among them."""
    renewed = set(_earlier_copies(context, objects, replacing).values())
    return [item for item in objects if item not in renewed]


def _earlier_copies(
    context: bpy.types.Context, objects: list[bpy.types.Object], replacing: tuple[str, ...]
) -> dict[bpy.types.Object, bpy.types.Object]:
    """Return, by original, its unedited copy for these attributes. Of duplicates, only the first one made counts."""
    originals = set(objects)
    found: dict[bpy.types.Object, list[bpy.types.Object]] = {}
    copies = (copy for copy in context.view_layer.objects if original_of(copy) in originals)
    for copy in sorted(copies, key=seniority):
        if record_of(copy).purpose == replacing[0] and not (copy.library or copy.override_library):
            found.setdefault(original_of(copy), []).append(copy)
    untouched = {item: [copy for copy in twins if _is_renewable(copy, twins)] for item, twins in found.items()}
    return {item: copies[0] for item, copies in untouched.items() if copies}


def _is_renewable(copy: bpy.types.Object, siblings: list[bpy.types.Object]) -> bool:
    is_duplicate = next(other for other in siblings if uid_of(other) == uid_of(copy)) != copy
    return not (is_duplicate or is_edited(copy) or is_edited(copy.data))


def note_copy(copy: bpy.types.Object) -> None:
    """Record the copy's baseline, so that renaming, modelling, unwrapping and painting colors count as edits."""
    note_baseline(copy, Aspect.NAME, Aspect.VERTEX_GROUPS)
    note_baseline(copy.data, Aspect.SHAPE, Aspect.SURFACE)


def _replace_mesh(copy: bpy.types.Object, mesh: bpy.types.Mesh) -> None:
    """Give the copy a new mesh, and keep the materials that its old mesh had."""
    for index, material in enumerate(copy.data.materials):
        if index == len(mesh.materials):
            mesh.materials.append(material)
        elif material:
            mesh.materials[index] = material
    assign(copy, "data", mesh)


def _new_copy(context: bpy.types.Context, item: bpy.types.Object, mesh: bpy.types.Mesh) -> bpy.types.Object:
    # Not `item.copy()`, which would join the rigid body world.
    copy = created(bpy.data.objects, bpy.data.objects.new(f"{item.name} Curvature", mesh))
    mesh.name = copy.name
    for name in _RENDER_PROPERTIES:
        setattr(copy, name, getattr(item, name))
    for key, value in item.items():  # materials may read them
        if key not in (RECORD, "snow_curvature"):
            copy[key] = value
    for slot, model in zip(copy.material_slots, item.material_slots, strict=False):
        if model.link == "OBJECT":
            slot.link, slot.material = "OBJECT", model.material
    _follow(copy, item)
    own_collection(context, item).objects.link(copy)
    return copy


def _follow(copy: bpy.types.Object, item: bpy.types.Object) -> None:
    """Parent or constrain the copy to its original, so that it follows keys, drivers, constraints and physics."""
    copy.matrix_world = item.matrix_world
    if item.instance_type != "NONE":  # it would scatter a child
        copy.constraints.new("COPY_TRANSFORMS").target = item
        return
    copy.parent = item
    # The two matrices cancel. If the original is deleted, the copy's own is left and keeps it in place.
    if abs(copy.matrix_basis.determinant()) > 1e-12:
        copy.matrix_parent_inverse = copy.matrix_basis.inverted()
    else:
        copy.matrix_basis.identity()
