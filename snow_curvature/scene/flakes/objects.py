"""Finding a scene's flakes, and keeping them in line with it. Loads no NumPy."""

import bpy

from ...geometry.flakes.options import FLAKES, FlakeOptions
from ..modifier.inputs import read_input, write_inputs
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
    """The scene's objects of flakes. In a file without any, it visits no object."""
    has_group = any(part_of(group) == names.PART for group in bpy.data.node_groups)
    return list(filter(is_flakes, scene.objects)) if has_group else []


def modifier_of(item: bpy.types.Object) -> bpy.types.Modifier | None:
    return find_modifier_with(item, names.PART)


def read_options(modifier: bpy.types.Modifier) -> FlakeOptions:
    return FlakeOptions(**{setting.name: read_input(modifier, setting.label) for setting in FLAKES})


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
        if with_shelter and (tree := shelter_group_in(modifier.node_group)) and not tree.library:
            chosen, left_out = sheltering_objects(depsgraph)
            set_shelter(tree, chosen)
    return left_out
