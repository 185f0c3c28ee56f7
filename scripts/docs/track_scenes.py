"""The scenes of the gallery's pictures of tracks."""

from math import cos, pi, sin, tau

import bpy
import numpy as np
from mathutils import Euler, Vector

from snow_curvature.command import winter
from snow_curvature.command.additions import hang_icicles, let_flakes_fall, press_tracks
from snow_curvature.command.demo import add_trail

LOOP_RATE = 12  # frames per second
_LAP = 36  # frames
LOOP = range(_LAP + 1, 2 * _LAP + 1)  # the second lap, which starts with the trail that it ends with
_BALL_RADIUS = 0.36
_TURNS = 3  # of the ball in a lap; a whole number closes the loop
_TRAILS = {
    "FOOTPRINTS": ((-0.5, -4), (-0.95, -1.8), (-1.5, 0.5), (-1.2, 3), (-2.4, 7), (-3, 15)),
    "TYRES": ((0.7, -5), (0.55, -1.5), (1.1, 1.5), (3, 4.5), (6.5, 7), (14, 9)),
    "SKIS": ((-2.2, -4), (-2.4, -1), (-2.6, 1.2), (-0.6, 4.2), (1.5, 8), (2, 15)),
}


def aim_camera(eye: tuple[float, ...], target: tuple[float, ...], lens: float) -> None:
    bpy.ops.object.camera_add(location=eye, rotation=(Vector(eye) - Vector(target)).to_track_quat("Z", "Y").to_euler())
    bpy.context.scene.camera, bpy.context.object.data.lens = bpy.context.object, lens


def _start_field() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_plane_add(size=40)
    bpy.ops.object.select_all(action="DESELECT")


def build_trails() -> None:
    _start_field()
    bpy.ops.snow_curvature.snowfall(depth=0.09, wind=0.1)
    for pattern, places in _TRAILS.items():
        press_tracks([add_trail(pattern, [(x, y, 0) for x, y in places])], {"pattern": pattern})


def build_rolling_ball() -> None:
    """A ball that circles before the cabin's eave, while its trail fills again."""
    _start_field()
    scene = bpy.context.scene
    scene.frame_end, scene.render.fps = LOOP[-1], LOOP_RATE
    scene.render.resolution_x, scene.render.resolution_y = 480, 320
    cabin = winter.cabin().link(scene.collection, (-0.3, 4.7, -0.3), pi / 2)
    bpy.ops.snow_curvature.snowfall(depth=0.2, wind=0.1, dusting=0, max_vertices=60_000)
    press_tracks([_add_ball()], {"refill": 3 * _LAP // 2})
    hang_icicles(list(cabin), {"length": 0.9})
    aim_camera((1.9, -4.3, 2.3), (0, 0.8, 0.85), 30)
    let_flakes_fall({"intensity": 0.3, "size": 2.0})


def _add_ball() -> bpy.types.Object:
    bpy.ops.mesh.primitive_uv_sphere_add(segments=36, ring_count=18, radius=_BALL_RADIUS)
    ball = bpy.context.object
    ball.data.shade_smooth()
    for color in ((0.65, 0.04, 0.03, 1), (0.9, 0.62, 0.1, 1)):
        ball.data.materials.append(material := bpy.data.materials.new("Stripe"))
        material.use_nodes = True
        material.diffuse_color = material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = color
    x, y, _ = np.array([face.center for face in ball.data.polygons]).T
    ball.data.polygons.foreach_set("material_index", (np.sin(3 * np.arctan2(y, x)) > 0).astype(np.int32))
    for frame in range(1, LOOP.stop):
        angle, radius = tau * frame / _LAP, _TURNS * _BALL_RADIUS
        ball.location = (radius * cos(angle), radius * sin(angle), _BALL_RADIUS + 0.04)
        ball.rotation_euler = Euler((-_TURNS * angle, 0, angle))
        for path in ("location", "rotation_euler"):
            ball.keyframe_insert(path, frame=frame)
    return ball
