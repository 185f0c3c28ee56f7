"""Save a .blend with all that the add-on can own, for later releases to open.

It uses public names only, so that a released checkout can run it. On the oldest Blender:
PYTHONPATH=CHECKOUT python scripts/make_winter_fixture.py tests/fixtures/winter-N.blend
"""

import sys
from pathlib import Path

import bpy

import snow_curvature

LIGHT_FALL = {"depth": 0.3, "max_vertices": 1000}


def select(*objects: bpy.types.Object) -> None:
    for item in bpy.context.view_layer.objects:
        item.select_set(item in objects)
    bpy.context.view_layer.objects.active = objects[0]


def cube(name: str, x: float, material: str = "") -> bpy.types.Object:
    bpy.ops.mesh.primitive_cube_add(location=(x, 0, 0), size=2)
    item = bpy.context.object
    item.name = name
    if material:
        item.data.materials.append(bpy.data.materials.new(material))
        item.active_material.use_nodes = True
    return item


def set_up_scene(name: str) -> bpy.types.Scene:
    """Make a scene whose statue shows snow, and which has a render set-up in place of its own world and engine."""
    scene = bpy.context.window.scene = bpy.data.scenes.new(name)
    scene.world, scene.render.engine = bpy.data.worlds.new(f"{name} World"), "BLENDER_WORKBENCH"
    scene.view_settings.exposure, scene.frame_end = 0.5, 3
    cube(f"{name} Statue", 0, f"{name} Marble").snow_curvature.show = True
    for frame, scene.snow_curvature.sun_elevation in ((1, 0.2), (3, 0.8)):
        scene.snow_curvature.keyframe_insert("sun_elevation", frame=frame)
    scene.frame_set(1)
    bpy.ops.snow_curvature.set_up_render()
    return scene


def edit_set_up(scene: bpy.types.Scene) -> None:
    by_type = {item.type: item for item in scene.objects if item.name.startswith("Snow")}
    by_type["LIGHT"].data.specular_factor, by_type["CAMERA"].data.lens, by_type["MESH"].scale.x = 0.5, 85, 2
    scene.world.node_tree.nodes.new("ShaderNodeTexSky")
    bpy.data.objects["Edited Statue"].active_material.pass_index = 3


def snowy_scene() -> None:
    bpy.context.window.scene = bpy.data.scenes.new("Fallen")
    operators = bpy.ops.snow_curvature
    select(cube("Left", 0), cube("Right", 2), cube("Crate", 6), cube("Keepsake", 10))
    operators.snowfall(**LIGHT_FALL)
    bpy.data.objects["Keepsake Snow"].name = "My Snow"
    select(bpy.data.objects["Crate Snow"])
    bpy.ops.object.duplicate()
    bpy.context.object.location.y += 5
    select(cube("Cliff", 14, "Granite"))
    operators.add_material(coverage=True)
    select(cube("Original", 18))
    operators.add_material(use_copy=True)


if __name__ == "__main__":
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    set_up_scene("Untouched")
    edit_set_up(set_up_scene("Edited"))
    snowy_scene()
    bpy.data.scenes.remove(bpy.data.scenes["Scene"])
    bpy.data.libraries.write(str(Path(sys.argv[1]).absolute()), set(bpy.data.scenes), compress=True)
