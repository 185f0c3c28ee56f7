"""The evaluated flakes as arrays, for the add-on's own pictures."""

from collections.abc import Iterable
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ..cache.shapes import read_vectors
from ..data.meshes import read_vertices
from . import names


class FlakeArrays(NamedTuple):
    """One object's flakes, in the world and in the scene's units."""

    positions: Array  # [flake, xyz]
    velocities: Array  # [flake, xyz], per second
    sizes: Array
    opacities: Array
    extinction: float  # of the haze, per unit of length


def read_flakes(objects: Iterable[bpy.types.Object], depsgraph: bpy.types.Depsgraph) -> list[FlakeArrays]:
    """Return the flakes of those objects that have any at this frame."""
    found = []
    for evaluated in (item.evaluated_get(depsgraph) for item in objects):
        mesh, matrix = evaluated.data, np.array(evaluated.matrix_world, float)
        # A modifier of the user's may have made something else of the cards.
        if (
            evaluated.type == "MESH"
            and names.FLAKE in mesh.attributes
            and len(mesh.vertices) == 4 * len(mesh.polygons) > 0
        ):
            corners = read_vertices(mesh)
            positions = (corners[::4] + corners[2::4]) / 2 @ matrix[:3, :3].T + matrix[:3, 3]
            velocities = read_vectors(mesh, names.VELOCITY)[::4] @ matrix[:3, :3].T
            sizes, opacities, extinction = read_vectors(mesh, names.FLAKE)[::4].T
            found.append(FlakeArrays(positions, velocities, sizes, opacities, float(extinction[0])))
    return found
