"""What the default flakes add to a Cycles frame, as ratios of processor time to the same frame without them.

scripts/python scripts/benchmarks/flakes.py [ROUNDS]

A frame costs a fixed time to prepare, and a time per path. Small renders with one sample and with many tell the two
apart, since in a small render alone the preparation would dominate.
"""

import math
import sys
import time

import bpy
import numpy as np
from timing import print_table

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import DEMO_WEATHER, build_winter_scene

SIZE = (320, 180)
FRAME_PATHS = 1280 * 720 * 64  # of the frame that the last column is worked out for
ops = bpy.ops.snow_curvature


def bare_boxes() -> None:
    """The worst case: no materials, and half of the picture is an even sky."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene = bpy.context.scene
    bpy.ops.mesh.primitive_plane_add(size=60)
    for x in (-4, 0, 5):
        bpy.ops.mesh.primitive_cube_add(location=(x, 12 + x, 1))
    bpy.ops.object.camera_add(location=(0, 0, 2), rotation=(math.radians(86), 0, 0))
    scene.camera, scene.world = bpy.context.object, bpy.data.worlds.new("Sky")
    scene.camera.data.lens = 36
    bpy.ops.object.light_add(type="SUN", rotation=(0.8, 0, 0.5))


def snowy_boxes() -> None:
    bare_boxes()
    bpy.data.objects.remove(bpy.context.object)
    ops.snowfall()
    ops.set_up_render()


def cabin() -> None:
    build_winter_scene(DEMO_SEED)
    ops.snowfall(**DEMO_WEATHER)
    ops.set_up_render()


SCENES = {"the demo's cabin": (cabin, 6), "boxes in snow": (snowy_boxes, 16), "bare boxes": (bare_boxes, 32)}


def frame_seconds(samples: int) -> float:
    bpy.context.scene.cycles.samples = samples
    start = time.process_time()
    bpy.ops.render.render()
    return time.process_time() - start


def costs(samples: int) -> tuple[float, float]:
    """Return the seconds to prepare a frame, and those per path."""
    first = frame_seconds(1)
    per_sample = (frame_seconds(1 + samples) - first) / samples
    return first - per_sample, per_sample / math.prod(SIZE)


def row(name: str, rounds: int) -> list[str]:
    build, samples = SCENES[name]
    build()
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.use_denoising, scene.cycles.use_adaptive_sampling = "CYCLES", False, False
    scene.render.resolution_x, scene.render.resolution_y = SIZE
    frame_seconds(1)  # the first render also loads Cycles
    found = []
    for _ in range(rounds):  # the two take turns, so a busy machine slows both alike
        without = costs(samples)
        ops.add_flakes()
        found.append((without, costs(samples)))
        ops.remove_flakes()
    preparing, per_path = np.transpose(found)  # each is [without or with, round]
    frames = preparing + FRAME_PATHS * per_path
    ratios = frames[1] / frames[0]
    return [
        name,
        "{:.1f}, {:.1f}".format(*np.median(preparing, axis=1)),
        "{:.2f}, {:.2f}".format(*np.median(per_path, axis=1) * 1e6),
        f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})",
    ]


if __name__ == "__main__":
    snow_curvature.register()
    rounds = int(sys.argv[1]) if sys.argv[1:] else 5
    header = ["scene", "seconds to prepare", "µs per path", "ratio at 1280 × 720 and 64 samples"]
    print_table("A Cycles frame without and with flakes", header, [row(name, rounds) for name in SCENES])
