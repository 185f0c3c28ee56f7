"""Set Up Render. The benchmark of the same name has more presets, and EEVEE."""

import bpy
import numpy as np
import pytest
import shapes
from final_pictures import block_difference, final_picture, viewport_picture
from helpers import add_mesh, attribute, configure
from mathutils import Vector
from PIL import Image
from yard import build_yard

from snow_curvature.scene.sync.view_transform import read_view

pytestmark = pytest.mark.slow

operators = bpy.ops.snow_curvature


def counts():
    return {kind: len(getattr(bpy.data, kind)) for kind in ("objects", "materials", "worlds", "lights", "cameras")}


def test_cycles_gives_the_viewports_picture_and_follows_the_panel(snow, tmp_path):
    build_yard()
    configure(bpy.context.scene.render, resolution_x=192, resolution_y=112)
    operators.set_up_render()
    operators.apply_preset(preset="BACKLIT")
    assert block_difference(viewport_picture(tmp_path / "a.png"), final_picture(tmp_path / "b.png", samples=8)) < 0.03


def test_a_bare_scene_gets_a_camera_that_frames_as_pictures_do(snow, tmp_path):
    add_mesh(shapes.hills(49), show=True)
    configure(bpy.context.scene.render, resolution_x=96, resolution_y=64, engine="BLENDER_WORKBENCH")
    before = viewport_picture(tmp_path / "a.png")
    operators.set_up_render()
    assert "EEVEE" in bpy.context.scene.render.engine
    assert block_difference(before, viewport_picture(tmp_path / "b.png")) < 1e-3


def test_it_reuses_what_it_made_and_gives_the_scene_back(snow, tmp_path):
    add_mesh(shapes.hills(9), show=True)
    bpy.ops.object.light_add(type="POINT")
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("Mine")
    configure(scene.view_settings, view_transform="AgX", look="AgX - Punchy", exposure=0.5, use_curve_mapping=True)
    scene.view_settings.curve_mapping.curves[1].points.new(0.25, 0.5)
    before = counts(), read_view(scene.view_settings)
    operators.set_up_render()
    once = counts()
    operators.set_up_render()
    assert (counts(), scene.view_settings.view_transform) == (once, "Standard")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mine.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mine.blend"))
    operators.take_back_render()
    scene, item = bpy.context.scene, bpy.data.objects["Mesh"]
    assert (counts(), read_view(scene.view_settings)) == before
    assert (scene.world.name, scene.camera, item.modifiers[:], item.material_slots[:]) == ("Mine", None, [], [])


def test_snow_that_the_user_added_stays(snow):
    item = bpy.context.view_layer.objects.active = add_mesh(shapes.hills(9), show=True)
    operators.add_material(coverage=True)
    material = item.active_material
    operators.set_up_render(), operators.take_back_render()
    assert item.active_material == material


def test_the_lamp_follows_an_animated_sun_also_by_keyframes(snow):
    add_mesh(shapes.hills(9), show=True)
    scene = bpy.context.scene
    scene.frame_end, snow.sun_azimuth = 3, np.pi / 2
    for frame, snow.sun_elevation in ((1, 0.2), (3, 1.0)):
        snow.keyframe_insert("sun_elevation", frame=frame)
    operators.set_up_render()
    snow.follow_panel = False
    for frame, elevation in ((1, 0.2), (3, 1.0)):
        scene.frame_set(frame)
        to_sun = bpy.data.objects["Snow Sun"].matrix_world.to_3x3() @ Vector((0, 0, 1))
        assert to_sun[:] == pytest.approx((np.cos(elevation), 0, np.sin(elevation)), abs=1e-5)


def test_the_users_sun_is_not_doubled(snow):
    add_mesh(shapes.hills(9), show=True)
    bpy.ops.object.light_add(type="SUN")
    snow.sun_object = bpy.context.object
    operators.set_up_render()
    assert len(bpy.data.lights) == 1


@pytest.mark.parametrize("has_bare_twin", [False, True])
def test_a_collection_gets_snow_if_all_its_instances_show_it(snow, has_bare_twin):
    source, collection = add_mesh(shapes.hills(9)), bpy.data.collections.new("Rock")
    collection.objects.link(source)
    bpy.context.scene.collection.objects.unlink(source)
    for show in (True, not has_bare_twin):
        bpy.ops.object.collection_instance_add(collection="Rock")
        bpy.context.object.snow_curvature.show = show
    operators.set_up_render()
    assert bool(source.active_material) != has_bare_twin


def test_a_full_copy_of_the_scene_has_a_setup_of_its_own(snow):
    item = add_mesh(shapes.hills(9), show=True)
    operators.set_up_render()
    bpy.ops.scene.new(type="FULL_COPY")
    operators.set_up_render(), operators.take_back_render()
    assert item.active_material.name == "Snow"
    assert not bpy.data.objects["Mesh.001"].active_material


