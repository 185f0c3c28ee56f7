"""What the add-on made stays its own, and what the user changed stays theirs, in a newer add-on and a newer Blender."""

import json
import os
import subprocess
import sys

import bpy
import pytest
from exports import exported_materials
from helpers import ROOT, python
from mathutils import Vector

import snow_curvature
from snow_curvature.scene.migration.legacy_keys import has_legacy_keys
from snow_curvature.scene.selection import select_only

operators = bpy.ops.snow_curvature
RELEASED = ROOT / "tests" / "fixtures" / "winter-2.blend"
LIGHT_FALL = {"depth": 0.3, "max_vertices": 1000}


@pytest.fixture(scope="module", params=["format 2", "format 3", pytest.param("current", marks=pytest.mark.slow)])
def winter(request, tmp_path_factory):
    """The file of `scripts/make_winter_fixture.py`, saved by the oldest Blender."""
    if request.param != "current":
        return str(RELEASED.with_stem("winter-" + request.param[-1]))
    path, oldest = tmp_path_factory.mktemp("winter") / "winter.blend", os.environ.get("SNOW_CURVATURE_OLDEST_PYTHON")
    script = [oldest or sys.executable, ROOT / "scripts" / "make_winter_fixture.py", path]
    subprocess.run(script, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, timeout=120)
    return str(path)


def open_scene(path, name):
    snow_curvature.register()
    bpy.ops.wm.open_mainfile(filepath=str(path))
    bpy.context.window_manager.windows[0].scene = bpy.data.scenes[name]
    return bpy.data.scenes[name]


def names_in(scene):
    return sorted(item.name.split(".")[0] for item in scene.objects)


def assert_all_is_taken_back(scene):
    sky = scene.world.name
    operators.take_back_render()
    assert (names_in(scene), scene.camera) == (["Untouched Statue"], None)
    assert (scene.world.name, sky in bpy.data.worlds) == ("Untouched World", False)
    assert (scene.render.engine, scene.view_settings.exposure) == ("BLENDER_WORKBENCH", 0.5)
    assert scene.objects[0].active_material.name == "Untouched Marble"
    assert not [material for material in bpy.data.materials if material.use_fake_user]


def test_an_untouched_set_up_is_taken_back(winter):
    scene = open_scene(winter, "Untouched")
    assert_all_is_taken_back(scene)
    assert (len(bpy.data.lights), len(bpy.data.cameras)) == (1, 1)  # those of the other scene


def test_what_the_user_changed_stays(winter):
    scene = open_scene(winter, "Edited")
    sky, material = scene.world, bpy.data.objects["Edited Statue"].active_material
    operators.take_back_render()
    assert names_in(scene) == ["Edited Statue", "Snow Camera", "Snow Ground", "Snow Sun"]
    assert (sky.use_fake_user, material.use_fake_user) == (True, True)


def test_a_change_after_opening_is_noticed(winter):
    scene = open_scene(winter, "Untouched")
    scene.camera.data.dof.use_dof = True
    operators.take_back_render()
    assert names_in(scene) == ["Snow Camera", "Untouched Statue"]


def test_the_followers_still_follow_and_get_new_keys(winter):
    scene = open_scene(winter, "Untouched")
    scene.snow_curvature.sun_elevation, scene.snow_curvature.wrap = 1.2, 0.125
    scene.snow_curvature.keyframe_insert("sun_elevation", frame=3)
    bpy.context.view_layer.update()
    scene.snow_curvature.follow_panel = False
    scene.frame_set(3)
    (sun,) = (item for item in scene.objects if item.type == "LIGHT")
    assert (sun.matrix_world.to_3x3() @ Vector((0, 0, 1))).z == pytest.approx(0.932, abs=1e-3)  # sin 1.2
    material = bpy.data.objects["Untouched Statue"].active_material
    assert material.node_tree.nodes["Snow Curvature"].inputs["Wrap"].default_value == 0.125


def test_fallen_snow_is_replaced_and_the_users_pieces_stay(winter):
    scene = open_scene(winter, "Fallen")
    kept = {piece: len(piece.data.vertices) for piece in map(scene.objects.get, ("My Snow", "Crate Snow.001"))}
    pieces = (item for item in scene.objects if item.name in ("Left Snow", "Right Snow"))
    shared = max(pieces, key=lambda piece: piece.dimensions.x)  # the other object may have a dusting of its own
    other = scene.objects["Right" if shared.parent.name == "Left" else "Left"]
    other.name, count = "Renamed", len(scene.objects) - len(other.children)
    select_only(bpy.context, [other, scene.objects["Crate"]])
    operators.snowfall(**LIGHT_FALL, seed=1, dusting=0)
    assert len(scene.objects) == count
    assert {piece: len(piece.data.vertices) for piece in kept} == kept


