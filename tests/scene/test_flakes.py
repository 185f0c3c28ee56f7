"""Falling snow: its measures, its place in the world and in the view, its shelter, and what it leaves alone."""

import math
import subprocess
import sys

import bpy
import numpy as np
import pytest
from flakes import read_options
from mathutils.kdtree import KDTree
from PIL import Image

import snow_curvature
from snow_curvature.geometry.flakes.measures import rate_of, visibility
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.flakes.objects import flakes_in, modifier_of
from snow_curvature.scene.flakes.reading import read_flakes
from snow_curvature.scene.looks import scene_look
from snow_curvature.scene.modifier.inputs import input_property, write_inputs
from snow_curvature.scene.nodes.node_math import NodeMath, emptied_node_tree
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.upkeep import outdated

ops = bpy.ops.snow_curvature
ONE_MM_AN_HOUR = math.sqrt(1 / rate_of(1))


def add_camera(location=(0, 0, 2), heading=0.0, lens=36):
    bpy.ops.object.camera_add(location=location, rotation=(math.pi / 2, 0, heading))
    bpy.context.object.data.lens = lens
    return bpy.context.object


@pytest.fixture
def camera(snow):
    bpy.context.scene.camera = add_camera()
    return bpy.context.scene.camera


def flakes():
    return read_flakes(flakes_in(bpy.context.scene), bpy.context.evaluated_depsgraph_get())[0]


def within(points, low, high):
    return ((points > low) & (points < high)).all(axis=1)


def on_screen(camera):
    """The share of the flakes in each ninth of the camera's picture."""
    points, depsgraph = flakes().positions, bpy.context.evaluated_depsgraph_get()
    to_clip = np.array(camera.calc_matrix_camera(depsgraph, x=1920, y=1080) @ camera.matrix_world.inverted())
    x, y, _, w = to_clip @ np.column_stack([points, np.ones(len(points))]).T
    return np.histogram2d((x / w)[w > 0], (y / w)[w > 0], 3, [[-1, 1]] * 2)[0]


@pytest.mark.parametrize(("rate", "count", "distance"), [(1, 116, 790), (5, 245, 145)])
def test_sizes_speeds_and_visibility_are_those_measured(camera, rate, count, distance):
    camera.data.lens = 18
    ops.add_flakes(intensity=math.sqrt(rate) * ONE_MM_AN_HOUR, wind_speed=0)
    found = flakes()
    is_near = within(found.positions, (-0.7, 0.7, 1.6), (0.7, 2.1, 2.4))
    expected = count * 1.4 * 1.4 * 0.8
    assert (found.sizes[is_near] > 0.0024).sum() == pytest.approx(expected, abs=3 * math.sqrt(expected))
    assert visibility(rate) == pytest.approx(distance, rel=0.01)
    if rate == 1:
        assert np.mean(-found.velocities[:, 2] / (0.8 * (1e3 * found.sizes) ** 0.16)) == pytest.approx(1, abs=0.03)
        assert 0.1 < found.velocities[:, 0].std() < 0.4


def test_flakes_move_as_their_velocity_says_and_with_the_scenes_wind(camera, snow):
    ops.add_flakes(wind_speed=3)
    snow.wind_from = math.radians(90)
    before = flakes()
    assert before.velocities.mean(axis=0)[:2] == pytest.approx((-3, 0), abs=0.05)
    bpy.context.scene.frame_set(1, subframe=0.24)
    chosen = np.flatnonzero(within(before.positions, (-1, 4, 1.5), (1, 8, 2.5)))[:50]
    expected = before.positions[chosen] + 0.01 * before.velocities[chosen]
    assert np.linalg.norm(flakes().positions[:, None] - expected, axis=2).min(axis=0).max() < 5e-4


def test_a_camera_flies_through_flakes_that_stay_in_the_world(camera):
    ops.add_flakes()
    before = flakes()
    kept = before.positions[within(before.positions, (-0.5, 5, 1.7), (0.5, 6, 2.3))]
    camera.location, camera.rotation_euler.z, camera.data.lens = (0.3, 0.5, 2), 0.1, 40
    assert len(kept) > 10
    assert np.linalg.norm(flakes().positions[:, None] - kept, axis=2).min(axis=0).max() < 1e-4


