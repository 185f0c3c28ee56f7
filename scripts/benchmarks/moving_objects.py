"""The light from objects while something moves: a viewport's draft beside a full trace of the same frame.

scripts/python scripts/benchmarks/moving_objects.py
"""

import time
from collections.abc import Callable

import bpy
import courtyards
import numpy as np
import shapes
from animations import ANIMATIONS, ONLY_DRAFTS, frames_of, played
from helpers import add_mesh, hidden, scatter, view_from
from mathutils import Matrix
from timing import print_table

from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.object_light.cache import FOR_PICTURES, ObjectLightCache, TimeBudget
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.placements import Placement

TIMES = np.linspace(0, 1, 7)
LOOK = Look(glitter=False, relief=False)


def ring_of_100k_vertices_in_a_forest_on_a_million() -> Callable[[float], None]:
    courtyards.start(cuts=1000, size=400)
    places = np.random.default_rng(0).uniform((-200, -200, 0.5), (200, 200, 0.5), (20_000, 3))
    scatter(hidden(shapes.sphere(0.5, 1)), [Matrix.Translation(place) for place in places])
    bpy.ops.mesh.primitive_torus_add(major_segments=632, minor_segments=158, location=(0, -1, 0.4))
    ring = bpy.context.object
    ring.snow_curvature.show, bend = True, ring.modifiers.new("Bend", "SIMPLE_DEFORM")
    return lambda time: setattr(bend, "angle", time)


def ball_rolls_among_100_snowy_boxes() -> Callable[[float], None]:
    courtyards.start(size=40)
    for x, y in np.ndindex(10, 10):
        courtyards.box((3 * x - 13.5, 3 * y - 13.5, 0.5), (1, 1, 1))
    ball = add_mesh(shapes.sphere(0.6, 3), show=True)
    return lambda time: setattr(ball, "location", (0, -4 * time, 0.6))


def seconds_per_frame(frames: list[list[Placement]], time_budget: TimeBudget) -> float:
    def work() -> float:
        cache, device, seconds = ObjectLightCache(), Device(), []
        for placements in frames:
            start = time.perf_counter()
            cache.update(device, placements, LOOK, time_budget).light.wait()
            seconds.append(time.perf_counter() - start)
        return float(np.median(seconds[2:]))

    return with_gpu(work)


if __name__ == "__main__":
    rows, view = [], view_from((2.5, -9, 4.5), (0.3, -1, 0.3), (320, 240))
    for build in (*ANIMATIONS, ball_rolls_among_100_snowy_boxes, ring_of_100k_vertices_in_a_forest_on_a_million):
        frames = frames_of(build(), TIMES, LOOK)
        draft, full = (seconds_per_frame(frames, time_budget) for time_budget in (ONLY_DRAFTS, FOR_PICTURES))
        drafted, truth = (played(frames, LOOK, view, time_budget)[1:] for time_budget in (ONLY_DRAFTS, FOR_PICTURES))
        is_drawn = truth[..., 3] > 0
        errors = np.abs(drafted - truth)[is_drawn][:, :3].mean(axis=1) / truth[is_drawn][:, :3].mean()
        times = [f"{1000 * draft:.0f}", f"{1000 * full:.0f}", f"{draft / full:.2f}×"]
        rows.append(
            [build.__name__.replace("_", " "), *times, f"{errors.mean():.1%}", f"{np.quantile(errors, 0.99):.1%}"]
        )
    print_table("Milliseconds per frame", ["scene", "draft", "full", "ratio", "mean error", "99th percentile"], rows)
