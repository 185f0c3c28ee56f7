"""A scene of format 1 keeps its look however it arrives, and a new scene is never taken for one."""

import bpy
import pytest
from helpers import ROOT

import snow_curvature

OLD = str(ROOT / "tests" / "fixtures" / "format-1.blend")
TERRAIN = "Snow Terrain"

pytestmark = pytest.mark.usefixtures("snow")


def newer_effects(scene=None):
    """Whether each is on."""
    settings = (scene or bpy.context.scene).snow_curvature
    switches = settings.haze, settings.landscape, settings.near_shadows, settings.object_light
    return {settings.sheen > 0, settings.glitter_distance < 1e6, *switches}


def add_snow(way="show_snow"):
    bpy.ops.mesh.primitive_plane_add()
    if way == "property":
        bpy.context.object.snow_curvature.show = True
    else:
        getattr(bpy.ops.snow_curvature, way)(**{"snowfall": {"max_vertices": 1000}}.get(way, {}))
    return bpy.context.object


def append_old_terrain():
    with bpy.data.libraries.load(OLD) as (_, appended):
        appended.objects = [TERRAIN]
    bpy.context.scene.collection.objects.link(appended.objects[0])


def save_and_open(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "saved.blend"))


def recover(folder):
    """Like an autosave, this calls no handler before it writes."""
    for scene in bpy.data.scenes:
        for item in scene.objects:  # this brings the view layer up to date, without which Blender 5 crashes
            item.hide_get(view_layer=scene.view_layers[0])
    bpy.data.libraries.write(str(folder / "auto.blend"), set(bpy.data.scenes))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "auto.blend"))


def test_an_old_file_opens_with_the_newer_effects_off():
    bpy.ops.wm.open_mainfile(filepath=OLD)
    assert newer_effects() == {False}


def test_an_effect_that_the_user_resets_stays_on(tmp_path):
    bpy.ops.wm.open_mainfile(filepath=OLD)
    bpy.context.scene.snow_curvature.property_unset("haze")
    save_and_open(tmp_path)
    assert bpy.context.scene.snow_curvature.haze


@pytest.mark.parametrize("reopen", [save_and_open, recover])
@pytest.mark.parametrize("way", ["show_snow", "snowfall", "property"])
def test_a_new_scene_keeps_the_newer_effects(tmp_path, way, reopen):
    add_snow(way)
    reopen(tmp_path)
    assert any(item.snow_curvature.show for item in bpy.context.scene.objects)
    assert newer_effects() == {True}


@pytest.mark.parametrize("is_from_old_file", [False, True])
def test_so_does_a_new_scene_that_shares_another_scenes_snow(tmp_path, is_from_old_file):
    if is_from_old_file:
        bpy.ops.wm.open_mainfile(filepath=OLD)
    item = bpy.data.objects[TERRAIN] if is_from_old_file else add_snow()
    bpy.data.scenes.new("Second").collection.objects.link(item)
    recover(tmp_path)
    assert newer_effects(bpy.data.scenes["Second"]) == {True}


def test_so_does_a_new_scene_with_an_old_object(tmp_path):
    append_old_terrain()
    bpy.context.view_layer.update()
    recover(tmp_path)
    assert newer_effects() == {True}


def test_enabling_again_leaves_such_a_scene_alone():
    append_old_terrain()
    snow_curvature.unregister()
    snow_curvature.register()
    assert newer_effects() == {True}


@pytest.mark.parametrize("link", [False, True])
def test_an_old_scene_may_be_appended_or_linked(tmp_path, link):
    bpy.context.scene.name = "Mine"
    with bpy.data.libraries.load(OLD, link=link) as (offered, taken):
        taken.scenes = offered.scenes[:1]
    old = taken.scenes[0]
    bpy.context.scene["keeps"], name = old, old.name
    with bpy.context.temp_override(scene=old, view_layer=old.view_layers[0]):
        snow_curvature.render_image(tmp_path / "old.png", size=(8, 8), samples=1)
    assert newer_effects(old) == {False}
    save_and_open(tmp_path)
    assert (newer_effects(bpy.data.scenes[name]), newer_effects(bpy.data.scenes["Mine"])) == ({False}, {True})


def test_an_old_scenes_snow_may_be_in_a_collection_instance_or_a_background_scene(tmp_path):
    snow_curvature.unregister()
    bpy.ops.wm.open_mainfile(filepath=OLD)
    instancer, bare = bpy.data.objects.new("Instancer", None), bpy.data.scenes.new("Bare")
    instancer.instance_type, instancer.instance_collection = "COLLECTION", bpy.data.collections.new("Snow")
    instancer.instance_collection.objects.link(bpy.data.objects[TERRAIN])
    bpy.data.scenes.new("Instanced").collection.objects.link(instancer)
    bpy.data.scenes.new("In Front").background_set = bpy.context.scene
    snow_curvature.register()
    assert [newer_effects(bpy.data.scenes[name]) for name in ("Instanced", "In Front")] == [{False}] * 2
    assert newer_effects(bare) == {True}


def test_an_old_file_may_be_open_before_the_add_on_is():
    snow_curvature.unregister()
    bpy.ops.wm.open_mainfile(filepath=OLD)
    snow_curvature.register()
    assert newer_effects() == {False}
    bpy.context.scene.snow_curvature.wrap = 0.125
    bpy.context.view_layer.update()
    node = bpy.data.objects[TERRAIN].active_material.node_tree.nodes["Snow Curvature"]
    assert node.inputs["Wrap"].default_value == 0.125


def test_an_old_scene_saved_with_its_snow_off_keeps_its_look(tmp_path):
    """As at some frames of a keyed switch."""
    bpy.context.scene.name = "Mine"
    with bpy.data.libraries.load(OLD) as (offered, taken):
        taken.scenes = offered.scenes[:1]
    switches = bpy.data.objects[TERRAIN].snow_curvature
    switches.show = False
    switches.property_unset("format_version")  # which the first release did not set
    name = taken.scenes[0].name
    recover(tmp_path)
    assert newer_effects(bpy.data.scenes[name]) == {False}


def test_snow_that_a_driver_switches_on_is_todays(tmp_path):
    add_snow()
    save_and_open(tmp_path)
    bpy.ops.mesh.primitive_cube_add()
    driven = bpy.context.object
    driven.snow_curvature.driver_add("show").driver.expression = "frame > 10"
    bpy.context.scene.frame_set(20)
    assert driven.snow_curvature.show
    bpy.data.scenes.new("Second").collection.objects.link(driven)
    save_and_open(tmp_path)
    assert newer_effects(bpy.data.scenes["Second"]) == {True}


def test_an_old_object_in_a_library_of_today_brings_no_old_look(tmp_path):
    add_snow()
    save_and_open(tmp_path)
    append_old_terrain()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, linked):
        linked.objects = [TERRAIN]
    bpy.data.scenes.new("Shot").collection.objects.link(linked.objects[0])
    save_and_open(tmp_path)
    assert newer_effects(bpy.data.scenes["Shot"]) == {True}
