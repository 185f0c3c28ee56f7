"""Things press into snow where and when they touch it."""

import json

import bpy
import numpy as np
import pytest
from fallen_snow import DEPTH, box, fall, ground, heights, lattice, operators, paint, set_season, shown, tree_of, update
from helpers import python
from walkers import FOOT, STANCE, STRIDE, SWING, curve, key, walker

from snow_curvature.scene.data.buffers import read_array
from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.data.rendered import as_rendered
from snow_curvature.scene.selection import select_only
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.upkeep import outdated

pytestmark = pytest.mark.usefixtures("snow")
SINKAGE = 0.7
FLOOR, LOOSE = (1 - SINKAGE) * DEPTH, 0.8 * DEPTH  # open snow is within 10% of its depth


def add_tracks(*objects, **settings):
    select_only(bpy.context, list(objects))
    return operators.add_tracks(**settings)


def at_frame(frame, points, **options):
    bpy.context.scene.frame_set(frame)
    return heights(points, **options)


def line(start, end, count=200):
    return np.linspace(start, end, count)


def reasons():
    return [reason for _, reason in outdated(SnowScene(bpy.context))]


def runs(mask):
    """The first and the last index of each run of True."""
    return np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2) - (0, 1)


def open_edges(triangles):
    edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2), axis=1)
    return int((np.unique(edges, axis=0, return_counts=True)[1] != 2).sum())


def crate_on_field(size=8):
    field, crate = ground(size), box("Crate", (0, 0, 0.3), (0.4, 0.25, 0.3))
    fall(field)
    return field, crate


def test_steps_leave_single_prints_of_the_foots_size_on_a_wide_field():
    field, rig = ground(40), walker(lift=DEPTH / 2)  # the swinging foot never leaves the snow
    fall(field)
    before = shown()
    add_tracks(rig)
    along = line((-0.5, 0.15), (3.3, 0.15), 761)
    prints = along[runs(at_frame(40, along) < (FLOOR + DEPTH) / 2), 0]
    assert prints.mean(axis=1) == pytest.approx(STRIDE * np.arange(3), abs=0.015)
    assert np.diff(prints)[:, 0] == pytest.approx(FOOT[0], abs=0.03)
    across = line((STRIDE, 0), (STRIDE, 0.3), 301)
    profile = heights(across)
    assert (profile < (FLOOR + DEPTH) / 2).sum() / 1000 == pytest.approx(FOOT[1], abs=0.02)
    assert profile.min() == pytest.approx(FLOOR, rel=0.15)
    assert np.degrees(np.arctan(np.abs(np.diff(profile)).max() * 1000)) > 70
    assert heights(line((0.3, 0.15), (STRIDE - 0.3, 0.15))).min() > LOOSE
    vertices = shown()[0]
    is_far = np.abs(vertices[:, 1]) > 3
    assert is_far.sum() <= 1.02 * (np.abs(before[0][:, 1]) > 3).sum()
    assert len(vertices) < len(before[0]) + 6 * 3000


def test_a_print_appears_at_its_frame_of_contact_in_any_order_of_frames():
    field, rig = ground(), walker(lift=2 * DEPTH)
    fall(field)
    add_tracks(rig)
    contact = 1 + STANCE + SWING
    for frame in (40, contact - 2, contact, 1, contact + 1):
        assert (at_frame(frame, [(STRIDE + 0.1, 0.15)])[0] < 0.8 * LOOSE) == (frame >= contact), frame


