"""What updating and animating fallen snow cost: scripts/python scripts/benchmarks/live_snow.py

The scene is the tutorial's. Each time is the shortest of a few runs, and includes Blender's evaluation afterwards.
"""

import itertools
import time
from collections.abc import Callable
from functools import partial

import bpy
import numpy as np
from timing import print_table

import snow_curvature
from snow_curvature.command.arguments import DEMO_SEED
from snow_curvature.command.demo import DEMO_WEATHER, build_winter_scene
from snow_curvature.geometry.grids import grid_quads, grid_vertices

operators = bpy.ops.snow_curvature


def shortest(work: Callable[[], object], runs: int = 3) -> float:
    def timed() -> float:
        start = time.perf_counter()
        work()
        bpy.context.view_layer.update()
        return time.perf_counter() - start

    return min(timed() for _ in range(runs))


def row(label: str, seconds: float, peer: str, peer_seconds: float) -> list[str]:
    return [label, f"{seconds:.4f} s", peer, f"{peer_seconds:.4f} s", f"{seconds / peer_seconds:.2f}"]


def update_rows(props: list[bpy.types.Object], whole: float) -> list[list[str]]:
    def move(item: bpy.types.Object) -> None:
        item.location.x += 0.5
        operators.update_snowfall(use_all=True)

    return [row(f"update, {one.name} moved", shortest(partial(move, one), 2), "whole snowfall", whole) for one in props]


def frame_seconds() -> float:
    frames = itertools.count(40)
    return shortest(lambda: bpy.context.scene.frame_set(next(frames)), 7)


def key(name: str) -> None:
    for frame, bpy.context.scene[name] in ((1, 0.0), (100, 1.0)):
        bpy.context.scene.keyframe_insert(f'["{name}"]', frame=frame)


def curvature_seconds() -> float:
    """Of a million vertices."""
    steps = np.linspace(0, 20, 1000)
    vertices, quads = grid_vertices(np.sin(steps) * np.cos(steps[:, None]), 0.02, 0.02), grid_quads(1000, 1000)
    triangles = np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])
    return shortest(lambda: snow_curvature.compute_curvature(vertices, triangles))


if __name__ == "__main__":
    snow_curvature.register()
    sources, bare = build_winter_scene(DEMO_SEED), frame_seconds()
    whole, curvature = shortest(lambda: operators.snowfall(**DEMO_WEATHER), 2), curvature_seconds()
    kinds = {item.name.split(".")[0]: item for item in sources if item.name != "Ground"}
    rows = update_rows(list(kinds.values()), whole)
    rows.append(row("frame, nothing keyed", frame_seconds(), "frame without snow", bare))
    for name in ("snow_amount", "snow_melt"):
        key(name)
        rows.append(row(f"frame, {name} keyed", frame_seconds(), "compute_curvature", curvature))
    print_table("Live snow", ["Work", "Time", "Peer", "Its time", "Ratio"], rows)
