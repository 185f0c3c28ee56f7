"""From the custom properties of formats 1 and 2 to ownership records."""

import json
from collections import defaultdict

import bpy

from ...lighting.look import Look
from ...lighting.settings import LOOK_SETTINGS
from ..copies.evaluated import note_copy
from ..data.animation import animated_holder, curve_checksums
from ..material.cover_state import settings_key
from ..material.making import add_export_output
from ..ownership.baseline import (
    SHADING,
    Aspect,
    amend_baseline,
    baseline_of,
    name_stem,
    note_baseline,
    plain_value,
    socket_key,
)
from ..ownership.identity import give_uid
from ..ownership.materials import SWAP_PART, snow_materials_in
from ..ownership.records import Role, record_of, update_record
from ..ownership.scenes import claim
from ..render.set_up import PARTS, note_part
from ..shader_nodes import NODE
from ..shader_nodes.inputs import socket_name
from ..shader_nodes.thin_cover import BARENESS
from ..snowfall.names import INSTANCES_PART
from ..snowfall.pieces import anchor_of, record_mesh, record_piece
from . import legacy_keys as keys
from .format_1 import keep_old_defaults
from .format_2_edits import copy_fingerprint, keys_checksum, was_edited


def convert(legacy: list[bpy.types.ID]) -> None:
    """Give each of these data-blocks a record in place of its custom properties."""

    def each(kind: type, key: str) -> list[bpy.types.ID]:
        return [data for data in legacy if isinstance(data, kind) and key in keys.legacy_keys(data)]

    # Judged first, while all is still as it was stored.
    edited = {data: was_edited(data) for data in each(bpy.types.ID, keys.FINGERPRINT)}
    for data in legacy:
        _copy_fields(data)
    for scene in each(bpy.types.Scene, keys.FORMAT):
        scene.snow_curvature.cover_crags = 0.0  # a thin cover knew only the mesh's own slopes
        keep_old_defaults(scene)
        for item in scene.objects:
            if item.type == "MESH" and BARENESS in item.data.attributes:
                update_record(item, cover_key=settings_key(scene))
    for scene in each(bpy.types.Scene, keys.SET_UP):
        _convert_set_up(scene)
    for material in each(bpy.types.Material, keys.FORM):
        _convert_material(material, edited.get(material, True))
    for data, is_edited in edited.items():
        if not (isinstance(data, bpy.types.Material) and keys.FORM in data):
            note_part(data, _role_of_part(data))
            _carry_over_written(data)
        update_record(data, is_released=is_edited)
    for copy in each(bpy.types.Object, keys.COPY):
        _convert_copy(copy)
    _convert_fallen_snow(each(bpy.types.Object, keys.SNOWFALL))
    for data in legacy:
        for key in keys.legacy_keys(data):
            keys.remove_key(data, key)
    for action in bpy.data.actions:
        keys.remove_key(action, keys.KEYS)


def _copy_fields(data: bpy.types.ID) -> None:
    """Record those custom properties that simply become a field."""
    if keys.OWNER in data:
        is_scene = isinstance(data, bpy.types.Scene)
        update_record(data, **{"uid" if is_scene else "scene_uid": data[keys.OWNER]}, first_name=data.name * is_scene)
    if isinstance(data, bpy.types.Object):
        fields = {"scene_uid": data.get(keys.DRESSED), "has_added_slot": bool(data.get(keys.ADDED_SLOT))}
        fields["role"] = keys.BACKDROP in data and Role.GROUND
        update_record(data, **{name: value for name, value in fields.items() if value})
    elif isinstance(data, bpy.types.Collection):
        update_record(data, role=Role.FALLEN_SNOW)
    elif isinstance(data, bpy.types.NodeTree):
        part = data.get(keys.KIND) or data.get(keys.ROLE) or (SWAP_PART if keys.SWAP in data else INSTANCES_PART)
        update_record(data, role=Role.NODE_GROUP, part=part, version=data.get(keys.VERSION, 1))


def _convert_set_up(scene: bpy.types.Scene) -> None:
    made = scene[keys.SET_UP]
    before = made["before"]
    update_record(
        scene,
        is_set_up=True,
        previous_world=before.get("world"),
        previous_engine=before.get("engine", ""),
        previous_view=json.dumps(before["view"].to_dict()) if "view" in before else "",
        tone_form=made.get("tone_form", 0.0),
        metered_normal=tuple(made.get("metered_normal", (0, 0, 1))),
        **{name: made.get(name) for name in PARTS},
    )


def _role_of_part(data: bpy.types.ID) -> Role:
    kind = data.type if isinstance(data, bpy.types.Object) else data.id_type
    return {"LIGHT": Role.SUN, "CAMERA": Role.CAMERA, "WORLD": Role.SKY}.get(kind, Role.GROUND)


def _convert_material(material: bpy.types.Material, is_edited: bool) -> None:
    fields = {"replaced": material.get(keys.REPLACED), "under": material.get(keys.UNDER), "is_released": is_edited}
    fields |= {"form": material[keys.FORM], "is_thin_cover": keys.THIN in material}
    update_record(material, role=Role.SNOW_MATERIAL, **fields)
    if not (is_edited or material.library):
        _stop_glowing_in_exports(material)
    note_baseline(material, *SHADING)
    _carry_over_written(material)
    if keys.OWNER not in material and not (material.library or material.library_weak_reference):
        _adopt(material)


