"""The triangles around some points, in one of Blender's BVH trees."""

import numpy as np
from mathutils.bvhtree import BVHTree

from ...geometry.arrays import Array

_MOST_CELLS = 512  # along each side of the grid that picks the triangles


class Triangles:
    """Answers the questions of `geometry.icicles.hanging.Obstacles`."""

    def __init__(self, corners: Array) -> None:
        """`corners` is [axis, corner, triangle]."""
        triangles = np.arange(corners[0].size).reshape(-1, 3)
        self._tree = BVHTree.FromPolygons(corners.T.reshape(-1, 3).tolist(), triangles.tolist(), all_triangles=True)

    def nearest(self, points: Array) -> Array:
        found = (self._tree.find_nearest(point)[0] for point in points.T.tolist())
        return np.array([(np.inf,) * 3 if point is None else point[:] for point in found]).reshape(-1, 3).T

    def nearest_triangles(self, points: Array) -> Array:
        return np.array([self._tree.find_nearest(point)[2] for point in points.T.tolist()], np.intp)

    def cast(self, points: Array, directions: Array) -> Array:
        found = (self._tree.ray_cast(*ray)[3] for ray in zip(points.T.tolist(), directions.T.tolist(), strict=True))
        return np.array([np.inf if distance is None else distance for distance in found])


def near_points(boxes: tuple[Array, Array], points: Array, reach: float, drop: float = np.inf) -> Array:
    """Return a mask of the boxes, low and high [axis, box], that lie beside or at most `drop` under any point.

    A summed-area table counts the points over each box's plan.
    """
    low, high = boxes
    corner = points[:2].min(axis=1, keepdims=True)
    cell = max(reach / 3, np.ptp(points[:2], axis=1).max() / _MOST_CELLS)
    cells = ((points[:2] - corner) / cell).astype(np.intp) + 1
    table = np.zeros(cells.max(axis=1) + 1, np.int32)
    table[tuple(cells)] = 1
    table, last = table.cumsum(axis=0).cumsum(axis=1), cells.max(axis=1, keepdims=True)
    left, front = np.floor((low[:2] - reach - corner) / cell).clip(0, last).astype(np.intp)
    right, back = (np.floor((high[:2] + reach - corner) / cell) + 1).clip(0, last).astype(np.intp)
    is_under = table[right, back] - table[left, back] - table[right, front] + table[left, front] > 0
    return is_under & (low[2] < points[2].max() + reach) & (high[2] > points[2].min() - drop)
