"""The modifiers of a piece of fallen snow. They come first in its stack, before any of the user's."""

from collections.abc import Callable
from typing import Any

import bpy

from ..modifier.inputs import write_inputs
from ..ownership.records import Role, find_modifier_with, has_role, part_of
from . import names
from .live_nodes import instances_group, live_group, ride_group


def needed_groups(has_rides: bool, has_places: bool) -> list[Callable[[], bpy.types.NodeTree]]:
    """Return what finds or builds the groups of a piece's modifiers."""
    return [live_group, *[ride_group] * has_rides, *[instances_group] * has_places]


def attach_modifiers(piece: bpy.types.Object, rides: list[dict[str, Any]]) -> None:
    """Give the piece the modifiers that its mesh needs, in place of those that it had from the add-on."""
    for modifier in [one for one in piece.modifiers if one.type == "NODES" and part_of(one.node_group) in names.PARTS]:
        piece.modifiers.remove(modifier)
    attributes = piece.data.attributes
    places = {names.HAS_PLACES: names.PLACES in attributes}
    stack = [(names.LIVE_PART, live_group, places | {names.IS_PAINTED: names.PAINT in attributes})]
    stack += [("Ride", ride_group, places | inputs) for inputs in rides]
    stack += [("Instances", instances_group, {})] * (names.PLACES in attributes)
    first = sum(one.type == "MULTIRES" for one in piece.modifiers)  # which Blender keeps on top
    for index, (name, group, inputs) in enumerate(stack, first):
        insert_modifier(piece, index, name, group(), inputs)


def insert_modifier(
    item: bpy.types.Object, index: int, name: str, group: bpy.types.NodeTree, inputs: dict[str, Any]
) -> bpy.types.Modifier:
    """Put a collapsed Geometry Nodes modifier at this place in the object's stack."""
    modifier = item.modifiers.new(name, "NODES")
    modifier.node_group, modifier.show_expanded = group, False
    write_inputs(modifier, inputs)
    item.modifiers.move(item.modifiers.find(modifier.name), index)
    return modifier


def set_painted(mesh: bpy.types.Mesh, is_painted: bool) -> None:
    """Tell the modifiers of all the mesh's users whether it has a painting."""
    for piece in (item for item in bpy.data.objects if item.data == mesh and not item.library):
        if modifier := find_modifier_with(piece, names.LIVE_PART):
            write_inputs(modifier, {names.IS_PAINTED: is_painted})


def remove_unused_data() -> None:
    """Remove the node groups and the patches of tracks that no modifier uses any more."""
    remove_unused_patches()
    bpy.data.batch_remove([one for one in bpy.data.node_groups if part_of(one) in names.PARTS and not one.users])


def remove_unused_patches() -> None:
    patches = [item for item in bpy.data.objects if has_role(item, Role.TRACKS) and not item.library]
    # Blender 5.2 goes on counting a removed modifier as a user.
    patches = [item for item, users in bpy.data.user_map(subset=patches).items() if not users] if patches else []
    bpy.data.batch_remove([*patches, *(item.data for item in patches if item.data.users == 1)])
