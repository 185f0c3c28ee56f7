"""Turn what a caller passes into arrays that the estimators can trust."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, blocks

LARGEST_COORDINATE = 1e30  # fourth powers of lengths, and 32-bit attributes, must not overflow
_AXES = np.arange(3)[:, None]


def vertex_table(vertices: ArrayLike) -> Array:
    table = _table(vertices, "vertices")
    if not len(table):
        raise ValueError("the mesh has no vertices and no faces")
    return table


def checked_points(vertices: ArrayLike, order: Array | None = None) -> Array:
    """Return the vertices as float64, [axis, vertex], in `order` if given. Unusable coordinates raise ValueError."""
    table = vertex_table(vertices)
    points = np.empty((3, len(table)))
    coordinates = table if order is None else table.ravel()
    for block in blocks(len(table)):
        # NumPy fetches single numbers several times faster than rows of three.
        points[:, block] = table[block].T if order is None else coordinates.take(3 * order[block] + _AXES, mode="wrap")
    if not (points.min() > -LARGEST_COORDINATE and points.max() < LARGEST_COORDINATE):
        bad = np.flatnonzero(~(np.abs(table) < LARGEST_COORDINATE).all(axis=1))[0]
        cause = "too large" if np.isfinite(table[bad]).all() else "NaN or infinite"
        raise ValueError(f"vertex {bad} has a coordinate that is {cause}")
    return points


def checked_triangles(triangles: ArrayLike, vertex_count: int) -> Array:
    table = _indices(_table(triangles, "triangles"), "triangle", vertex_count)
    if not len(table):
        raise ValueError("the mesh has no faces")
    return table


def checked_edges(edges: ArrayLike, vertex_count: int) -> Array:
    return _indices(_table(edges, "edges", 2), "edge", vertex_count)


def _indices(table: Array, noun: str, vertex_count: int) -> Array:
    if table.dtype.kind == "f" and not np.array_equal(table, np.floor(table)):
        raise ValueError(f"{noun}s must hold whole vertex indices")
    if table.size and (table.min() < 0 or table.max() >= vertex_count):
        row, column = np.argwhere((table < 0) | (table >= vertex_count))[0]
        raise ValueError(f"{noun} {row} has the index {table[row, column]}, out of range for {vertex_count} vertices")
    return table if table.dtype in (np.int32, np.int64) else table.astype(np.intp)


def _table(values: ArrayLike, name: str, width: int = 3) -> Array:
    try:
        table = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be rows of {width} numbers each") from None
    if table.size == 0:
        return np.empty((0, width))
    if table.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be numbers, not {table.dtype}")
    if table.ndim != 2 or table.shape[1] != width:
        raise ValueError(f"{name} must have the shape (n, {width}), not {table.shape}")
    return table
