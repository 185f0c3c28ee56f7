"""Tracks, icicles and flakes through the `snowfall` command."""

import bpy
import numpy as np
import pytest
from flakes import read_options

from snow_curvature.command.actions import perform
from snow_curvature.command.arguments import parse_arguments
from snow_curvature.command.demo import add_trail
from snow_curvature.command.tasks import plan_tasks
from snow_curvature.scene.data.meshes import read_vertices
from snow_curvature.scene.flakes.objects import flakes_in, modifier_of
from snow_curvature.scene.icicles.objects import all_icicles, icicle_settings
from snow_curvature.scene.snowfall import falling
from snow_curvature.scene.snowfall.pieces import is_fallen_snow
from snow_curvature.scene.snowfall.snow_scene import SnowScene
from snow_curvature.scene.upkeep import outdated

DEPTH = 0.2


@pytest.fixture
def yard(snow, tmp_path, monkeypatch):
    """A roof, a curve along x = -1.5, and a crate that slides along y = -1 to x = 1.5 after frame 300."""
    monkeypatch.chdir(tmp_path)
    bpy.ops.mesh.primitive_plane_add(size=5)
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0.5, 1.2, 2), rotation=(0.4, 0, 0), scale=(2, 2, 0.1))
    bpy.ops.mesh.primitive_cube_add(size=0.5, location=(-0.5, -1, 0.25))
    crate, scene = bpy.context.object, bpy.context.scene
    crate.name, scene.frame_start, scene.frame_end = "Crate", 300, 306
    for frame, crate.location.x in ((300, -0.5), (306, 1.5)):
        crate.keyframe_insert("location", frame=frame)
    add_trail("Trail", [(-1.5, -2, 0), (-1.5, 2, 0)])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "yard.blend"))


def snowfall(line):
    arguments = ["snowfall", "--depth", str(DEPTH), "--max-vertices", "10000", "--dusting", "0", *line.split()]
    return perform(plan_tasks(parse_arguments(arguments))[0])


def heights_near(x, y, objects, reach=0.15):
    depsgraph, found = bpy.context.evaluated_depsgraph_get(), []
    for item in objects:
        matrix = np.array(item.matrix_world)
        points = read_vertices(item.evaluated_get(depsgraph).data) @ matrix[:3, :3].T + matrix[:3, 3]
        found += points[np.hypot(points[:, 0] - x, points[:, 1] - y) < reach, 2].tolist()
    return found


def test_all_three_reach_a_blend_and_follow_a_later_snowfall(yard, tmp_path):
    settings = "--tracks-sinkage 0.5 --icicles-length 0.5 --flakes-wind-speed 3"
    snowfall(f"yard.blend -o a.blend --tracks Trail --icicles --flakes 0.25 {settings}")
    snowfall("a.blend -o b.blend --depth 0.3")
    for name, depth in (("a.blend", DEPTH), ("b.blend", 0.3)):
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / name))
        scene = bpy.context.scene
        floor = min(heights_near(-1.5, -1, filter(is_fallen_snow, scene.objects), reach=0.5))
        assert floor == pytest.approx(0.5 * depth, rel=0.15)
        assert [icicle_settings(one).length for one in all_icicles(scene)] == [0.5]
        (flakes,) = (read_options(modifier_of(item)) for item in flakes_in(scene))
        assert (flakes.intensity, flakes.wind_speed) == (0.25, 3)
        assert outdated(SnowScene(bpy.context)) == []


@pytest.mark.parametrize("output", ["out.obj", "out.glb"])
def test_an_animated_glb_leaves_its_whole_track_in_one_snowfall(yard, monkeypatch, output):
    bpy.ops.export_scene.gltf(filepath="yard.glb")
    falls, let_it_snow = [], falling.let_it_snow
    monkeypatch.setattr(falling, "let_it_snow", lambda *given: falls.append(1) or let_it_snow(*given))
    snowfall(f"yard.glb -o {output} --tracks Crate --tracks-sinkage 0.5")
    assert len(falls) == 1
    bpy.ops.wm.read_homefile(use_empty=True)
    (bpy.ops.wm.obj_import if output == "out.obj" else bpy.ops.import_scene.gltf)(filepath=output)
    meshes = [item for item in bpy.context.scene.objects if item.type == "MESH"]
    heights = [height for height in heights_near(0.8, -1, meshes, reach=0.35) if height > 0.01]
    assert min(heights) == pytest.approx(0.5 * DEPTH, rel=0.15)


def test_a_blends_flakes_stay_out_of_an_obj(yard):
    bpy.ops.object.camera_add(location=(0, -8, 2), rotation=(1.5, 0, 0))
    bpy.context.scene.camera = bpy.context.object
    bpy.ops.snow_curvature.add_flakes()
    bpy.ops.wm.save_mainfile()
    snowfall("yard.blend -o out.obj")
    with open("out.obj") as file:
        assert not [line for line in file if line.startswith("o ") and "Flakes" in line]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-o out.blend --tracks crates", "no object named 'crates'; the nearest names are 'Crate'"),
        ("-o out.blend --icicles --flakes-wind-speed 2", "--flakes-wind-speed needs --flakes"),
        ("-o out.blend --flakes 2", "intensity must be between 0 and 1"),
        ("-o out.glb --flakes 0", "flakes cannot go into a .glb"),
        ("-o out.png --flakes", "it has no camera"),
        ("-o out.obj --frames 3", "--frames is for pictures"),
    ],
)
def test_refusals_name_their_cause(yard, tmp_path, line, cause):
    with pytest.raises(ValueError, match=cause):
        snowfall(f"yard.blend {line}")
    assert not list(tmp_path.glob("out*"))
