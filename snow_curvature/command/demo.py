"""The scene of `snow-curvature demo`."""

import math

import bpy

from ..scene.meshes import read_vertices


def build_demo_scene(seed: int, resolution: int = 513) -> list[bpy.types.Object]:
    """Wind-blown drifts, seen from above their southern edge."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.snow_curvature.add_terrain(seed=seed, resolution=resolution)
    terrain = bpy.context.active_object
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location = (0.9, -3.9, float(read_vertices(terrain.data)[:, 2].max()) + 1.0)
    camera.rotation_euler = (math.radians(63.5), 0.0, math.radians(16))
    bpy.context.scene.collection.objects.link(camera)
    bpy.context.scene.camera = camera
    return [terrain]
