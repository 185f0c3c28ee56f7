"""Fallen snow stays on what deforms."""

import bpy
import numpy as np
import pytest
from fallen_snow import DEPTH, distances, fall, ground, heights, reasons, set_season, shown, update
from helpers import python

from snow_curvature.scene.data.rendered import as_rendered

SHALLOW = 0.1


def farthest(depsgraph=None):
    """Of the snow from all else, in depths."""
    body = shown(lambda name: "Snow" not in name, depsgraph)
    return distances(shown(depsgraph=depsgraph)[0][::5], *body).max() / SHALLOW


def keyed(owner, name, start, end, **details):
    for frame, value in ((1, start), (20, end)):
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame, **details)


def with_shape_key(sheet):
    sheet.shape_key_add()
    key = sheet.shape_key_add()
    for point in key.data:
        point.co.z = 1 + 0.3 * point.co.x**2
    keyed(key, "value", 0, 1)


def with_armature(sheet):
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    sheet.vertex_groups.new(name="Bone").add([one.index for one in sheet.data.vertices if one.co.x > 0], 1, "ADD")
    sheet.modifiers.new("Rig", "ARMATURE").object = rig
    keyed(rig.pose.bones[0], "rotation_quaternion", (1, 0, 0, 0), (0.95, 0, 0, 0.3))


def with_sway(sheet):
    sway = sheet.modifiers.new("Sway", "SIMPLE_DEFORM")
    keyed(sway, "angle", 0, 1.5)


def with_cloth(sheet):
    sheet.vertex_groups.new(name="Pins").add([one.index for one in sheet.data.vertices if one.co.x < -1.9], 1, "ADD")
    sheet.modifiers.new("Cloth", "CLOTH").settings.vertex_group_mass = "Pins"


def play(last=20):
    for frame in range(1, last + 1):
        bpy.context.scene.frame_set(frame)


def snowy_sheet(animate):
    sheet = ground(4)
    animate(sheet)
    bpy.context.scene.frame_set(1)
    fall(sheet, depth=SHALLOW, max_vertices=4000)
    return sheet


@pytest.mark.parametrize("animate", [with_shape_key, with_armature, with_sway, with_cloth])
def test_snow_rides_its_carrier(snow, animate):
    snowy_sheet(animate)
    rest = shown()[0]
    play()
    assert np.ptp(shown()[0][:, 2]) > 0.8
    assert len(shown()[0]) == len(rest)
    assert farthest() < 1.4
    assert reasons() == []


def test_riding_snow_builds_up(snow):
    snowy_sheet(with_shape_key)
    set_season(0.5)
    bpy.context.scene.frame_set(20)
    assert heights([(0, 0)]) == pytest.approx(1 + SHALLOW / 2, abs=0.2 * SHALLOW)


def test_it_lies_on_the_surface_that_the_render_subdivides(snow):
    def coarse(sheet):
        with_shape_key(sheet)
        smooth = sheet.modifiers.new("Smooth", "SUBSURF")
        smooth.levels, smooth.render_levels = 1, 3

    snowy_sheet(coarse)
    bpy.context.scene.frame_set(20)
    assert farthest() < 1.4
    assert as_rendered(bpy.context, [], farthest, with_others=True) < 1.4


def test_new_topology_is_out_of_date_and_makes_no_spikes(snow):
    sheet = snowy_sheet(with_shape_key)
    rest = shown()[0]
    sheet.modifiers.new("Triangles", "TRIANGULATE")
    bpy.context.scene.frame_set(20)
    assert shown()[0] == pytest.approx(rest, abs=1e-6)
    assert "Ground" in reasons()[0]
    update()
    assert (farthest() < 1.4, reasons()) == (True, [])
    bpy.context.scene.frame_set(1)
    assert farthest() < 1.4


def test_it_rides_in_a_blender_without_the_add_on(snow, tmp_path):
    snowy_sheet(with_shape_key)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "riding.blend"))
    script = f"""
import bpy
bpy.ops.wm.open_mainfile(filepath={str(tmp_path / "riding.blend")!r}, use_scripts=False)
bpy.context.scene.frame_set(20)
mesh = bpy.data.objects["Ground Snow"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
print("gap", max(abs(one.co.z - 1 - 0.3 * one.co.x**2) for one in mesh.vertices))
"""
    assert float(python("-c", script).stdout.split("gap")[1].split()[0]) < 2.5 * SHALLOW


def test_it_stays_on_a_downloaded_runner(snow, samples):
    bpy.ops.import_scene.gltf(filepath=str(samples.parent / "assets" / "mannequiny.glb"))
    rig = next(item for item in bpy.data.objects if item.type == "ARMATURE")
    run = next(action for action in bpy.data.actions if "run" in action.name.lower())
    rig.animation_data.action = run
    bpy.context.scene.frame_set(1)
    depth = DEPTH / 5
    fall(*(item for item in bpy.context.visible_objects if item.type == "MESH"), depth=depth)
    start = shown()[0]
    for frame in range(*map(int, run.frame_range), 2):
        bpy.context.scene.frame_set(frame)
        assert farthest() * SHALLOW < 2 * depth
        assert len(shown()[0]) > 0.9 * len(start)
    assert reasons() == []


def test_a_prop_that_comes_at_another_frame_does_not_change_riding_snow(snow):
    snowy_sheet(with_shape_key)
    mesh = bpy.data.objects["Ground Snow"].data
    bpy.context.scene.frame_set(20)
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, 4))
    update()
    assert bpy.data.objects["Ground Snow"].data == mesh
