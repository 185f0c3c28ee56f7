"""Adding flakes to a scene, and removing them."""

from typing import Any

import bpy

from ...geometry.flakes.options import FlakeOptions
from ...geometry.steps import Steps, finish
from ..modifier.inputs import read_input, write_inputs
from ..ownership.records import Role, has_role, part_of, update_record
from ..rollback import all_or_nothing, assign, created, on_failure, on_success
from . import names
from .materials import new_materials
from .nodes import new_group
from .objects import borrows_shelter, flakes_in, follow_scene, is_flakes, modifier_of
from .shelter import new_shelter_group


def add_flakes(context: bpy.types.Context, **values: Any) -> tuple[bpy.types.Object, list[bpy.types.Object]]:
    """Let flakes fall in the scene, or change those that do. `values` are settings of `FlakeOptions`.

    Returns the flakes' object, and the objects that have too many faces to shelter from them.
    """
    with all_or_nothing():
        return place_flakes(context, finish(group_for(context.scene)), values)


def group_for(scene: bpy.types.Scene) -> Steps[bpy.types.NodeTree | None]:
    """Build the node group of the scene's flakes, unless it has flakes already."""
    if scene.library:
        raise ValueError(f"{scene.name} is linked from another file")
    if any(map(modifier_of, flakes_in(scene))):
        return None
    return (yield from new_group(new_shelter_group(), new_materials()))


def place_flakes(
    context: bpy.types.Context, group: bpy.types.NodeTree | None, values: dict[str, Any]
) -> tuple[bpy.types.Object, list[bpy.types.Object]]:
    """Do the rest of `add_flakes`, with what `group_for` has returned."""
    options, scene = FlakeOptions(**values), context.scene
    with all_or_nothing():
        item = _new_object(scene, group) if group else next(filter(modifier_of, flakes_in(scene)))
        if item.library:
            raise ValueError(f"{item.name} is linked from another file; change the flakes there")
        modifier: Any = modifier_of(item)
        if borrows_shelter(modifier, scene):
            assign(modifier, "node_group", _with_own_shelter(modifier.node_group))
        inputs = {options.table[name].label: options.values[name] for name in values}
        on_failure(write_inputs, modifier, {label: read_input(modifier, label) for label in inputs})
        write_inputs(modifier, inputs)
        return item, follow_scene(context.evaluated_depsgraph_get())


def _new_object(scene: bpy.types.Scene, group: bpy.types.NodeTree) -> bpy.types.Object:
    mesh = created(bpy.data.meshes, bpy.data.meshes.new(names.PART))
    item = created(bpy.data.objects, bpy.data.objects.new(names.PART, mesh))
    for data in (mesh, item):
        update_record(data, role=Role.FLAKES)
    item.modifiers.new(names.PART, "NODES").node_group = group
    # Solid shading would show opaque cards, so the add-on draws them there.
    item.display_type, item.hide_select = "BOUNDS", True
    item.visible_shadow = item.visible_diffuse = item.visible_glossy = item.visible_volume_scatter = False
    scene.collection.objects.link(item)
    return item


def _with_own_shelter(group: bpy.types.NodeTree) -> bpy.types.NodeTree:
    group = created(bpy.data.node_groups, group.copy())
    for node in group.nodes:
        if node.type == "GROUP" and part_of(node.node_tree) == names.SHELTER_PART:
            node.node_tree = new_shelter_group()
    return group


def remove_flakes(scene: bpy.types.Scene) -> None:
    """Take the flakes out of this scene, and out of the file unless another scene shows them."""
    on_success(_remove, scene, [item for item in scene.objects if is_flakes(item) and not item.library])


def _remove(scene: bpy.types.Scene, objects: list[bpy.types.Object]) -> None:
    actions = {item.animation_data.action for item in objects if item.animation_data} - {None}
    for item in objects:
        if len(item.users_scene) > 1 and item.name in scene.collection.objects:
            scene.collection.objects.unlink(item)
        else:
            bpy.data.objects.remove(item)
    bpy.data.batch_remove([action for action in actions if not action.users])
    for part in (names.PART, names.SHELTER_PART):
        bpy.data.batch_remove([one for one in bpy.data.node_groups if part_of(one) == part and not one.users])
    made = (*bpy.data.meshes, *bpy.data.materials)
    bpy.data.batch_remove([data for data in made if has_role(data, Role.FLAKES) and not data.users])
