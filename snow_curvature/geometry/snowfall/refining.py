"""Splitting triangles until their edges are short enough. The surface keeps its shape."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, edge_keys, expand_runs, length

_SLIVER = 4  # times its shortest side, from which a triangle is cut across; halving its sides would triple it each time
_MOST_RUNGS = 1024
_MOST_ROUNDS = 24  # where the wanted length jumps, ever thinner triangles could be split off without end


class Triangles(NamedTuple):
    corners: Array  # [corner, triangle]
    values: Array  # [row, vertex]: the position in the first three rows, and then whatever is to be interpolated


def refined(
    mesh: Triangles, longest_at: Callable[[Array], Array], within: Array | None = None
) -> tuple[Triangles, Array]:
    """Halve the edges until none exceeds `longest_at` its middle. Returns the mesh, and an old ancestor of each vertex.

    Triangles that miss the box `within`, [low or high, x or y], are dropped. What becomes of a triangle depends on it
    alone, and neighbours split their shared edge alike.
    """
    corners, values = mesh
    finished, root = [], np.arange(values.shape[1])
    for _ in range(_MOST_ROUNDS):
        if within is not None:
            x, y = values[:2, corners]
            is_near = (x.max(axis=0) >= within[0, 0]) & (x.min(axis=0) <= within[1, 0])
            corners = corners[:, is_near & (y.max(axis=0) >= within[0, 1]) & (y.min(axis=0) <= within[1, 1])]
        start, end = values[:3, corners], values[:3, corners[NEXT]]
        is_long = length(end - start) > longest_at(((start + end) / 2).reshape(3, -1)).reshape(3, -1)
        is_split = is_long.any(axis=0)
        finished.append(corners[:, ~is_split])
        corners, is_long, count = corners[:, is_split], is_long[:, is_split], values.shape[1]
        edges, number = np.unique(edge_keys(corners, corners[NEXT], count)[is_long], return_inverse=True)
        middles = np.full(corners.shape, -1)
        middles[is_long] = count + number
        values = np.hstack([values, (values[:, edges // count] + values[:, edges % count]) / 2])
        corners, root = _split(corners, middles), np.append(root, root[edges // count])
        if not corners.size:
            break
    return Triangles(np.hstack([corners, *finished]), values), root


def _split(corners: Array, middles: Array) -> Array:
    """Return the two, three or four parts of each triangle. A side that stays whole has the middle −1."""
    first = ((middles >= 0) & (np.roll(middles, 1, axis=0) < 0)).argmax(axis=0)
    turned = (np.arange(3)[:, None] + first) % 3
    (a, b, c), (ab, bc, ca) = (np.take_along_axis(rows, turned, 0) for rows in (corners, middles))
    parts = (
        ((a, ab, c), ca < 0),
        ((ab, b, c), bc < 0),
        ((ab, b, bc), bc >= 0),
        ((ab, bc, c), (bc >= 0) & (ca < 0)),
        *((part, ca >= 0) for part in ((a, ab, ca), (bc, c, ca), (ab, bc, ca))),
    )
    return np.hstack([np.array(part)[:, mask] for part, mask in parts])


def without_slivers(mesh: Triangles, longest: float) -> Triangles:
    """Return the mesh with each long, thin triangle, as of a rope or a rail, cut across like a ladder.

    The pieces are no shorter than they are wide. Such a cut may end in the middle of a neighbour's side.
    """
    corners, values = mesh
    sides = length(values[:3, corners[NEXT]] - values[:3, corners])
    is_sliver = sides.max(axis=0, initial=0) > np.maximum(_SLIVER * sides.min(axis=0, initial=np.inf), longest)
    sides = sides[:, is_sliver]
    b, c, tip = np.take_along_axis(corners[:, is_sliver], (np.arange(3)[:, None] + sides.argmin(axis=0)) % 3, 0)
    steps = np.minimum(sides.max(axis=0) / np.maximum(sides.min(axis=0), longest), _MOST_RUNGS)
    steps = (2 ** np.ceil(np.log2(steps))).astype(np.intp)
    sliver, step = expand_runs(np.zeros_like(steps), steps)

    # A point on a side is named by the side and its place along it, so that neighbours share it.
    start, end = np.tile(tip[sliver], 4), np.hstack([b[sliver], b[sliver], c[sliver], c[sliver]])
    along = np.hstack([step, step + 1, step + 1, step]) * np.tile(_MOST_RUNGS // steps[sliver], 4)
    keys = edge_keys(start, end, values.shape[1]) * _MOST_RUNGS + np.where(start < end, along, _MOST_RUNGS - along)
    inner = np.flatnonzero(along % _MOST_RUNGS)
    _, first, number = np.unique(keys[inner], return_index=True, return_inverse=True)
    points, new = np.where(along > 0, end, start), inner[first]
    points[inner] = values.shape[1] + number
    added = values[:, start[new]] + (values[:, end[new]] - values[:, start[new]]) * (along[new] / _MOST_RUNGS)
    quads = points.reshape(4, -1)
    rungs = [quads[:3], quads[[0, 2, 3]][:, step > 0]]
    return Triangles(np.hstack([corners[:, ~is_sliver], *rungs]), np.hstack([values, added]))
