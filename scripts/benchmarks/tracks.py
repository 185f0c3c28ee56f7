"""Add Tracks for 250 frames of a running figure, beside playing those frames and two snowfalls.

scripts/python scripts/benchmarks/tracks.py FIGURE.glb

The figure is a rigged glTF with an action whose name starts with "run", such as GDQuest's Mannequiny.
"""

import sys
from collections.abc import Callable

import bpy
import numpy as np
from timing import best_times, print_table

import snow_curvature
from snow_curvature.command.demo import DEMO_WEATHER, build_winter_scene
from snow_curvature.scene.data.animation import keyed_curves
from snow_curvature.scene.selection import select_only

FRAMES = 250
operators = bpy.ops.snow_curvature


def add_runner(path: str, centre: tuple[float, float], radius: float, speed: float = 6.0) -> bpy.types.Object:
    """It runs in circles, at this many metres a second."""
    before = set(bpy.data.objects)
    bpy.ops.import_scene.gltf(filepath=path)
    imported = set(bpy.context.visible_objects) - before
    rig = next(item for item in imported if item.type == "ARMATURE")
    animation = rig.animation_data
    for track in list(animation.nla_tracks):
        animation.nla_tracks.remove(track)
    run = next(action for action in bpy.data.actions if action.name.lower().startswith("run"))
    animation.action, animation.nla_tracks.new().strips.new("Run", 1, run).repeat = None, FRAMES
    bpy.ops.object.empty_add(location=(*centre, 0))
    pivot = bpy.context.object
    for item in (item for item in imported if not item.parent):
        item.parent, item.location.x = pivot, -radius
    for frame in (1, FRAMES):
        pivot.rotation_euler.z = speed * (frame - 1) / bpy.context.scene.render.fps / radius
        pivot.keyframe_insert("rotation_euler", frame=frame)
    for curve in keyed_curves(pivot):
        curve.keyframe_points[0].interpolation = "LINEAR"
    return pivot


def field(path: str) -> tuple[bpy.types.Object, dict[str, object]]:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_plane_add(size=40)
    return add_runner(path, (0, 0), 15), {"depth": 0.15}


def tutorial(path: str) -> tuple[bpy.types.Object, dict[str, object]]:
    build_winter_scene(1)
    return add_runner(path, (0, -1), 7), DEMO_WEATHER


def measure(label: str, build: Callable[[str], tuple[bpy.types.Object, dict[str, object]]]) -> list[str]:
    runner, weather = build(sys.argv[1])
    scene = bpy.context.scene
    scene.frame_end = FRAMES

    def timed(action: Callable[[], object], *selected: bpy.types.Object) -> float:
        select_only(bpy.context, list(selected))
        return best_times({"": action}, rounds=1)[""][0]

    rounds = []
    for _ in range(3):
        fall = timed(lambda: operators.snowfall(**weather))
        play = timed(lambda: [scene.frame_set(frame) for frame in (*range(2, FRAMES + 1), 1)])
        rounds.append((timed(operators.add_tracks, runner), play, fall))
        operators.remove_tracks()
    tracks, play, fall = np.min(rounds, axis=0)
    return [label, f"{tracks:.1f} s", f"{play:.1f} s", f"{fall:.1f} s", f"{tracks / (play + 2 * fall):.2f}"]


if __name__ == "__main__":
    snow_curvature.register()
    rows = [measure("a bare field of 40 m", field), measure("the tutorial's scene", tutorial)]
    print_table("Tracks", ["scene", "Add Tracks", "playing", "a snowfall", "over playing and two snowfalls"], rows)
