"""The space in which a mesh's fields are measured, and the way from there to the world.

A mesh is drawn from its own coordinates. It is measured elsewhere, so that its curvature is in world units and yet
moving it, or adding an instance of it, measures nothing again.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.transforms import polar


class Space(NamedTuple):
    from_mesh: Array  # 4 × 4
    normals_to_world: Array  # 3 × 3
    unit: float = 1.0  # the length in the world of one unit here


def stretched_space(matrix: Array) -> Space:
    """Return the space that has the scale and shear of this world matrix, but not its rotation or translation."""
    from_mesh = np.eye(4)
    turn, from_mesh[:3, :3] = polar(matrix)
    return Space(from_mesh, turn)


def shared_space(matrix: Array, origin: Array) -> Space:
    """Return the world's space, moved to `origin`, in which tiles with different matrices meet."""
    from_mesh = matrix.copy()
    from_mesh[:3, 3] -= origin
    return Space(from_mesh, np.eye(3))


def own_space(matrix: Array) -> Space:
    """Return the mesh's local space, which all its instances have in common."""
    unit = float(np.cbrt(abs(np.linalg.det(matrix[:3, :3]))))
    return Space(np.eye(4), np.linalg.pinv(matrix[:3, :3]).T * (unit or 1.0), unit)