def test_joined_objects_get_their_materials_back(snow):
    for name in "AB":
        item = bpy.context.view_layer.objects.active = add_mesh(shapes.hills(5), show=True)
        item.data.materials.append(bpy.data.materials.new(name))
    bpy.ops.object.select_all(action="SELECT")
    operators.set_up_render(), bpy.ops.object.join(), operators.take_back_render()
    assert sorted(item.material_slots[face.material_index].name for face in item.data.polygons) == [
        *"A" * 32,
        *"B" * 32,
    ]


def test_what_the_user_has_worked_on_is_not_taken_back(snow):
    add_mesh(shapes.hills(9), show=True)
    operators.set_up_render()
    bpy.context.scene.camera.data.lens = 85
    bpy.context.scene.world.node_tree.nodes.new("ShaderNodeTexSky")
    operators.take_back_render()
    assert (bpy.context.scene.camera.data.lens, bpy.data.worlds["Snow Sky"].use_fake_user, bpy.data.lights[:]) == (
        85,
        True,
        [],
    )


def test_copied_keys_are_renewed_and_the_users_are_kept(snow):
    add_mesh(shapes.hills(9), show=True)
    scene = bpy.context.scene
    scene.frame_end, snow.sun_color = 3, (1, 1, 1)
    for frame, snow.sun_strength in ((1, 1), (3, 3)):
        snow.keyframe_insert("sun_strength", frame=frame)
    operators.set_up_render()
    scene.animation_data_clear()
    snow.sun_strength, lamp = 0.5, bpy.data.lights[0]
    operators.set_up_render()
    scene.frame_set(3)
    assert lamp.energy == pytest.approx(0.5 * np.pi * 2**snow.exposure)
    lamp.energy = 50
    lamp.keyframe_insert("energy")
    for frame, snow.sun_strength in ((1, 1), (3, 3)):
        snow.keyframe_insert("sun_strength", frame=frame)
    operators.set_up_render()
    scene.frame_set(3)
    assert lamp.energy == 50


def test_a_hidden_object_gets_its_modifier_once_it_is_shown(snow):
    _, item = (add_mesh(shapes.hills(9), show=True) for _ in range(2))
    for is_hidden in (True, False):
        item.hide_set(is_hidden)
        operators.set_up_render()
        assert (item.active_material.name, len(item.modifiers)) == ("Snow", not is_hidden)


def test_an_original_behind_its_copy_and_a_crowd_of_duplicates_are_spared(snow):
    item = bpy.context.view_layer.objects.active = add_mesh(shapes.hills(9), show=True)
    operators.add_material(use_copy=True)
    first = add_mesh(shapes.hills(9), show=True)
    for _ in range(10):
        bpy.context.collection.objects.link(first.copy())
    operators.set_up_render()
    assert (item.active_material, bool(first.active_material), len(first.modifiers)) == (None, True, 0)


def test_an_object_stands_on_the_ground_of_its_picture(snow, tmp_path):
    add_mesh(shapes.blob(1, 3), show=True)
    configure(bpy.context.scene.render, resolution_x=96, resolution_y=64)
    picture, before = viewport_picture(tmp_path / "a.png"), (counts(), len(bpy.data.meshes))
    operators.set_up_render()
    assert block_difference(picture, viewport_picture(tmp_path / "b.png")) < 0.005
    assert block_difference(picture, final_picture(tmp_path / "c.png", samples=8)) < 0.03
    operators.take_back_render()
    assert (counts(), len(bpy.data.meshes)) == before


def test_the_tone_curve_follows_until_the_user_changes_it(snow):
    add_mesh(shapes.hills(9), show=True)
    snow.sun_form = 0
    operators.set_up_render()
    point = bpy.context.scene.view_settings.curve_mapping.curves[3].points[10]
    assert point.location.y == pytest.approx(4.23 / 5.18)  # t/(t + 0.95) with t = x·(x + 0.55), at 1.8
    snow.sun_form = 1
    bpy.context.view_layer.update()
    assert point.location.y < 0.77
    point.location.y, snow.sun_form = 0.75, 0
    bpy.context.view_layer.update()
    assert point.location.y == 0.75


def test_the_ground_follows_the_panel_stays_out_of_bakes_and_is_kept_once_changed(snow, tmp_path):
    item = add_mesh(shapes.blob(1, 2), show=True)
    bpy.context.scene.render.resolution_percentage = 3

    def baked():
        operators.bake_lighting()
        return attribute(bpy.data.objects.get("Mesh Curvature", item), "snow_lighting")

    before = baked()
    operators.set_up_render(use_sun=False, use_world=False)
    assert baked() == pytest.approx(before, abs=0.01)
    operators.render_image(filepath=str(tmp_path / "out.png"), transparent=True, samples=1)
    assert not np.asarray(Image.open(tmp_path / "out.png"))[-1, :, 3].any()
    snow.albedo, ground = (1, 0, 0), bpy.data.objects["Snow Ground"]
    bpy.context.view_layer.update()
    assert ground.active_material.node_tree.nodes["Snow Curvature"].inputs[0].default_value[1:3] == (0, 0)
    ground.scale.x = 2
    operators.take_back_render()
    assert "Snow Ground" in bpy.data.objects
