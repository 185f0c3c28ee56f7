"""A 2048² convex mask of a gear with 5,000 faces, beside Cycles' bake of the usual Bevel-node edge mask.

scripts/python scripts/benchmarks/baking.py
"""

import tempfile

import bpy
import numpy as np
import shapes
import solids
from timing import best_times, print_table

import snow_curvature
from snow_curvature.scene.data.images import read_pixels
from snow_curvature.scene.nodes.node_math import NodeMath, Value, emptied_node_tree

SIZE, SAMPLES = 2048, 16


def bevel_mask(radius: float) -> bpy.types.Material:
    """How far a rounded normal leans away from the true one."""
    material = bpy.data.materials.new("Edges")
    m = NodeMath(emptied_node_tree(material))
    rounded = m.output("Bevel", 0, {"Radius": radius}, samples=8)
    lean = 1.0 - m.dot(rounded, Value(m, m.node("NewGeometry").outputs["Normal"]))
    m.node("OutputMaterial", {"Surface": m.minimum(lean * 8.0, 1.0)})
    m.tree.nodes.active = m.node("TexImage")
    material.cycles.emission_sampling = "NONE"
    return material


def cycles_bake(seed: int, folder: str) -> np.ndarray:
    image = bpy.data.images.new("Edges", SIZE, SIZE, float_buffer=True, is_data=True)
    bpy.data.materials["Edges"].node_tree.nodes.active.image = image
    bpy.context.scene.cycles.seed = seed
    bpy.ops.object.bake(type="EMIT", margin=16, margin_type="EXTEND")
    mask = read_pixels(image)[..., 0]
    image.save(filepath=f"{folder}/theirs.png")
    return mask


if __name__ == "__main__":
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    gear, scene, radius = solids.gear(60, 34, 124), bpy.context.scene, 0.02
    gear.data.materials.append(bevel_mask(radius))
    scene.render.engine, scene.snow_curvature.radius = "CYCLES", radius
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.use_adaptive_sampling = SAMPLES, False, False
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            "ours": lambda: bpy.ops.snow_curvature.bake_texture(
                filepath=f"{folder}/ours.png", kind="CONVEX", size=SIZE
            ),
            "Cycles": lambda: cycles_bake(0, folder),
        }
        times = best_times(runs, rounds=2)
        first, second = times["Cycles"][1], cycles_bake(1, folder)
    noise = shapes.rms((first - second)[first + second > 0.02]) / 2**0.5
    rows = [[name, f"{seconds:.1f}", f"{seconds / times['ours'][0]:.1f}×"] for name, (seconds, _) in times.items()]
    print_table(f"{len(gear.data.polygons):,} faces at {SIZE}²", ["baked by", "seconds", "ratio"], rows)
    print(f"\nCycles' noise along the edges at {SAMPLES} samples: {noise:.1%} RMS")
