"""What snow materials and Set Up Render reach, what they spare, and what they give back."""

from itertools import pairwise

import bpy
import pytest
import shapes
from helpers import add_mesh, configure

from snow_curvature.scene.modifier import names
from snow_curvature.scene.modifier.inputs import read_input
from snow_curvature.scene.selection import select_only

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("snow")]

operators = bpy.ops.snow_curvature


def with_node_materials():
    """An object whose nodes give its mesh the material Rock, and an instance of that mesh the material Bark."""
    item, tree = add_mesh(shapes.hills(5)), bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    source, result = map(tree.nodes.new, ("NodeGroupInput", "NodeGroupOutput"))
    kinds = ("SetMaterial", "SetMaterial", "GeometryToInstance", "JoinGeometry")
    rock, bark, instance, joined = (tree.nodes.new(f"GeometryNode{kind}") for kind in kinds)
    rock.inputs["Material"].default_value = bpy.data.materials.new("Rock")
    bark.inputs["Material"].default_value = bpy.data.materials.new("Bark")
    for one, other in (*pairwise((source, rock, joined, result)), *pairwise((source, bark, instance, joined))):
        tree.links.new(one.outputs[0], other.inputs[0])
    item.modifiers.new("Scatter", "NODES").node_group = tree
    return item


def shown_materials():
    """The name of the material on the first face of the scene's one mesh, then on that of its one instance."""
    shown = {}
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        mesh = instance.object.data
        shown[instance.is_instance] = mesh.materials[mesh.polygons[0].material_index].name
    return shown[False], shown[True]


def test_instances_keep_their_material_when_the_snow_is_not_on_them():
    with_node_materials().snow_curvature.on_instances = False
    operators.add_material()
    assert shown_materials() == ("Snow", "Bark")


def test_each_material_that_nodes_set_gets_its_own_snow():
    with_node_materials()
    operators.add_material(coverage=True)
    assert shown_materials() == ("Snow on Rock", "Snow on Bark")


def test_the_modifiers_feature_size_follows_the_panel(snow):
    item = add_mesh(shapes.hills(5))
    operators.add_material()
    modifier = names.find_modifier(item)
    configure(snow, auto_scale=False, feature_size=0.25)
    bpy.context.view_layer.update()
    assert (read_input(modifier, names.FIXED_SIZE), read_input(modifier, names.FEATURE_SIZE)) == (True, 0.25)
    snow.auto_scale = True
    bpy.context.view_layer.update()
    assert not read_input(modifier, names.FIXED_SIZE)


@pytest.mark.parametrize("order", [1, -1])
def test_an_added_slot_goes_with_the_last_snow_on_a_shared_mesh(order):
    first = add_mesh(shapes.hills(5))
    bpy.context.collection.objects.link(second := first.copy())
    select_only(bpy.context, [first, second])
    operators.add_material()
    for item, slots_left in zip((first, second)[::order], (1, 0), strict=True):
        select_only(bpy.context, [item])
        operators.remove_material()
        assert len(first.data.materials) == slots_left


def test_the_world_from_before_the_set_up_is_saved_after_the_user_has_chosen_a_third(tmp_path):
    add_mesh(shapes.hills(5), show=True)
    bpy.context.scene.world = bpy.data.worlds.new("Before")
    operators.set_up_render()
    bpy.context.scene.world = bpy.data.worlds.new("Chosen")
    operators.take_back_render()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mine.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mine.blend"))
    assert (bpy.context.scene.world.name, bpy.data.worlds.keys()) == ("Chosen", ["Before", "Chosen"])