@pytest.mark.parametrize("lens", [24, 120])
def test_no_flake_pops_up_before_a_moving_camera(camera, lens):
    camera.data.lens = lens
    ops.add_flakes()
    before = flakes()
    tree = KDTree(len(before.sizes))
    for number, place in enumerate(before.positions + before.velocities / 24):
        tree.insert(place, number)
    tree.balance()
    camera.location.y, camera.rotation_euler.z = 0.1, 0.002
    bpy.context.scene.frame_set(2)
    after = flakes()
    x, y, z = (after.positions - camera.location).T
    is_shown = (np.maximum(abs(x), abs(z) * 16 / 9) < y * 18 / lens) & (after.opacities > 0.7)
    is_new = [tree.find(place)[2] > 0.005 for place in after.positions[is_shown]]
    assert len(is_new) > 1000
    assert sum(is_new) == 0


def test_any_camera_has_its_view_filled(camera):
    scene = bpy.context.scene
    ops.add_flakes()
    for lens in (12, 50, 200):
        camera.data.lens = lens
        assert on_screen(camera).min() > 600, lens
    camera.data.type = "ORTHO"
    assert on_screen(camera).min() > 100
    other = add_camera((500, -300, 40), 2.0, 20)
    for frame, one in ((1, camera), (10, other)):
        scene.timeline_markers.new("Cut", frame=frame).camera = one
    scene.frame_set(12)
    assert on_screen(other).min() > 600
    bpy.data.batch_remove([camera, other])
    assert within(flakes().positions, -5, 5).sum() > 300


@pytest.mark.parametrize("unit", [1, 0.01])
def test_none_fall_under_a_roof_that_comes_moves_and_goes(camera, unit):
    bpy.context.scene.unit_settings.scale_length, camera.location.z = unit, 2 / unit
    ops.add_flakes(wind_speed=4)

    def under(x):
        return within(flakes().positions * unit, (x - 1.45, 8.55, 0), (x + 1.45, 11.45, 3)).sum()

    assert under(-3) > 100
    assert np.median(flakes().velocities[:, 2]) * unit == pytest.approx(-1.1, abs=0.2)
    bpy.ops.mesh.primitive_plane_add(size=3 / unit, location=np.array((-3, 10, 3)) / unit)
    assert (under(-3), under(3) > 100) == (0, True)
    bpy.context.object.location.x = 3 / unit
    assert (under(-3) > 100, under(3)) == (True, 0)
    bpy.ops.object.delete()
    assert under(3) > 100


def add_roof():
    bpy.ops.mesh.primitive_plane_add(size=3, location=(0, 10, 3))
    return bpy.context.object


def count_under_roof():
    bpy.context.view_layer.update()
    return within(flakes().positions, (-1.45, 8.55, 0), (1.45, 11.45, 3)).sum()


def test_what_shelters_is_what_renders(camera):
    roof, collection = add_roof(), bpy.data.collections.new("House")
    bpy.context.scene.collection.children.link(collection)
    roof.users_collection[0].objects.unlink(roof)
    collection.objects.link(roof)
    ops.add_flakes()
    roof.hide_set(True)
    assert count_under_roof() == 0
    roof.hide_set(False)
    collection.hide_render = True
    assert count_under_roof() > 100


def test_a_copy_of_the_scene_has_its_own_roofs(camera):
    first = bpy.context.scene
    add_roof()
    ops.add_flakes()
    bpy.ops.scene.new(type="FULL_COPY")
    bpy.context.scene.objects["Plane.001"].location.x = 9
    bpy.ops.object.empty_add()
    ops.add_flakes()
    assert count_under_roof() > 100
    bpy.context.window.scene = first
    assert count_under_roof() == 0


def test_renamed_and_duplicated_flakes_are_found(camera):
    ops.add_flakes()
    (item,) = flakes_in(scene := bpy.context.scene)
    item.name = "Blizzard"
    assert flakes_in(scene) == [item]
    item.name = "Snow Flakes"
    scene.collection.objects.link(twin := item.copy())
    assert flakes_in(scene) == [item, twin]


@pytest.mark.parametrize("width", [45, 300])
def test_a_wide_orthographic_view_has_flakes(camera, width):
    camera.data.type, camera.data.ortho_scale = "ORTHO", width
    ops.add_flakes()
    assert on_screen(camera).min() > 20


def key_intensity(keys):
    modifier = modifier_of(flakes_in(bpy.context.scene)[0])
    owner, path = input_property(modifier, "Intensity")
    for frame, intensity in keys.items():
        write_inputs(modifier, {"Intensity": intensity})
        owner.keyframe_insert(path, frame=frame)


def test_the_intensity_can_be_keyed(camera):
    ops.add_flakes()
    key_intensity({1: 0.0, 21: 1.0})
    covers = []
    for frame in (21, 3, 11):
        bpy.context.scene.frame_set(frame)
        covers.append((flakes().sizes ** 2 * flakes().opacities).sum())
    assert covers[0] > 2 * covers[2] > 100 * covers[1] > 0