def _stop_glowing_in_exports(material: bpy.types.Material) -> None:
    """Give the material today's output for exporters, which leaves its render as it is.

    Fallen snow had a Principled BSDF of no weight instead, which did not hide its Emission node.
    """
    tree = material.node_tree
    for plain in [node for node in tree.nodes if node.label == "For Exports"]:
        mix = plain.outputs[0].links[0].to_node
        tree.links.new(mix.inputs[1].links[0].from_socket, mix.outputs[0].links[0].to_socket)
        tree.nodes.remove(mix)
        tree.nodes.remove(plain)
    add_export_output(material, keeps_own_look=any(node.type == "BSDF_PRINCIPLED" for node in tree.nodes))


def _carry_over_written(data: bpy.types.ID) -> None:
    """Put the values that were last written from the panel in the baseline, so that those changed by hand stay."""
    written = {name: plain_value(value) for name, value in data.get(keys.WRITTEN, {}).items()}
    if "rotation" in written:
        _amend(data, Aspect.PLACE, {"rotation_euler": written["rotation"]})
    elif isinstance(data, bpy.types.Light):
        _amend(data, Aspect.VALUES, written)
    elif written:
        _amend(data, Aspect.VALUES, {f"{NODE}/{name}": value for name, value in written.items()})
    holder = animated_holder(data)
    action = holder.animation_data and holder.animation_data.action
    if curve_checksums(holder) and not (action and action.get(keys.KEYS) == keys_checksum(holder)):
        amend_baseline(data, {Aspect.KEYS: {}})  # they are the user's


def _amend(data: bpy.types.ID, aspect: Aspect, values: dict[str, object]) -> None:
    amend_baseline(data, {aspect: baseline_of(data)[aspect] | values})


def _adopt(material: bpy.types.Material) -> None:
    """Hand a material of format 1, in which nothing has an owner, to the first scene that has it.

    Its inputs that differ from that scene's panel count as changed by hand, so it renders as it did.
    """
    scenes = (scene for scene in (bpy.context.scene, *bpy.data.scenes) if scene and not scene.library)
    scene = next((scene for scene in scenes if material in snow_materials_in(scene)), None)
    if not (scene and material.node_tree and (node := material.node_tree.nodes.get(NODE))):
        return
    claim(scene, material)
    look, from_lamp = Look.read(scene.snow_curvature), ("sun_elevation", "sun_azimuth")
    expected = {}
    for name in LOOK_SETTINGS:
        socket = node.inputs.get(socket_name(name))
        if socket and not (scene.snow_curvature.sun_object and name in from_lamp):
            value = look.values[name]
            expected[socket_key(socket)] = [*value, 1.0] if isinstance(value, tuple) else value
    _amend(material, Aspect.VALUES, expected)


def _convert_copy(copy: bpy.types.Object) -> None:
    mark = copy[keys.COPY]
    fields = {"original": mark.get("original"), "purpose": mark["purpose"]}
    fields |= {"stands_in": bool(mark.get("stands_in")), "hides_by_rays": bool(mark.get("by_rays"))}
    # Duplicates hold the same name, which makes them twins.
    update_record(copy, role=Role.EVALUATED_COPY, uid=f"copy {mark['name']}", first_name=mark["name"], **fields)
    update_record(copy.data, role=Role.EVALUATED_COPY)
    note_copy(copy)
    is_untouched = copy.name == mark["name"] and not copy.data.shape_keys and mark["mesh"] == copy_fingerprint(copy)
    update_record(copy, is_released=not is_untouched)


def _convert_fallen_snow(pieces: list[bpy.types.Object]) -> None:
    """Give the pieces records, and leave those that were edited or duplicated to the user.

    Format 2 knew its pieces by their name and their number of faces, and could not tell their duplicates.
    """
    twins = defaultdict(list)
    for piece in pieces:
        if piece.type != "MESH" or piece.override_library:
            give_uid(piece, role=Role.FALLEN_SNOW, is_released=True)
            continue
        others = piece.users_scene[0].objects if piece.users_scene else bpy.data.objects
        anchor = anchor_of(piece)
        carriers = dict.fromkeys(filter(None, (anchor, *map(others.get, piece.get(keys.CARRIERS, ())))))
        record_piece(piece, list(carriers) if anchor else [])
        record_mesh(piece.data)
        signature = name_stem(piece.name) + f" {len(piece.data.polygons)}"
        update_record(piece, is_released=piece[keys.SNOWFALL] != signature)
        if not record_of(piece).is_released:
            twins[anchor, signature, piece.data.vertices[0].co[:] if piece.data.vertices else ()].append(piece)
    for found in twins.values():
        for duplicate in sorted(found, key=_likeness_to_the_original)[1:]:
            update_record(duplicate, is_released=True)


def _likeness_to_the_original(piece: bpy.types.Object) -> tuple[float, str]:
    """A sort key that puts the original before its duplicates. Its origin was that of its parent."""
    return round((piece.matrix_parent_inverse @ piece.matrix_basis).translation.length, 4), piece.name