def test_the_patch_is_welded_in_and_never_cuts_through():
    field, crate = ground(), box("Crate", (0, 0, 0), (0.4, 0.25, 0.3))  # half buried
    crate.visible_shadow = False
    fall(field)
    rim, material = open_edges(shown()[1]), bpy.data.objects["Ground Snow"].data.materials[0]
    add_tracks(crate, sinkage=0.95)
    assert open_edges(shown()[1]) == rim
    assert 0.04 * DEPTH < heights(lattice(0.2, 20)).min() < 0.06 * DEPTH
    set_season(amount=0.6)
    assert heights([(0, 0)])[0] == pytest.approx(0.6 * 0.05 * DEPTH, rel=0.15)
    mesh = bpy.data.objects["Ground Snow"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert {mesh.materials[face.material_index].original for face in mesh.polygons} == {material}
    assert not [name for name in mesh.attributes.keys() if name.startswith("snow_track")]  # noqa: SIM118


def test_a_floor_is_packed_and_hollow_and_has_a_slight_rim():
    field, rig = ground(), walker(frames=4)
    fall(field)
    add_tracks(rig)
    piece = bpy.data.objects["Ground Snow"]
    mesh = piece.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    x, y, z = (read_vertices(mesh) + piece.matrix_world.translation).T
    packed, curvature = (
        read_array(mesh.attributes[name].data, "value", np.float32) for name in ("snow_packed", "curvature_smoothed")
    )
    outside = np.maximum(np.abs(x) - FOOT[0] / 2, np.abs(y - 0.15) - FOOT[1] / 2)
    assert packed[outside < -0.02].min() == 1
    assert not packed[(outside > 0.06) & (y > 0.1)].any()
    assert curvature[outside < -0.02].mean() < -0.5 / DEPTH
    rim = z[(outside > 0.02) & (outside < 0.06)].max() - z[(outside > 0.12) & (outside < 0.2) & (y > 0)].mean()
    assert 0.01 * DEPTH < rim < 0.2 * DEPTH


@pytest.mark.parametrize("speed", [0.04, 0.9])
@pytest.mark.parametrize("shape", ["wheel", "ball", "sledge"])
def test_what_rolls_or_slides_leaves_an_unbroken_trail_behind_it(shape, speed):
    field, radius, frames = ground(16), 0.3, 11
    if shape == "wheel":
        bpy.ops.mesh.primitive_cylinder_add(radius=radius, depth=0.2, rotation=(np.pi / 2, 0, 0))
        bpy.ops.object.transform_apply()
    elif shape == "ball":
        bpy.ops.mesh.primitive_ico_sphere_add(radius=radius, subdivisions=3)
    else:
        box("Sledge", (0, 0, 0), (0.1, 0.1, radius))
    thing, way = bpy.context.object, speed * (frames - 1)
    key(thing, "location", {1: (-way / 2, 0, radius), frames: (way / 2, 0, radius)})
    if shape != "sledge":
        key(thing, "rotation_euler", {1: (0, 0, 0), frames: (0, way / radius, 0)})
    bpy.context.scene.frame_end = frames
    fall(field)
    add_tracks(thing)
    assert at_frame(frames, line((-way / 2, 0), (way / 2, 0))).max() < 1.3 * FLOOR
    assert at_frame(6, line((-way / 2, 0), (-0.03, 0))).max() < 1.3 * FLOOR
    assert heights(line((radius + 0.1, 0), (way / 2 + 1, 0))).min() > LOOSE


def test_a_rear_wheel_never_deepens_the_rut_of_the_front_wheel():
    field, car = ground(), bpy.data.objects.new("Car", None)
    bpy.context.scene.collection.objects.link(car)
    for x in (0, -1):
        box("Runner", (x, 0, 0.2), (0.1, 0.1, 0.2)).parent = car
    # It speeds up, so that the two pass as separate visits at first, and later as one.
    key(car, "location", {frame: (0.01 * frame**2 - 2, 0, 0) for frame in range(1, 23)})
    bpy.context.scene.frame_end = 22
    fall(field)
    add_tracks(car)
    assert at_frame(22, line((-2, 0), (2, 0), 800)) == pytest.approx(FLOOR, rel=0.15)


def test_a_shallow_print_has_the_shape_of_the_ball():
    field = ground()
    fall(field)
    top = heights([(0, 0)])[0]
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.5, location=(0, 0, top + 0.42), segments=96, ring_count=48)
    add_tracks(bpy.context.object)
    points = lattice(0.12, 9)
    assert heights(points) == pytest.approx(top + 0.42 - np.sqrt(0.25 - (points**2).sum(axis=1)), abs=0.004)


def test_a_jump_is_no_trail():
    field, foot = ground(), box("Foot", (0, 0, 0.2), (0.1, 0.1, 0.2))
    key(foot, "location", {1: (0, 0, 0.2), 5: (1, 0, 0.2)}, "CONSTANT")
    bpy.context.scene.frame_end = 8
    fall(field)
    add_tracks(foot)
    assert (at_frame(8, [(0, 0), (0.5, 0), (1, 0)]) < 1.3 * FLOOR).tolist() == [True, False, True]


