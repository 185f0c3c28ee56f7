"""Let It Snow on a box, on a yard and on ten yards, beside `compute_curvature` on a million vertices.

scripts/python scripts/benchmarks/snowfall.py
"""

import tracemalloc

import bpy
import numpy as np
import shapes
from timing import best_times, print_table

import snow_curvature
from snow_curvature.command import winter


def build_yards(columns: int, rows: int) -> None:
    """Each is 20 × 15 m, with a cabin, a fence, three rocks and three spruces."""
    bpy.ops.wm.read_homefile(use_empty=True)
    random, collection = np.random.default_rng(0), bpy.context.scene.collection
    bpy.ops.mesh.primitive_plane_add(size=1, location=(10 * columns - 10, 7.5 * rows - 7.5, 0))
    bpy.context.object.scale = (20 * columns, 15 * rows, 1)
    for x, y in np.array(list(np.ndindex(columns, rows))) * (20, 15):
        winter.cabin().link(collection, (x, y + 2, 0), 0.4)
        winter.fence(np.linspace((-8, -4), (8, -3), 10).tolist(), random).link(collection, (x, y, 0))
        for offset in (-7, 5, 8):
            winter.rock(0.6, random).link(collection, (x + offset, y - 6, 0.2))
            winter.conifer(5.0, random).link(collection, (x + offset, y + offset / 2, 0))
    bpy.ops.object.select_all(action="SELECT")


def build_box_on_ground(width: float) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_plane_add(size=width)
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, 0.5))
    bpy.ops.object.select_all(action="SELECT")


def measure(label: str, budget: int) -> list[str]:
    def fall() -> None:
        bpy.ops.snow_curvature.snowfall(depth=0.2, max_vertices=budget)

    times = best_times({"snow": fall, "curvature": lambda: snow_curvature.compute_curvature(*MILLION[:2])}, rounds=3)
    tracemalloc.start()
    fall()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    count = sum(len(item.data.vertices) for item in bpy.data.collections["Snow"].objects)
    seconds = times["snow"][0]
    return [label, f"{count:,}", f"{seconds:.1f} s", f"{seconds / times['curvature'][0]:.1f}", f"{peak / 1e6:.0f} MB"]


if __name__ == "__main__":
    snow_curvature.register()
    MILLION = shapes.torus(1414, 707)
    rows = []
    for width in (30, 1500):
        build_box_on_ground(width)
        rows.append(measure(f"a box on {width:,} m of ground", 400_000))
    build_yards(1, 1)
    rows += [measure("one yard", 400_000)]
    build_yards(5, 2)
    rows += [measure("ten yards", 400_000), measure("ten yards, no budget", 20_000_000)]
    print_table("Snow 0.2 m deep", ["scene", "vertices", "time", "in curvature calls", "peak of arrays"], rows)
