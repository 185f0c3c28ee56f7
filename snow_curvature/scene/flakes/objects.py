"""Finding a scene's flakes, and keeping them in line with it. Loads no NumPy."""

import bpy

from ..modifier.inputs import write_inputs
from ..ownership.records import Role, find_modifier_with, has_role, part_of
from . import names
from .shelter import set_shelter, shelter_group_in, sheltering_objects


def is_flakes(item: bpy.types.Object) -> bool:
    return has_role(item, Role.FLAKES)


def is_part_of_flakes(data: bpy.types.ID) -> bool:
    """Whether it is the flakes' object, mesh, material or node group. They change at every frame."""
    if isinstance(data, bpy.types.NodeTree):
        return part_of(data) in (names.PART, names.SHELTER_PART)
    return isinstance(data, bpy.types.Object | bpy.types.Mesh | bpy.types.Material) and has_role(data, Role.FLAKES)


def flakes_in(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The scene's objects of flakes. Each redraw and click asks, so the usual cases visit no other object."""
    users = [group.users for group in bpy.data.node_groups if part_of(group) == names.PART]
    if not users:
        return []
    if sum(users) == 1 and is_flakes(item := scene.objects.get(names.PART)) and modifier_of(item):
        return [item]
    return list(filter(is_flakes, scene.objects))


def modifier_of(item: bpy.types.Object) -> bpy.types.Modifier | None:
    return find_modifier_with(item, names.PART)


def borrows_shelter(modifier: bpy.types.Modifier, scene: bpy.types.Scene) -> bool:
    """Whether its group reads another scene's roofs, as in a copy of a scene. The first user by name owns a group."""
    if (group := modifier.node_group).users < 2:
        return False
    users = (item for item in bpy.data.objects if (other := modifier_of(item)) and other.node_group == group)
    return scene not in next(users).users_scene


def follow_camera(scene: bpy.types.Scene) -> None:
    """Have the flakes and their drivers evaluated again."""
    for modifier in filter(None, map(modifier_of, flakes_in(scene))):
        modifier.id_data.update_tag()
        modifier.node_group.update_tag(refresh={"TIME"})


def follow_scene(depsgraph: bpy.types.Depsgraph, with_shelter: bool = True) -> list[bpy.types.Object]:
    """Pass the scene's wind and objects on to its flakes. Returns the objects that have too many faces to shelter.

    The wind is copied, since no driver can read a setting of the add-on in a Blender without it.
    """
    left_out: list[bpy.types.Object] = []
    for item in flakes_in(scene := depsgraph.scene):
        if item.library or item.override_library or not (modifier := modifier_of(item)):
            continue
        write_inputs(modifier, {names.WIND_FROM: scene.snow_curvature.wind_from})
        tree = shelter_group_in(modifier.node_group)
        if with_shelter and tree and not tree.library and not borrows_shelter(modifier, scene):
            chosen, left_out = sheltering_objects(depsgraph)
            set_shelter(tree, chosen)
    return left_out
