"""Adding, sharing and removing the Curvature modifier, and what it leaves alone."""

from math import pi

import bpy
import numpy as np
import pytest
import shapes
from evaluated import evaluated, live
from helpers import add_mesh, python

from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.data.meshes import read_corner_vertices, read_edges, read_vertices
from snow_curvature.scene.modifier import bind_snow, is_bound_to_snow, set_feature_size, unbind_snow
from snow_curvature.scene.modifier.inputs import read_input
from snow_curvature.scene.nodes.builder import Builder

pytestmark = pytest.mark.usefixtures("with_groups")
operators = bpy.ops.snow_curvature
BALL = shapes.sphere(2, 2)


def bind_attributes(item):
    bind_snow(item, 0.01, pi / 6, False, True)


def test_the_group_is_shared_tidy_and_takes_the_panels_radius():
    first, second = add_mesh(BALL), add_mesh(BALL)
    operators.add_modifier(radius=0.5)
    count = len(bpy.data.node_groups)
    first.select_set(True)
    bpy.context.scene.snow_curvature.radius = 0.25
    operators.add_modifier()
    (one,), (other,) = first.modifiers, second.modifiers
    assert (one.node_group, len(bpy.data.node_groups)) == (other.node_group, count)
    assert read_input(one, "Radius") == read_input(other, "Radius") == 0.25
    for tree in bpy.data.node_groups:
        assert all(link.is_valid for link in tree.links), tree.name
        assert all(node.parent or node.type in ("FRAME", "GROUP_INPUT", "GROUP_OUTPUT") for node in tree.nodes)
    operators.remove_modifier()
    assert not first.modifiers[:] + second.modifiers[:]
    assert not operators.remove_modifier.poll()


def test_an_older_group_stays_with_its_users():
    kept, renewed = add_mesh(BALL), add_mesh(BALL)
    for item in (kept, renewed):
        item.select_set(True)
    operators.add_modifier(radius=0.5)
    old = kept.modifiers[0].node_group
    old.snow_curvature_record.version -= 1
    bind_attributes(renewed)
    (modifier,) = renewed.modifiers
    assert kept.modifiers[0].node_group == old != modifier.node_group
    assert read_input(modifier, "Radius") == 0.5
    assert live(kept, "curvature_mean") == pytest.approx(0.5, rel=0.01)


def test_the_snow_takes_away_only_what_it_brought():
    item = add_mesh(BALL)
    bind_attributes(item)
    item.modifiers.new("Later", "SUBSURF")
    assert is_bound_to_snow(item)
    assert (item.modifiers[-1].type, item.modifiers[-1].show_in_editmode) == ("NODES", False)
    unbind_snow(item)
    assert item.modifiers.keys() == ["Later"]

    operators.add_modifier(radius=0.5)
    item.modifiers[-1].name = "Mine"
    item.modifiers.new("Pinned", "TRIANGULATE").use_pin_to_last = True
    assert "snow_size" not in evaluated(item).data.attributes
    bind_attributes(item)
    assert item.modifiers.keys() == ["Later", "Pinned", "Mine"]
    assert "snow_size" in evaluated(item).data.attributes
    unbind_snow(item)
    assert (is_bound_to_snow(item), read_input(item.modifiers["Mine"], "Radius")) == (False, 0.5)
    assert "snow_size" not in evaluated(item).data.attributes


def test_the_user_can_take_over_the_snows_modifier_and_hand_it_back():
    item = add_mesh(BALL)
    bind_attributes(item)
    operators.add_modifier()
    unbind_snow(item)
    assert len(item.modifiers) == 1
    bind_attributes(item)
    operators.remove_modifier()
    assert is_bound_to_snow(item)
    unbind_snow(item)
    assert not item.modifiers


def test_unchanged_inputs_cause_no_update():
    item, updates = add_mesh(BALL), []
    bpy.app.handlers.depsgraph_update_post.append(handler := lambda *_: updates.append(1))
    try:
        for size, expected in ((0.1, True), (0.1, False), (1e-9, True), (2e-9, True), (None, True), (None, False)):
            bind_attributes(item)
            set_feature_size(item, size)
            bpy.context.view_layer.update()
            assert bool(updates) == expected, size
            updates.clear()
    finally:
        bpy.app.handlers.depsgraph_update_post.remove(handler)


def test_topology_normals_materials_and_instances_are_untouched():
    bpy.ops.mesh.primitive_monkey_add()
    item = bpy.context.object
    item.data.shade_smooth()
    item.data.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * len(item.data.vertices))
    item.data.materials.append(bpy.data.materials.new("Paint"))
    tree = item.modifiers.new("Scatter", "NODES").node_group = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    m = Builder(tree)
    m.gives(
        "Geometry",
        m.joined(m.takes("Geometry", "Geometry"), m.output("GeometryToInstance", 0, {0: m.output("MeshCube")})),
    )

    def state():
        mesh, instances = evaluated(item).data, bpy.context.evaluated_depsgraph_get().object_instances
        normals = read_array(mesh.corner_normals, "vector", np.float32, 3)
        arrays = [
            array.tolist() for array in (read_vertices(mesh), read_edges(mesh), read_corner_vertices(mesh), normals)
        ]
        return (
            arrays,
            mesh.materials.keys(),
            [one.object.data.attributes.keys() for one in instances if one.is_instance],
        )

    before, names = state(), set(evaluated(item).data.attributes.keys())
    bind_attributes(item)
    assert state() == before
    assert len(before[2]) == 1
    assert len(set(evaluated(item).data.attributes.keys()) - names) == 5
    bpy.data.node_groups.remove(tree)


def test_a_file_needs_no_add_on_and_a_linked_object_is_refused(tmp_path):
    name, path = add_mesh(BALL).name, str(tmp_path / "ball.blend")
    operators.add_modifier(radius=0.5)
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    script = f"""import bpy
bpy.ops.wm.open_mainfile(filepath={path!r})
item = bpy.data.objects[{name!r}]
item.scale = (2, 2, 2)
mesh = item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
print("H", hasattr(item, "snow_curvature"), round(mesh.attributes["curvature_mean"].data[0].value, 2))"""
    assert "H False 0.25" in python("-c", script).stdout

    with bpy.data.libraries.load(path, link=True) as (_, linked):
        linked.objects = [name]
    bpy.context.collection.objects.link(linked.objects[0])
    local = add_mesh(BALL)
    linked.objects[0].select_set(True)
    with pytest.raises(RuntimeError, match="linked from a library"):
        operators.add_modifier()
    assert not local.modifiers
    bpy.data.libraries.remove(bpy.data.libraries[0])


def test_feeding_leaves_the_modifier_before_a_node_tree_that_may_read_it():
    item = add_mesh(BALL)
    operators.add_modifier()
    item.modifiers.new("Mine", "NODES")
    bind_attributes(item)
    assert item.modifiers[-1].name == "Mine"


def test_adaptive_subdivision_stays_last():
    item = add_mesh(BALL)
    last = item.modifiers.new("Diced", "SUBSURF")
    (last if bpy.app.version >= (5, 0) else item.cycles).use_adaptive_subdivision = True
    bind_attributes(item), bind_attributes(item)
    assert (len(item.modifiers), item.modifiers[-1]) == (2, last)
