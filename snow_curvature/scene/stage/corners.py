"""A placement's values at the face corners of its mesh, where they can differ across a crease."""

import bpy
import numpy as np

from ...geometry.arrays import Array
from ..data.attributes import Attribute
from ..data.meshes import evaluated_mesh, read_triangle_corners
from .placements import Placement


def corner_attributes(
    item: bpy.types.Object, depsgraph: bpy.types.Depsgraph, placement: Placement, columns: dict[str, Array]
) -> dict[str, Attribute]:
    """None for a smooth mesh, whose vertices say it all."""
    if placement.copies is None:
        return {}
    with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
        rows = np.zeros(len(mesh.loops), np.intp)
        rows[read_triangle_corners(mesh)] = placement.copies.triangles
    return {name: Attribute(column[rows], "CORNER") for name, column in columns.items()}
