"""The longest draw that traces rays among 20,000 tufts of grass: scripts/python scripts/benchmarks/longest_draw.py"""

import time
from collections import defaultdict
from typing import Any

import bpy
import courtyards
import numpy as np
from helpers import add_mesh
from timing import print_table

from snow_curvature.drawing.gpu import timed_draws
from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.device import Device
from snow_curvature.drawing.object_light.cache import FOR_PICTURES, ObjectLightCache
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.placements import Placement

TUFTS, BLADES = 20_000, 60
LOOK = Look(sun_elevation=0.15)


def meadow(tufts: int) -> list[list[Placement]]:
    """Two frames, between which a crate moves through the grass."""
    courtyards.start(size=30)
    random = np.random.default_rng(0)
    feet, across, lean = (random.normal(size=(BLADES, 3)) * (spread, spread, 0) for spread in (0.04, 0.004, 0.12))
    blades = np.stack([feet - across, feet + across, feet + lean + (0, 0, 0.4)], axis=1)
    tuft = add_mesh((blades.reshape(-1, 3), np.arange(3 * BLADES).reshape(-1, 3)))
    bpy.context.collection.objects.link(grass := bpy.data.objects.new("Grass", bpy.data.meshes.new("Grass")))
    grass.data.from_pydata(random.uniform((-8, -8, 0), (8, 8, 0), (tufts, 3)), [], [])
    tuft.parent, grass.instance_type = grass, "VERTS"
    crate, frames = courtyards.box((0, 0, 0.5), (1, 1, 1)), []
    for crate.location.x in (0, 1):
        frames.append(measured_placements(bpy.context.evaluated_depsgraph_get(), LOOK))
    return frames


def measure() -> list[list[str]]:
    device, timed_draw = Device(), timed_draws._timed_draw
    times: dict[str, list[tuple[float, float]]] = defaultdict(list)

    def recorded(*arguments: Any) -> float:
        start, seconds = time.process_time(), timed_draw(*arguments)
        times[arguments[2].fragment].append((seconds, time.process_time() - start))
        return seconds

    def play(frames: list[list[Placement]]) -> None:
        cache = ObjectLightCache()
        cache.update(device, frames[0], LOOK, FOR_PICTURES)
        cache.update(device, frames[1], LOOK, FOR_PICTURES._replace(rest=np.inf))  # a draft

    play(FEW_TUFTS)  # a driver may compile a shader in its first draw
    timed_draws._timed_draw = recorded
    play(ALL_TUFTS)
    return [
        [name, str(len(draws)), *(f"{one:.3f}" for one in np.max(draws, axis=0)), f"{np.sum(draws, axis=0)[1]:.1f}"]
        for name, draws in times.items()
    ]


if __name__ == "__main__":
    FEW_TUFTS, ALL_TUFTS = meadow(10), meadow(TUFTS)
    header = ["shader", "draws", "longest, s", "longest, CPU s", "all, CPU s"]
    print_table(f"A full trace and a draft among {TUFTS:,} tufts", header, with_gpu(measure))
