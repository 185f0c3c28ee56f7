"""How the triangles of a soup hang together, whichever way each of them points."""

from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, components, cross, edge_keys, length, run_starts, scramble, sums_by, unit


class Topology(NamedTuple):
    """Side c of a triangle runs from its corner c to the next. A side's number is its place in a flattened array."""

    vertex: Array  # [corner, triangle]: the same number for corners at one place
    edge: Array  # [side, triangle]: the same number for sides between the same two vertices
    pairs: Array  # [2, pair]: the numbers of sides that share an edge
    bend: Array  # [edge]: about the angle in radians by which the surface bends there; 1 where it ends

    @classmethod
    def of(cls, corners: Array, normals: Array, tolerance: float) -> "Topology":
        """Corners, [axis, corner, triangle], that round to the same multiple of `tolerance` are one vertex."""
        vertex = np.unique(place_keys(corners.reshape(3, -1), tolerance), return_inverse=True)[1].reshape(3, -1)
        keys = edge_keys(vertex, vertex[NEXT], vertex.size).ravel()
        order = np.argsort(keys)
        starts, edge = run_starts(keys[order]), np.empty(len(keys), np.intp)
        edge[order] = np.cumsum(starts) - 1
        again = np.flatnonzero(~starts)
        inward = unit(cross(unit(normals)[:, None], corners[:, NEXT] - corners))
        bend = length(sums_by(edge, inward.reshape(3, -1)))
        return cls(vertex, edge.reshape(3, -1), np.array([order[again - 1], order[again]]), bend)

    def parts(self, kind: Array) -> Array:
        """Return for each triangle the first one of its part, which is all of one `kind` and joined by edges."""
        one, other = self.pairs % max(len(kind), 1)
        is_alike = kind[one] == kind[other]
        return components(len(kind), one[is_alike], other[is_alike])


def place_keys(points: Array, size: float) -> Array:
    """Return a 64-bit hash for each of the points, [axis, point], the same for all within one cube of this size."""
    x, y, z = np.rint(points / size).astype(np.int64)
    return scramble(scramble(scramble(x) + y) + z)
