"""Whose panel a material follows, and what happens to the user's changes."""

import bpy
import pytest
import shapes
from helpers import ROOT, add_mesh, configure
from prebuilt import add_snow_group

pytestmark = pytest.mark.exhaustive

operators = bpy.ops.snow_curvature
SAND = (0.75, 0.5, 0.25)


def dressed(name="Mesh"):
    add_snow_group()
    item = add_mesh(shapes.hills(9), name)
    bpy.ops.object.select_all(action="DESELECT")
    bpy.context.view_layer.objects.active = item
    operators.add_material()
    return item.active_material


def socket(material, name):
    return material.node_tree.nodes["Snow Curvature"].inputs[name]


def change(scene=None, **values):
    scene = scene or bpy.context.scene
    scene.view_layers[0].update()  # a first evaluation reports no change
    configure(scene.snow_curvature, **values)
    scene.view_layers[0].update()


def test_an_input_changed_by_hand_stays_until_it_is_matched_again(snow):
    material = dressed()
    socket(material, "Wrap").default_value = 0.75
    change(wrap=0.125, grain=0.25)
    assert [socket(material, name).default_value for name in ("Wrap", "Grain")] == [0.75, 0.25]
    operators.match_panel()
    change(wrap=0.5)
    assert socket(material, "Wrap").default_value == 0.5


def test_following_can_be_switched_off(snow):
    change(wrap=0.5)
    material = dressed()
    change(follow_panel=False, wrap=0.125)
    assert socket(material, "Wrap").default_value == 0.5
    change(follow_panel=True)
    assert socket(material, "Wrap").default_value == 0.125


@pytest.mark.parametrize("is_released", [False, True])
def test_an_appended_material_keeps_its_values(snow, tmp_path, is_released):
    path = str(ROOT / "tests" / "fixtures" / "format-1.blend" if is_released else tmp_path / "sand.blend")
    if not is_released:
        change(albedo=SAND)
        bpy.data.libraries.write(path, {dressed()})
        bpy.ops.wm.read_homefile(use_empty=True)
    dressed("Other")
    with bpy.data.libraries.load(path) as (source, target):
        target.materials = [name for name in source.materials if name.startswith("Snow")][:1]
    (material,), item = target.materials, add_mesh(shapes.hills(9))
    item.data.materials.append(material)
    name, before = material.name, socket(material, "Albedo").default_value[:]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mine.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mine.blend"))
    change(albedo=(0.125,) * 3)
    assert socket(bpy.data.materials[name], "Albedo").default_value[:] == before
    assert socket(bpy.data.objects["Other"].active_material, "Albedo").default_value[0] == 0.125


@pytest.mark.parametrize("is_copy", [False, True])
def test_of_two_scenes_the_one_that_made_the_material_decides(snow, is_copy):
    material, first = dressed(), bpy.context.scene
    second = first.copy() if is_copy else bpy.data.scenes.new("Second")
    if not is_copy:
        second.collection.objects.link(bpy.data.objects["Mesh"])
    change(first, wrap=0.25)
    change(second, wrap=0.75)
    assert socket(material, "Wrap").default_value == 0.25


@pytest.mark.parametrize("edit", ["node", "input", "name", "key", "setting"])
def test_an_edited_material_is_never_lost(snow, edit):
    material = dressed()
    if edit == "node":
        material.node_tree.nodes.new("ShaderNodeTexNoise")
    elif edit == "input":
        socket(material, "Wrap").default_value = 0.75
    elif edit == "key":
        socket(material, "Wrap").keyframe_insert("default_value")
    elif edit == "setting":
        material.pass_index = 3
    else:
        material.name = "Mine"
    operators.add_material()
    assert bpy.context.object.active_material == material
    operators.add_material(form="EXACT")
    assert bpy.context.object.active_material != material
    operators.remove_material()
    assert (bpy.data.materials[:], material.use_fake_user) == ([material], True)


def test_a_file_of_format_1_keeps_its_nodes_and_their_values(snow):
    path = str(ROOT / "tests" / "fixtures" / "format-1.blend")
    with bpy.data.libraries.load(path) as (_, target):
        target.objects = ["Snow Terrain"]

    def state():
        node = bpy.data.objects["Snow Terrain"].active_material.node_tree.nodes["Snow Curvature"]
        return len(node.node_tree.nodes), [
            pytest.approx(list(one.default_value) if one.type == "RGBA" else one.default_value) for one in node.inputs
        ]

    stored = state()
    bpy.ops.wm.open_mainfile(filepath=path)
    change(follow_panel=True)
    assert repr(state()) == repr(stored)


def test_untouched_snow_is_removed_after_saving_too(snow, tmp_path):
    dressed()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mine.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mine.blend"))
    operators.remove_material()
    assert not bpy.data.materials


def test_the_modifier_can_be_removed_after_its_material_is_gone(snow):
    dressed()
    bpy.context.object.active_material = None
    operators.remove_material()
    assert not bpy.context.object.modifiers
