"""The scene of `snow-curvature demo`."""

import math

import bpy

from ..scene.meshes import read_vertices


def build_demo_scene(seed: int) -> list[bpy.types.Object]:
    """Generated terrain, seen from just above its southern edge."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.snow_curvature.add_terrain(seed=seed, resolution=513)
    terrain = bpy.context.active_object
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.data.lens = 45
    camera.location = (0.0, -3.9, float(read_vertices(terrain.data)[:, 2].max()) + 0.9)
    camera.rotation_euler = (math.radians(66), 0.0, 0.0)
    bpy.context.scene.collection.objects.link(camera)
    bpy.context.scene.camera = camera
    return [terrain]
