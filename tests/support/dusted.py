"""Pieces of fallen snow that are made by hand, so that their cover and wind are known."""

import bpy
import numpy as np
from helpers import add_mesh, configure

from snow_curvature.geometry.grids import grid_quads
from snow_curvature.lighting.constants import SIZE_IN_DEPTHS
from snow_curvature.scene.data.attributes import Attribute, write_attributes
from snow_curvature.scene.data.images import read_pixels
from snow_curvature.scene.material.dusting import dusting_material
from snow_curvature.scene.material.overrides import MaterialOverrides
from snow_curvature.scene.ownership.records import Role, update_record
from snow_curvature.scene.shader_nodes.dusting import DUSTING, DUSTING_PLACE, DUSTING_UV
from snow_curvature.scene.shader_nodes.snow import SIZE_PROPERTY, WIND, WIND_PROPERTY

DEPTH = 0.2


def sheet(half_width, height=0.0, count=5):
    x, y = np.meshgrid(*[np.linspace(-half_width, half_width, count)] * 2)
    vertices, quads = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, height)]), grid_quads(count, count)
    a, b, c = vertices[quads[0, :3]]
    return vertices, quads if np.cross(b - a, c - a)[2] > 0 else quads[:, ::-1]


def carrier(shape, color=(0, 0, 0)):
    item, material = add_mesh(shape, "Carrier"), bpy.data.materials.new("Paint")
    material.diffuse_color, material.use_nodes = (*color, 1), True
    inputs = material.node_tree.nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value, inputs["Specular IOR Level"].default_value = material.diffuse_color, 0
    item.data.materials.append(material)
    return item


def piece(thick=None, dusting=None, cover=0.5, wind=0.0, heading=(1, 0), mask=None, has_materials=False):
    """`thick` and `dusting` are vertices and quads. A mask spans the unit square, and lives in a material."""
    nothing = np.zeros((0, 3)), np.zeros((0, 4), int)
    (below, quads), (vertices, dusted) = thick or nothing, dusting or nothing
    item = add_mesh((np.vstack([below, vertices]), np.vstack([quads, dusted + len(below)])), "Piece", show=True)
    item.data.shade_smooth()
    update_record(item, role=Role.FALLEN_SNOW)
    item[SIZE_PROPERTY], item[WIND_PROPERTY] = SIZE_IN_DEPTHS * DEPTH, (*map(float, heading), 0.0)
    ones, key = np.ones(len(vertices)), mask.key if mask else 0
    values = {
        DUSTING: np.column_stack([cover * ones, ones, ones]),
        DUSTING_PLACE: vertices / DEPTH,
        DUSTING_UV: np.column_stack([vertices[:, :2], key * ones]),
    }
    values = {name: np.pad(column, ((len(below), 0), (0, 0))) for name, column in values.items()}
    values[WIND] = np.append(wind * np.ones(len(below)), 0 * ones)
    write_attributes(item.data, {name: Attribute(column) for name, column in values.items()})
    if mask or has_materials:  # their nodes take seconds to build
        snow = MaterialOverrides(bpy.context, "LIT", coverage=False).snow_for(None, None, is_thin=False)
        for material in (snow, dusting_material(snow, key, mask)):
            item.data.materials.append(material)
    item.data.polygons.foreach_set("material_index", np.repeat([0, 1], [len(quads), len(dusted)]))
    return item


def from_above_in_cycles(folder, half_width, samples):
    """Linear RGBA, 48 pixels wide and sampled at their centres, as `top_view` shows it."""
    bpy.ops.object.camera_add(location=(0, 0, 10), rotation=(0, 0, 0))
    scene, path = bpy.context.scene, str(folder / "frame.exr")
    scene.camera = bpy.context.object
    configure(scene.camera.data, type="ORTHO", ortho_scale=2 * half_width)
    configure(scene.render, resolution_x=48, resolution_y=48, engine="CYCLES", filepath=path, film_transparent=True)
    configure(scene.cycles, samples=samples, use_denoising=False, filter_width=0.01)
    configure(scene.render.image_settings, file_format="OPEN_EXR", color_mode="RGBA")
    bpy.ops.snow_curvature.set_up_render()
    bpy.ops.render.render(write_still=True)
    return read_pixels(bpy.data.images.load(path))
