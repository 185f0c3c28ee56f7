"""A frame of 20,000 instanced trees beside the same trees in one mesh: scripts/python scripts/benchmarks/forest.py"""

from itertools import count

import bpy
import numpy as np
from helpers import view_from
from timing import best_times, print_table

import snow_curvature
from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.cache.placements import Placement
from snow_curvature.scene.data.meshes import read_triangles, read_vertices


def forest(is_instanced: bool) -> list[Placement]:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_plane_add(size=200)
    bpy.context.object.snow_curvature.show = True
    bpy.ops.mesh.primitive_cone_add(vertices=16, radius1=0.5, depth=2)
    tree, places = bpy.context.object, np.random.default_rng(0).uniform((-100, -100, 1), (100, 100, 1), (20_000, 3))
    bpy.context.collection.objects.link(trees := bpy.data.objects.new("Trees", bpy.data.meshes.new("Trees")))
    if is_instanced:
        trees.data.from_pydata(places, [], [])
        tree.parent, trees.instance_type = trees, "VERTS"
    else:
        vertices, triangles = read_vertices(tree.data), read_triangles(tree.data)
        faces = triangles + len(vertices) * np.arange(len(places))[:, None, None]
        trees.data.from_pydata((places[:, None] + vertices).reshape(-1, 3), [], faces.reshape(-1, 3).tolist())
    return measured_placements(bpy.context.evaluated_depsgraph_get(), Look())


def measure() -> list[list[str]]:
    renderer, target, view = Renderer(), Target(1280, 720, depth=True), view_from((0, -150, 60), size=(1280, 720))
    turns, rows = count(), []

    def frame(placements: list[Placement], moves_sun: bool) -> None:
        with target.bound():
            renderer.draw(placements, Look(sun_azimuth=4 + 0.01 * next(turns) * moves_sun), view, Output())
        target.read()

    for label, moves_sun in (("a redraw", False), ("the sun moves", True)):
        times = best_times({name: lambda one=one, moves=moves_sun: frame(one, moves) for name, one in FORESTS.items()})
        rows.append(
            [
                label,
                *(f"{time:.2f} s" for time, _ in times.values()),
                f"{times['instanced'][0] / times['one mesh'][0]:.2f}",
            ]
        )
    return rows


if __name__ == "__main__":
    snow_curvature.register()
    FORESTS = {"instanced": forest(True), "one mesh": forest(False)}
    print_table("20,000 trees", ["frame", *FORESTS, "ratio"], with_gpu(measure))
