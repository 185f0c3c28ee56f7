"""A placement's values at the face corners of its mesh, where they can differ across a crease."""

from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ..data.attributes import Attribute
from ..data.meshes import evaluated_mesh, read_triangle_corners
from .placements import Placement


class CornerLayout(NamedTuple):
    """A mesh's number of face corners, and the face corner at each corner of its triangles, as [triangle, 3]."""

    size: int
    of_triangles: Array

    @classmethod
    def read(cls, item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> "CornerLayout":
        with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
            return cls(len(mesh.loops), read_triangle_corners(mesh))


def at_corners(layout: CornerLayout, placement: Placement, columns: dict[str, Array]) -> dict[str, Attribute]:
    """Return the columns of the fields as face-corner attributes, by name.

    A mesh without creases gets none, since the values at its vertices say it all.
    """
    if placement.copies is None:
        return {}
    rows = np.zeros(layout.size, np.intp)
    rows[layout.of_triangles] = placement.copies.triangles
    return {name: Attribute(column[rows], "CORNER") for name, column in columns.items()}