def test_a_second_press_changes_the_flakes_and_removing_leaves_nothing(camera):
    def contents():
        return [
            one.name for kind in ("objects", "meshes", "materials", "node_groups") for one in getattr(bpy.data, kind)
        ]

    before = contents()
    ops.add_flakes(intensity=0.75)
    once = contents()
    ops.add_flakes(seed=3)
    options = read_options(modifier_of(flakes_in(bpy.context.scene)[0]))
    assert (contents(), options.intensity, options.seed) == (once, 0.75, 3)
    ops.remove_flakes()
    assert contents() == before


def test_the_rest_of_the_add_on_overlooks_flakes(camera, tmp_path):
    bpy.ops.mesh.primitive_cube_add(location=(0, 8, 1))
    ops.snowfall(max_vertices=2000)

    def seen():
        depsgraph = bpy.context.evaluated_depsgraph_get()
        ops.export_snow(filepath=str(tmp_path / "snow.glb"))
        placed = [one.name for one in measured_placements(depsgraph, scene_look(depsgraph))]
        return placed, outdated(SnowScene(bpy.context)), b"Flakes" in (tmp_path / "snow.glb").read_bytes()

    before = seen()
    ops.add_flakes()
    flakes_in(bpy.context.scene)[0].display_type = "TEXTURED"
    assert seen() == before
    ops.set_up_render()
    assert not flakes_in(bpy.context.scene)[0].material_slots


_OPEN_FRAME = """import bpy, sys
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
bpy.context.scene.frame_set(900)
mesh = bpy.data.objects["Snow Flakes"].evaluated_get(bpy.context.evaluated_depsgraph_get()).data
print("found", len(mesh.polygons), *mesh.vertices[0].co, flush=True)
"""


def test_a_frame_opens_directly_without_the_add_on(camera, snow, tmp_path):
    ops.add_flakes(wind_speed=2)
    snow.wind_from = 1.0
    key_intensity({1: 0.0, 1000: 0.3})
    bpy.context.view_layer.update()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "flakes.blend"))
    bpy.context.scene.frame_set(900)
    done = subprocess.run(
        [sys.executable, "-c", _OPEN_FRAME, tmp_path / "flakes.blend"], capture_output=True, text=True
    )
    count, *corner = map(float, done.stdout.split("found")[1].split()[:4])
    assert (count, corner) == (len(flakes().sizes), pytest.approx(flakes().positions[0], abs=0.05))


def test_saved_pictures_show_flakes_and_haze(camera, tmp_path):
    def wall():
        snow_curvature.render_image(tmp_path / "picture.png", size=(160, 90), samples=1)
        return np.array(Image.open(tmp_path / "picture.png").convert("L"), float)[30:60, 60:100]

    bpy.ops.mesh.primitive_plane_add(location=(0, 5, 0))
    bpy.context.object.snow_curvature.show = True
    bpy.ops.mesh.primitive_plane_add(size=60, location=(0, 40, 0), rotation=(math.pi / 2, 0, 0))
    bpy.context.object.color = (0, 0, 0, 1)
    bare = wall()
    ops.add_flakes(intensity=1, haze=0)
    clear = wall()
    ops.add_flakes(haze=1)
    assert (clear - bare).std() > 3
    hazy = wall()
    assert hazy.min() > clear.mean() + 30
    bpy.context.object.location.y = 3
    assert np.median(wall()) < np.median(hazy) - 60


@pytest.mark.slow
def test_haze_in_cycles_has_the_measured_extinction(camera, tmp_path):
    scene, distance = bpy.context.scene, 30
    bpy.ops.mesh.primitive_plane_add(size=0.6, location=(0, distance, 2), rotation=(math.pi / 2, 0, 0))
    m = NodeMath(emptied_node_tree(material := bpy.data.materials.new("Glow")))
    m.node("OutputMaterial", {"Surface": m.output("Emission", 0, {"Color": (1, 1, 1)})})
    bpy.context.object.data.materials.append(material)
    camera.data.lens, scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = 3000, "CYCLES", 32, False
    scene.render.resolution_x = scene.render.resolution_y = 16
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", str(tmp_path / "haze.exr")
    ops.add_flakes(intensity=math.sqrt(5) * ONE_MM_AN_HOUR, size=0.1)
    bpy.ops.render.render(write_still=True)
    seen = np.mean(bpy.data.images.load(scene.render.filepath).pixels[:][::4])
    assert seen == pytest.approx(0.02 ** (distance / 145), abs=0.03)
