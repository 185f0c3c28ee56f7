"""The scenes of `snow-curvature demo`."""

import math
from collections.abc import Sequence

import bpy
import numpy as np

from ..scene.data.meshes import read_vertices
from . import winter

DEMO_WEATHER = {"depth": 0.24, "wind": 0.25, "stickiness": 0.3, "dusting": 0.3}
DEMO_TRACKS = {"size": 1.25, "sinkage": 0.78}
DEMO_ICICLES = {"length": 1.1, "density": 0.55}
DEMO_FLAKES = {"intensity": 0.25, "size": 1.8}
TRAIL = "Trail"
_TRAIL_POINTS = ((1.0, -8.6), (0.7, -6.9), (-0.1, -5.5), (-0.9, -4.1), (-1.6, -2.5), (-1.75, -0.8), (-1.15, 0.7))
_TREES = (
    *((-5.6, 3.4), (5.9, 1.6), (6.6, 6.5), (-8.2, 5.6), (-3.2, 9.2), (9.3, 4.6), (2.6, 10.5)),
    *((-6.4, 10.4), (-10.8, 9.5), (10.4, 10.2), (12.2, 7.6), (5.4, 11.2)),
)


def build_winter_scene(seed: int) -> list[bpy.types.Object]:
    """Replace the session by a cabin among spruces, without snow, and return its objects.

    Its ground has a vertex group named Path, and a curve named Trail leads to the door.
    """
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    scene, random = bpy.context.scene, np.random.default_rng(seed)
    _add_ground(scene)
    winter.cabin().link(scene.collection, (0.6, 2.6, 0), math.radians(-24))
    for first, last, count in (((-9.5, -0.5), (-3.4, -3.2), 5), ((0.9, -3.6), (8.4, -1.2), 6)):
        winter.fence(np.linspace(first, last, count).tolist(), random).link(scene.collection)
    for x, y, size in ((-4.6, -5.2, 0.75), (-3.6, -5.7, 0.38), (3.9, -5.6, 0.55), (4.7, -5.2, 0.3), (-4.2, 0.6, 0.6)):
        winter.rock(size, random).link(scene.collection, (x, y, winter.ground_height(x, y) + 0.3 * size))
    kinds = [bpy.data.collections.new("Spruce") for _ in range(2)]
    for kind, height in zip(kinds, (7.0, 5.2), strict=True):
        winter.conifer(height, random).link(kind)
    for number, (x, y) in enumerate(_TREES):
        tree = bpy.data.objects.new("Spruce", None)
        tree.instance_type, tree.instance_collection = "COLLECTION", kinds[number % 2]
        tree.location, tree.rotation_euler.z = (x, y, winter.ground_height(x, y)), random.uniform(0, 7)
        tree.scale = [random.uniform(0.85, 1.2)] * 3
        scene.collection.objects.link(tree)
    _show_textures()
    objects = list(scene.objects)
    add_trail(TRAIL, [(x, y, winter.ground_height(x, y) + DEMO_WEATHER["depth"]) for x, y in _TRAIL_POINTS])
    _add_camera((0.5, -13.5, 3.4), (math.radians(84), 0.0, math.radians(1.5))).data.lens = 32
    return objects


def _add_ground(scene: bpy.types.Scene) -> None:
    (ground,) = winter.ground().link(scene.collection)
    x, y, _ = read_vertices(ground.data).T
    on_path = (np.abs(x + 1.4 + 0.5 * np.sin(0.55 * y + 1) + 0.2 * np.minimum(y + 3, 0)) < 0.42) & (y < -1)
    ground.vertex_groups.new(name="Path").add(np.flatnonzero(on_path).tolist(), 0.5, "REPLACE")


def add_trail(name: str, places: Sequence[tuple[float, float, float]]) -> bpy.types.Object:
    """Add a smooth curve through the places."""
    curve = bpy.data.curves.new(name, "CURVE")
    curve.dimensions, points = "3D", curve.splines.new("BEZIER").bezier_points
    points.add(len(places) - 1)
    for point, place in zip(points, places, strict=True):
        point.co = place
        point.handle_left_type = point.handle_right_type = "AUTO"
    bpy.context.scene.collection.objects.link(trail := bpy.data.objects.new(name, curve))
    return trail


def _show_textures() -> None:
    """Make Solid shading show images, without which the needles' cards have no holes."""
    for area in (area for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        area.spaces[0].shading.color_type = "TEXTURE"


def _add_camera(location: tuple[float, ...], rotation: tuple[float, ...]) -> bpy.types.Object:
    camera = bpy.context.scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location, camera.rotation_euler = location, rotation
    bpy.context.scene.collection.objects.link(camera)
    return camera


def build_drifts_scene(seed: int, resolution: int = 513) -> list[bpy.types.Object]:
    """Replace the session by wind-blown drifts, seen from eye height at their eastern edge, and return the terrain."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.snow_curvature.add_terrain(seed=seed, resolution=resolution)
    terrain = bpy.context.active_object
    vertices = read_vertices(terrain.data)
    underfoot = vertices[np.hypot(vertices[:, 0] - 3.9, vertices[:, 1] + 2.6) < 1.5, 2].max()
    _add_camera((3.9, -2.6, max(float(underfoot) + 0.4, 0.75)), (math.radians(82.5), 0.0, math.radians(58)))
    return [terrain]