def test_a_rigid_body_is_played_in_its_own_scene_which_keeps_its_frame():
    field, crate = ground(), box("Crate", (0, 0, 1), (0.2, 0.2, 0.2))
    bpy.ops.rigidbody.object_add()
    with bpy.context.temp_override(object=field, active_object=field):
        bpy.ops.rigidbody.object_add(type="PASSIVE")
    bpy.context.scene.frame_end = 20
    fall(field)
    add_tracks(crate)
    assert bpy.context.scene.frame_current == 1
    # It falls 0.6 m to the snow in 0.35 s.
    assert (at_frame(7, [(0, 0)])[0] > LOOSE, at_frame(14, [(0, 0)])[0] < 0.6 * DEPTH) == (True, True)


def test_prints_fill_again_after_they_are_left_and_can_be_pressed_again():
    field, stamp = ground(), box("Stamp", (0, 0, 0.2), (0.2, 0.2, 0.2))
    key(stamp, "location", {1: (0, 0, 0.2), 11: (0, 0, 2), 50: (0, 0, 0.2)}, "CONSTANT")
    bpy.context.scene.frame_end = 55
    fall(field)
    add_tracks(stamp, refill=20)
    pressed, half, filled, again = (at_frame(frame, [(0, 0)])[0] for frame in (10, 20, 31, 50))
    assert (pressed, again, half) == pytest.approx((0.3 * filled, 0.3 * filled, 0.65 * filled), rel=0.02)
    assert filled > LOOSE


def test_a_maker_gives_no_shelter_and_does_again_once_its_tracks_are_removed():
    field, top = ground(), box("Table", (0, 0, 0.5), (1, 1, 0.05))
    leg = box("Leg", (0, 0, 0.25), (0.1, 0.1, 0.25))
    leg.parent, leg.matrix_parent_inverse = top, top.matrix_world.inverted()
    fall(field, top)
    data = {kind: len(getattr(bpy.data, kind)) for kind in ("objects", "meshes", "node_groups", "scenes")}
    assert heights([(0.5, 0)], start=0.4)[0] == 0
    add_tracks(top, field)  # the ground was selected too
    assert heights([(0.5, 0), (0, 0)], start=0.4) == pytest.approx((DEPTH, FLOOR), rel=0.15)
    assert heights([(0.5, 0)])[0] == pytest.approx(0.55 + DEPTH, abs=0.03)
    assert not reasons()
    operators.remove_tracks()
    assert heights([(0.5, 0)], start=0.4)[0] == 0
    assert {kind: len(getattr(bpy.data, kind)) for kind in data} == data
    assert not reasons()


def test_a_roof_over_the_track_takes_no_print():
    field, rig, roof = ground(), walker(), box("Roof", (STRIDE, 0, 2), (0.3, 0.6, 0.02))
    fall(field, roof)
    before = heights(points := lattice(0.2, 9, (STRIDE, 0.1)))
    add_tracks(rig)
    assert at_frame(40, points) == pytest.approx(before, abs=1e-4)
    assert heights([(0, 0.15)])[0] < 1.3 * FLOOR


def test_tracks_survive_updates_and_follow_their_maker():
    field, crate = crate_on_field()
    add_tracks(crate)
    field.snow_curvature.snowfall.depth = 1.5 * DEPTH
    update()
    assert heights([(0, 0)])[0] == pytest.approx(1.5 * FLOOR, rel=0.15)
    fall(field, seed=3)
    assert heights([(0, 0)])[0] == pytest.approx(FLOOR, rel=0.15)
    assert not reasons()
    crate.location.x = 2
    assert reasons() == ["the tracks of Crate have changed"]
    update()
    assert heights([(0, 0), (2, 0)]) == pytest.approx((DEPTH, FLOOR), rel=0.15)
    crate.name, crate.hide_render = "Box", True
    assert not reasons()
    bpy.data.objects.remove(crate)
    assert reasons() == ["Crate has left tracks, and is gone"]
    update()
    assert heights([(2, 0)])[0] > LOOSE
    assert not [item for item in bpy.data.objects if "Tracks" in item.name]


def test_tracks_are_back_after_painting():
    field, crate = crate_on_field()
    add_tracks(crate)
    select_only(bpy.context, [field])
    bpy.context.view_layer.objects.active = field
    operators.paint_snow()
    paint((2, 2), 0.5, 0.0)
    operators.finish_painting()
    assert heights([(0, 0), (2, 2)]) == pytest.approx((FLOOR, 0), abs=0.01)


def test_what_never_touches_the_snow_is_named_and_changes_nothing():
    field, bird = ground(), box("Bird", (0, 0, 1), (0.3, 0.3, 0.1))
    key(bird, "location", {1: (0, 0, 1), 10: (2, 0, 1)})
    bpy.context.scene.frame_end = 10
    fall(field)
    before = shown()[0]
    with pytest.raises(RuntimeError, match="Bird never touches the snow from frame 1 to 10"):
        add_tracks(bird)
    assert np.array_equal(shown()[0], before)
    assert not reasons()


