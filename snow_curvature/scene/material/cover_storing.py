"""The thin cover's bareness on meshes, where the material reads it."""

import bpy
import numpy as np

from ..data.attributes import Attribute, write_attributes
from ..data.buffers import c_type, read_array
from ..data.copies import can_hold
from ..data.sharing import one_per_mesh
from ..stage.placements import Placement
from .cover_nodes import BARENESS


def store_cover(placements: dict[bpy.types.Object, Placement], depsgraph: bpy.types.Depsgraph) -> list[str]:
    """Returns warnings."""
    thin = [item for item, placement in placements.items() if placement.is_thin]
    able = [
        item
        for item in thin
        if can_hold(item, (BARENESS,), depsgraph) and len(placements[item].shape.vertices) == len(item.data.vertices)
    ]
    for item in one_per_mesh(able):
        write_attributes(item.data, {BARENESS: _bareness(item.data, placements[item])})
    return [
        f"{item.name} cannot hold the snow's depth, so its material's cover follows the slope alone; "
        "apply its modifiers, or use a local mesh"
        for item in thin
        if item not in able
    ]


def _bareness(mesh: bpy.types.Mesh, placement: Placement) -> Attribute:
    assert placement.fields
    column, triangles = np.maximum(placement.fields.columns["lift"], 1e-6), mesh.loop_triangles
    if placement.copies:  # it jumps at creases, so it goes on the corners
        vertices = read_array(triangles, "vertices", c_type(triangles, "vertices"), 3)
        if np.array_equal(vertices, placement.shape.triangles):
            values = np.ones(len(mesh.loops), np.float32)
            values[read_array(triangles, "loops", c_type(triangles, "loops"), 3)] = column[
                placement.copies.triangles, 1
            ]
            return Attribute(values, "CORNER")
    return Attribute(placement.at_vertices(column)[:, 1])
