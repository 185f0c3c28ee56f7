"""Save a .blend with live snow, a painting, tracks, icicles and flakes, for later releases to open.

It uses public names only. On the oldest Blender:
scripts/python scripts/make_live_fixture.py tests/fixtures/live-N.blend
"""

import sys
from pathlib import Path

import bpy
from make_winter_fixture import select

import snow_curvature


def box(name: str, location: tuple[float, ...], size: tuple[float, ...]) -> bpy.types.Object:
    bpy.ops.mesh.primitive_cube_add(size=1, location=location, scale=size)
    bpy.context.object.name = name
    return bpy.context.object


def paint_off(ground: bpy.types.Object, centre: tuple[float, float], radius: float) -> None:
    select(ground)
    bpy.ops.snow_curvature.paint_snow()
    piece = bpy.context.object
    for vertex, paint in zip(piece.data.vertices, piece.data.color_attributes.active_color.data, strict=True):
        place = piece.matrix_world @ vertex.co
        if abs(complex(*place.xy) - complex(*centre)) < radius:
            paint.color = (0, 0, 0, 1)
    bpy.ops.snow_curvature.finish_painting()


if __name__ == "__main__":
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    scene, operators = bpy.context.scene, bpy.ops.snow_curvature
    scene.frame_end = 20
    bpy.ops.object.camera_add(location=(0, -8, 2), rotation=(1.4, 0, 0))
    scene.camera = bpy.context.object
    ground, roof = box("Ground", (0, 0, -0.05), (6, 6, 0.1)), box("Roof", (0, 2, 2), (1, 1, 0.1))
    roof.rotation_euler.x = 0.3
    select(ground, roof)
    operators.snowfall(depth=0.3, wind=0.1, stickiness=0.75, dusting=0.25, seed=7, max_vertices=3000)
    paint_off(ground, (-2, -2), 0.7)

    stamp = box("Stamp", (1, -1, 3), (0.2, 0.2, 0.2))
    for frame, stamp.location.z in ((5, 3), (10, 0.1), (15, 3)):
        stamp.keyframe_insert("location", frame=frame)
    operators.add_tracks(sinkage=0.5, refill=1000, pattern="SKIS", size=2, surface_depth=0.125)
    select(roof)
    operators.add_icicles(length=0.5, density=0.125, seed=3)
    operators.add_flakes(intensity=0.25, wind_speed=2)
    for frame, scene["snow_amount"] in ((1, 0.5), (5, 1.0)):
        scene.keyframe_insert('["snow_amount"]', frame=frame)
    bpy.data.libraries.write(str(Path(sys.argv[1]).absolute()), {scene}, compress=True)
