"""Where a single ray meets a mesh, without the cost of building a tree."""

import numpy as np

from .arrays import Array, cross, dot, expand_runs

_RUN = 128  # triangles that follow each other usually lie together
_MOST_RUNS = 512  # a shuffled mesh may have more in the ray's way; then the ray misses


def run_boxes(vertices: Array, triangles: Array) -> Array:
    """Return an axis-aligned bounding box for each run of consecutive triangles, as [low or high, run, axis]."""
    starts = np.arange(0, triangles.size, 3 * _RUN)
    rows = [axis.take(triangles.ravel()) for axis in vertices.T]
    return np.array([[end.reduceat(row, starts) for row in rows] for end in (np.minimum, np.maximum)]).swapaxes(1, 2)


def first_hit(vertices: Array, triangles: Array, boxes: Array, origin: Array, direction: Array) -> float:
    """Return the distance to the ray's first hit, in lengths of `direction`, or infinity for a miss.

    A slab test picks the runs from `run_boxes`, and scalar triple products test their triangles.
    """
    times = (boxes - origin) / np.where(np.abs(direction) < 1e-12, 1e-12, direction)
    runs = np.flatnonzero(np.maximum(times.min(axis=0).max(axis=1), 0) <= times.max(axis=0).min(axis=1))
    if len(runs) > _MOST_RUNS:
        return np.inf
    chosen = expand_runs(runs * _RUN, np.minimum(len(triangles) - runs * _RUN, _RUN))[1]
    a, b, c = (vertices[triangles[chosen]] - origin).transpose(1, 2, 0)
    sides = direction @ np.array([cross(a, b), cross(b, c), cross(c, a)])
    is_met = ((sides >= 0).all(axis=0) | (sides <= 0).all(axis=0)) & sides.any(axis=0)
    distances = dot(a, cross(b, c))[is_met] / sides.sum(axis=0)[is_met]
    return float(distances[distances > 0].min(initial=np.inf))