def test_materials_and_copies_give_their_places_back(winter):
    scene = open_scene(winter, "Fallen")
    select_only(bpy.context, [scene.objects["Cliff"], scene.objects["Original Curvature"]])
    operators.remove_material()
    assert (scene.objects["Cliff"].active_material.name, scene.objects["Original"].hide_render) == ("Granite", False)
    assert ("Snow on Granite" in bpy.data.materials, scene.objects["Cliff"].modifiers[:]) == (False, [])
    select_only(bpy.context, [scene.objects["Original"]])
    operators.add_material(use_copy=True)
    assert "Original Curvature.001" not in scene.objects


def test_old_snow_no_longer_glows_in_exports(tmp_path):
    scene = open_scene(RELEASED, "Fallen")
    for material in exported_materials([scene.objects["Crate Snow"]], tmp_path / "out.glb"):
        assert "emissiveFactor" not in material, json.dumps(material)


def test_no_custom_property_of_format_2_is_left():
    open_scene(RELEASED, "Fallen")
    kinds = ("scenes", "objects", "materials", "node_groups", "worlds", "lights", "cameras", "meshes", "collections")
    assert not [data for kind in kinds for data in getattr(bpy.data, kind) if has_legacy_keys(data)]
    assert {scene.snow_curvature_record.format for scene in bpy.data.scenes} == {3}


def test_an_appended_scene_is_its_own(winter, snow):
    for _ in range(2):  # so the second one's names all end in a number
        with bpy.data.libraries.load(winter) as (_, appended):
            appended.scenes = ["Untouched"]
    first, scene = bpy.data.scenes["Untouched"], appended.scenes[0]
    bpy.context.window_manager.windows[0].scene = scene
    operators.take_back_render()
    assert (names_in(scene), len(first.objects)) == (["Untouched Statue"], 4)
    assert first.objects["Untouched Statue"].active_material.name == "Snow"


@pytest.mark.slow
def test_a_blender_without_the_add_on_loses_nothing(winter, tmp_path):
    open_scene(winter, "Untouched")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    script = "import bpy; bpy.ops.wm.open_mainfile(filepath='a.blend'); bpy.ops.wm.save_as_mainfile(filepath='b.blend')"
    python("-c", script, cwd=tmp_path)
    assert_all_is_taken_back(open_scene(tmp_path / "b.blend", "Untouched"))


@pytest.mark.slow
def test_a_script_may_enable_the_add_on_after_opening_the_file(tmp_path):
    script = f"""
import bpy, addon_utils
bpy.ops.wm.open_mainfile(filepath={str(RELEASED)!r})
bpy.context.window_manager.windows[0].scene = bpy.data.scenes["Untouched"]
bpy.context.view_layer.update()
addon_utils.enable("snow_curvature")
bpy.ops.snow_curvature.take_back_render()
print("LEFT", len(bpy.context.scene.objects))
"""
    assert "LEFT 1" in python("-c", script, cwd=tmp_path).stdout


def test_new_snow_gets_a_new_material_and_that_of_format_2_stays_as_it_is():
    scene = open_scene(RELEASED, "Fallen")
    bpy.data.objects.remove(scene.objects["Crate Snow.001"])
    select_only(bpy.context, [scene.objects["Crate"]])
    other = bpy.data.objects.new("Other", bpy.data.meshes.new("Other"))
    other.data.materials.append(shared := scene.objects["Crate Snow"].active_material)
    group = shared.node_tree.nodes["Snow Curvature"].node_tree
    operators.adopt_snowfall()
    operators.snowfall(**LIGHT_FALL)
    assert other.active_material.node_tree.nodes["Snow Curvature"].node_tree == group
    node = scene.objects["Crate Snow"].active_material.node_tree.nodes["Snow Curvature"]
    assert (node.inputs["Horizon Color"].type, node.node_tree.name) == ("RGBA", "Snow Lit Fallen")


def test_an_override_of_old_snow_is_left_alone(snow):
    with bpy.data.libraries.load(str(RELEASED), link=True) as (_, linked):
        linked.objects = ["Crate", "Crate Snow"]
    for item in linked.objects:
        bpy.context.scene.collection.objects.link(item)
    crate, piece = (item.override_create(remap_local_usages=True) for item in linked.objects)
    piece.parent = crate
    select_only(bpy.context, [crate])
    operators.snowfall(**LIGHT_FALL)
    assert len(crate.children) == 2


def test_snow_of_format_2_stays_as_it_is_until_it_is_adopted():
    scene = open_scene(RELEASED, "Fallen")
    piece = scene.objects["Crate Snow"]

    def top_at(amount):
        scene["snow_amount"] = amount
        scene.frame_set(scene.frame_current + 1)
        mesh = piece.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        return max(vertex.co.z for vertex in mesh.vertices)

    whole = top_at(1.0)
    operators.update_snowfall(use_all=True)
    assert (top_at(0.5), piece.modifiers[:]) == (whole, [])
    select_only(bpy.context, [piece])
    operators.adopt_snowfall()
    depth = scene.objects["Crate"].snow_curvature.snowfall.depth
    assert (top_at(1.0), top_at(0.5)) == (whole, pytest.approx(whole - depth / 2, abs=0.2 * depth))
