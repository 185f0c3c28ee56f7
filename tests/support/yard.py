"""A small scene of the kind that people have: snowy ground, coloured props, a box and a subdivided figure."""

from math import radians

import bpy
from mathutils import Vector


def plain_material(name, color):
    material = bpy.data.materials.new(name)
    material.use_nodes, material.diffuse_color = True, (*color, 1)
    surface = material.node_tree.nodes["Principled BSDF"].inputs
    surface["Base Color"].default_value, surface["Roughness"].default_value = (*color, 1), 0.9
    return material


def build_yard():
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.snow_curvature.add_terrain(seed=4, resolution=161)
    ground, scene, add = bpy.context.object, bpy.context.scene, bpy.ops.mesh
    ground.scale.z = 0.45
    bpy.context.view_layer.update()
    wood, tiles = plain_material("Wood", (0.25, 0.11, 0.04)), plain_material("Tiles", (0.35, 0.04, 0.03))
    needles = plain_material("Needles", (0.02, 0.11, 0.03))

    def put(primitive, name, x, y, lift, scale, material=None, **details):
        height = ground.ray_cast((x, y, 50), (0, 0, -1))[1].z * ground.scale.z
        primitive(location=(x, y, height + lift), **details)
        item = bpy.context.object
        item.name, item.scale, item.snow_curvature.show = name, scale, material is None
        if material:
            item.data.materials.append(material)
        return item

    put(add.primitive_cube_add, "Cabin", -0.6, 1.2, 0.35, (0.8, 0.55, 0.6), wood)
    roof = {"vertices": 3, "rotation": (0, radians(-90), 0)}
    put(add.primitive_cylinder_add, "Roof", -0.6, 1.2, 1.1, (0.4, 0.85, 0.95), tiles, **roof)
    for x, y in ((-2.6, 1.0), (1.7, 1.8), (2.6, 0.6)):
        for tier in range(3):
            width = 0.6 - 0.14 * tier
            put(add.primitive_cone_add, "Fir", x, y, 0.5 + 0.42 * tier, (width, width, 0.42), needles, vertices=10)
    for post in range(6):
        put(add.primitive_cube_add, "Post", -2.2 + 0.3 * post, -0.4 - 0.1 * post, 0.15, (0.03, 0.03, 0.3), wood)
    put(add.primitive_cube_add, "Block", -0.1, -1.0, 0.15, (0.25,) * 3, rotation=(0, 0, 0.6))
    figure = put(add.primitive_monkey_add, "Figure", 1.1, -0.6, 0.38, (0.5,) * 3, rotation=(-0.3, 0, -0.4))
    figure.modifiers.new("Subdivision", "SUBSURF").levels = 2
    bpy.ops.object.camera_add(location=(0.6, -6.2, 2.6))
    scene.camera = camera = bpy.context.object
    camera.data.lens = 42
    camera.rotation_euler = (Vector((0, 0.3, 0.5)) - camera.location).to_track_quat("-Z", "Y").to_euler()
    ground.snow_curvature.show = True
