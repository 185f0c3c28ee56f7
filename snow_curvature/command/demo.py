"""The scene of `snow-curvature demo`."""

import math

import bpy
import numpy as np

from ..scene.data.meshes import read_vertices


def build_demo_scene(seed: int, resolution: int = 513) -> list[bpy.types.Object]:
    """Wind-blown drifts, seen from eye height at their eastern edge."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.snow_curvature.add_terrain(seed=seed, resolution=resolution)
    terrain = bpy.context.active_object
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    vertices = read_vertices(terrain.data)
    underfoot = vertices[np.hypot(vertices[:, 0] - 3.9, vertices[:, 1] + 2.6) < 1.5, 2].max()
    camera.location = (3.9, -2.6, max(float(underfoot) + 0.45, 0.85))
    camera.rotation_euler = (math.radians(78.7), 0.0, math.radians(58))
    bpy.context.scene.collection.objects.link(camera)
    bpy.context.scene.camera = camera
    return [terrain]
