"""What flakes add to a Cycles frame of the demo's cabin, as a ratio of CPU time to the same frame without them.

scripts/python scripts/benchmarks/flakes.py [WIDTH] [SAMPLES]
"""

import sys
import time
from collections import defaultdict

import bpy
from timing import print_table

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import DEMO_WEATHER, build_winter_scene

ROUNDS = 3  # the cases take turns, and each one's best time counts, since a busy machine slows some
CASES = {"defaults": ({}, False), "defaults, motion blur": ({}, True), "blizzard": ({"intensity": 1.0}, False)}


def frame_seconds() -> float:
    start = time.process_time()
    bpy.ops.render.render()
    return time.process_time() - start


def ratios(width: int = 960, samples: int = 32) -> list[list[str]]:
    build_winter_scene(DEMO_SEED)
    bpy.ops.snow_curvature.snowfall(**DEMO_WEATHER)
    bpy.ops.snow_curvature.set_up_render()
    scene = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", samples, False
    scene.render.resolution_x, scene.render.resolution_y = width, width * 9 // 16
    times = defaultdict(list)
    for _ in range(ROUNDS):
        for name, (options, has_blur) in {"none": (None, False), **CASES}.items():
            scene.render.use_motion_blur = has_blur
            if options is not None:
                bpy.ops.snow_curvature.add_flakes(**options)
            times[name].append(frame_seconds())
            if options is not None:
                bpy.ops.snow_curvature.remove_flakes()
    return [[name, f"{min(found):.1f}", f"{min(found) / min(times['none']):.2f}"] for name, found in times.items()]


if __name__ == "__main__":
    snow_curvature.register()
    print_table("A Cycles frame with flakes", ["flakes", "seconds", "ratio"], ratios(*map(int, sys.argv[1:])))
