"""Snow among walls and roofs, and its light by Cycles. The product has no constant that was fitted to these."""

from math import radians

import bpy
import numpy as np
from helpers import configure
from mathutils import Vector

import snow_curvature
from snow_curvature.geometry.transforms import direction
from snow_curvature.scene.data.buffers import read_array

ALBEDO, SKY, SUN_SIZE = (0.9, 0.9, 0.9), 0.25, radians(1.5)
BRICK, SLATE, PAINT = (0.55, 0.12, 0.06), (0.12, 0.13, 0.16), (0.05, 0.15, 0.6)
BLACK = (0, 0, 0)
SKY_ALONE = {"sun_strength": 0, "sky_color": (1, 1, 1), "sky_strength": 1, "albedo": (1, 1, 1), "sky_form": 0}


def matte(item, color):
    """Snow, if it has no color."""
    material = bpy.data.materials.new("Matte")
    material.use_nodes, material.diffuse_color = True, (*(color or ALBEDO), 1)
    surface = material.node_tree.nodes["Principled BSDF"].inputs
    surface["Base Color"].default_value, surface["Specular IOR Level"].default_value = material.diffuse_color, 0
    item.data.materials.append(material)
    item.snow_curvature.show = color is None
    return item


def box(place, size, color=None, turn=0.0):
    bpy.ops.mesh.primitive_cube_add(size=1, location=place, rotation=(0, 0, turn))
    bpy.context.object.scale = size
    return matte(bpy.context.object, color)


def sheet(place, size, color=None, turn=(0, 0, 0), cuts=1):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cuts, y_subdivisions=cuts, size=size, location=place, rotation=turn)
    return matte(bpy.context.object, color)


def start(cuts=1, size=10):
    """An empty scene with level ground."""
    snow_curvature.register()
    bpy.ops.wm.read_homefile(use_empty=True)
    return sheet((0, 0, 0), size, cuts=cuts)


def under_the_sky(size=10):
    """The picture of the snow is then the share of the sky that it sees."""
    ground = start(size=size)
    configure(bpy.context.scene.snow_curvature, relief=False, haze=False, object_light_probes=5000, **SKY_ALONE)
    return ground


def hidden_by_a_wall(distance, height, half_length):
    """The form factor from level ground to an upright rectangle, opposite its middle."""
    slant = np.hypot(distance, height)
    return (np.arctan(half_length / distance) - distance / slant * np.arctan(half_length / slant)) / np.pi


def porch(cuts, color=None):
    """Two walls and a roof."""
    ground = start(cuts)
    box((0.03, 2.03, 1.2), (5, 0.3, 2.4), color)
    box((-2.33, 0.08, 1.2), (0.3, 3.6, 2.4), color)
    box((-0.7, 0.7, 2.5), (3.8, 3.2, 0.2), color and SLATE)
    return ground


def alley(cuts):
    """Turned houses on uneven ground, with a single sheet between them for an awning."""
    ground = start(cuts)
    for vertex in ground.data.vertices:
        vertex.co.z = 0.15 * np.sin(1.1 * vertex.co.x + 1) * np.cos(0.8 * vertex.co.y)
    ground.data.shade_smooth()
    box((-1.9, -0.6, 1.2), (2, 5, 3.2), BRICK, 0.4)
    box((1.8, 0.9, 0.8), (2, 4, 2.4), (0.7, 0.65, 0.4), 0.4)
    sheet((0, 0.1, 2.2), 2.6, SLATE, (0, 0.25, 0.4))
    return ground


def car(cuts):
    ground = start(cuts, 8)
    box((0.02, 0.03, 0.65), (4, 1.7, 0.7), PAINT, 0.2)
    box((-0.2, 0, 1.25), (2, 1.5, 0.5), SLATE, 0.2)
    for x, y in ((1.1, 1.0), (1.4, -0.5), (-1.4, 0.5), (-1.1, -1.0)):
        bpy.ops.mesh.primitive_cylinder_add(
            radius=0.32, depth=0.25, location=(x, y, 0.3), rotation=(radians(90), 0, 0.2)
        )
        matte(bpy.context.object, SLATE)
    return ground


def light_settings(elevation, azimuth):
    white = (1, 1, 1)
    sun = {"sun_elevation": radians(elevation), "sun_azimuth": radians(azimuth), "sun_size": SUN_SIZE}
    return sun | {"sun_color": white, "sun_strength": 1, "sky_color": white, "sky_strength": SKY, "albedo": ALBEDO}


def path_traced(item, elevation, azimuth, samples):
    """The radiance at the item's vertices."""
    scene = bpy.context.scene
    scene.render.engine, cycles = "CYCLES", scene.cycles
    cycles.samples, cycles.max_bounces, cycles.diffuse_bounces, cycles.sample_clamp_indirect = samples, 12, 12, 0
    cycles.use_adaptive_sampling = cycles.use_denoising = False
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.use_nodes = True
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (SKY, SKY, SKY, 1)
    lamp = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    lamp.data.energy, lamp.data.angle = np.pi, SUN_SIZE
    lamp.rotation_euler = Vector(direction(radians(elevation), radians(azimuth))).to_track_quat("Z", "Y").to_euler()
    scene.collection.objects.link(lamp)
    bpy.ops.object.select_all(action="DESELECT")
    item.select_set(True)
    bpy.context.view_layer.objects.active = item
    colors = item.data.color_attributes
    colors.active_color = colors.new("Baked", "FLOAT_COLOR", "POINT")
    bpy.ops.object.bake(type="DIFFUSE", pass_filter={"COLOR", "DIRECT", "INDIRECT"}, target="VERTEX_COLORS")
    bpy.data.objects.remove(lamp)
    return read_array(colors["Baked"].data, "color", np.float32, 4)[:, :3]


def baked(item, **settings):
    """The same by `bake_lighting`."""
    for name, value in settings.items():
        setattr(bpy.context.scene.snow_curvature, name, value)
    bpy.ops.object.select_all(action="DESELECT")
    item.select_set(True)
    bpy.context.view_layer.objects.active = item
    bpy.ops.snow_curvature.bake_lighting()
    return read_array(item.data.attributes["snow_lighting"].data, "color", np.float32, 4)[:, :3]


def mean_error(light, truth):
    """Relative to the mean light, over the vertices that are not buried in a wall."""
    is_open = truth.sum(axis=1) > 0.003
    return float(np.abs(light - truth)[is_open].mean() / truth[is_open].mean())