def test_adding_tracks_keeps_a_pose_that_has_no_key():
    field, rig = ground(), walker(frames=10)
    fall(field)
    rig.pose.bones["1"].location.z = 0.77
    add_tracks(rig)
    assert rig.pose.bones["1"].location.z == pytest.approx(0.77)


@pytest.mark.parametrize(("pattern", "lanes"), [("TYRES", (-0.75, 0.75)), ("SKIS", (-0.11, 0.11))])
def test_a_curve_lays_unbroken_lanes_at_every_frame(pattern, lanes):
    fall(ground())
    add_tracks(curve([(-2, 0, 0), (2, 0, 0)]), pattern=pattern)
    for frame in (-5, 100):
        assert at_frame(frame, np.vstack([line((-1, y), (1, y)) for y in lanes])).max() < LOOSE


def test_a_flat_curve_under_a_hill_lays_footprints_on_top():
    field = ground()
    field.location.z = 5
    fall(field)
    add_tracks(curve([(-3, 0, 0), (3, 0, 0)]))
    points = np.array([line((-3, y), (3, y), 300) for y in np.linspace(-0.2, 0.2, 9)])
    is_pressed = (heights(points.reshape(-1, 2)) < 5 + 0.65 * DEPTH).reshape(9, -1).any(axis=0)
    assert len(runs(is_pressed)) in (9, 10)  # steps of 0.65 m


def surface_heights(points, depsgraph=None):
    tree = tree_of(*shown(lambda name: name == "Ground", depsgraph))
    return np.array([tree.ray_cast((x, y, 9), (0, 0, -1))[0].z for x, y in points])


def test_a_mesh_that_is_shown_as_snow_gets_tracks_and_keeps_its_data():
    field, rig = ground(20, cuts=2), walker()
    field.scale, field.snow_curvature.show = (2, 1, 0.5), True
    before = read_vertices(field.data).copy()
    add_tracks(rig, surface_depth=0.25)
    bpy.context.scene.frame_set(40)
    assert surface_heights([(STRIDE, 0.15), (STRIDE / 2, 0.15)]) == pytest.approx((-0.05, 0), abs=0.003)
    assert np.array_equal(read_vertices(field.data), before)
    mesh = field.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    uv = read_array(mesh.uv_layers.active.uv, "vector", np.float32, 2)
    corners = read_vertices(mesh)[read_array(mesh.loops, "vertex_index", np.int32)]
    assert uv == pytest.approx(corners[:, :2] / 20 + 0.5, abs=1e-4)
    assert not reasons()
    operators.remove_tracks()
    assert not field.modifiers


def test_tracks_render_on_a_mesh_with_more_subdivision_and_notice_new_faces():
    field, crate = ground(), box("Crate", (0, 0, 0.2), (0.3, 0.3, 0.3))
    field.snow_curvature.show, levels = True, field.modifiers.new("Levels", "SUBSURF")
    add_tracks(crate)
    in_render = as_rendered(bpy.context, [field], lambda depsgraph: surface_heights([(0, 0)], depsgraph), True)
    assert (*surface_heights([(0, 0)]), *in_render) == pytest.approx((-0.1, -0.1), abs=0.003)
    levels.levels = 3
    assert reasons() == ["the snow under the tracks has changed"]
    update()
    assert surface_heights([(0, 0)])[0] == pytest.approx(-0.1, abs=0.003)


def test_tracks_show_in_a_blender_without_the_add_on(tmp_path):
    field, rig = ground(), walker(frames=20)
    fall(field)
    add_tracks(rig)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "walk.blend"))
    script = f"""
import bpy
bpy.ops.wm.open_mainfile(filepath={str(tmp_path / "walk.blend")!r}, use_scripts=False)
found = []
for frame in (20, 3):
    bpy.context.scene.frame_set(frame)
    snow = bpy.data.objects["Ground Snow"].evaluated_get(bpy.context.evaluated_depsgraph_get())
    found.append(snow.ray_cast(({STRIDE}, 0.15, 1), (0, 0, -1))[1].z)
print("HEIGHTS", found)
"""
    printed = python("-c", script).stdout
    assert json.loads(printed.split("HEIGHTS")[1].splitlines()[0]) == pytest.approx((FLOOR, DEPTH), rel=0.15)
