"""A placement's values at the face corners of its mesh, where they can differ across a crease."""

from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ..data.attributes import Attribute
from ..data.meshes import evaluated_mesh, read_triangle_corners
from .placements import Placement


class CornerLayout(NamedTuple):
    size: int
    of_triangles: Array

    @classmethod
    def read(cls, item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> "CornerLayout":
        with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
            return cls(len(mesh.loops), read_triangle_corners(mesh))


def at_corners(layout: CornerLayout, placement: Placement, columns: dict[str, Array]) -> dict[str, Attribute]:
    """Empty for a smooth mesh, whose vertices say it all."""
    if placement.copies is None:
        return {}
    rows = np.zeros(layout.size, np.intp)
    rows[layout.of_triangles] = placement.copies.triangles
    return {name: Attribute(column[rows], "CORNER") for name, column in columns.items()}
