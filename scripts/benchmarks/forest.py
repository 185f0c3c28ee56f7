"""Pictures of 20,000 instanced trees beside the same trees in one mesh: scripts/python scripts/benchmarks/forest.py

The first picture includes reading the scene, measuring it and tracing its light. Times are the processor's.
"""

import time

import bpy
import numpy as np
from helpers import view_from
from timing import print_table

import snow_curvature
from snow_curvature.drawing.gpu.context import with_gpu
from snow_curvature.drawing.gpu.resources import Target
from snow_curvature.drawing.renderer import Output, Renderer
from snow_curvature.lighting.look import Look
from snow_curvature.scene.cache.measured import measured_placements
from snow_curvature.scene.data.meshes import read_triangles, read_vertices


def build_forest(is_instanced: bool) -> None:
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


def seconds_per_picture(depsgraph: bpy.types.Depsgraph) -> dict[str, float]:
    renderer, target, view = Renderer(), Target(1280, 720, depth=True), view_from((0, -150, 60), size=(1280, 720))
    start, seconds = time.process_time(), {}
    placements = measured_placements(depsgraph, Look())
    for label, azimuth in (("the first", 4.0), ("a redraw", 4.0), ("the sun moves", 4.01)):
        with target.bound():
            renderer.draw(placements, Look(sun_azimuth=azimuth), view, Output())
        target.read()
        seconds[label], start = time.process_time() - start, time.process_time()
    return seconds


def measure(is_instanced: bool) -> dict[str, float]:
    build_forest(is_instanced)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return with_gpu(lambda: seconds_per_picture(depsgraph))


if __name__ == "__main__":
    snow_curvature.register()
    # They take turns, and the best of each counts, so that neither pays for compiling what both use.
    rounds = [(measure(True), measure(False)) for _ in range(2)]
    rows = []
    for label in rounds[0][0]:
        instanced, joined = (min(one[label] for one in runs) for runs in zip(*rounds, strict=True))
        rows.append([label, f"{instanced:.2f} s", f"{joined:.2f} s", f"{instanced / joined:.2f}"])
    print_table("20,000 trees", ["picture", "instanced", "one mesh", "ratio"], rows)
