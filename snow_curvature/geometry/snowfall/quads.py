"""The quad mesh over a sheet's nodes: its faces, its boundary, and Laplacian smoothing along its edges.

Quads are [corner, face], anticlockwise from above, and a triangle repeats its last corner. Edges are [end, edge].
"""

import numpy as np

from ..arrays import Array, edge_keys, mask_of, run_starts, sums_by, unit
from .sheets import Sheet

_NORMAL_SMOOTHING = (0.5,)  # more steps hide the grid's stairs better, and blunt real corners


def sheet_quads(sheet: Sheet, is_rim: Array) -> Array:
    """Return a quad for every four linked nodes and a triangle for every three, unless all are on the rim."""
    links, has, own = sheet.links, sheet.is_linked, np.arange(len(sheet))
    found = []
    for turn in range(4):
        ahead, left, back = turn, (turn + 1) % 4, (turn + 2) % 4
        a, b = links[ahead], links[left]
        c, has_both = links[left, a], has[ahead] & has[left]
        is_closed = has[left, a] & has[ahead, b] & (links[ahead, b] == c)
        is_open_on_one_side = has[left, a] & ~has[ahead, b] & ~has[back, c]
        found.append(np.array([own, a, c, b])[:, has_both & ((is_closed & (turn == 0)) | is_open_on_one_side)])
        found.append(np.array([own, a, b, b])[:, has_both & ~has[left, a] & ~has[ahead, b]])
    quads = np.hstack(found)
    return quads[:, ~is_rim[quads].all(axis=0)]


def half_edges(quads: Array) -> Array:
    """Return the directed edges of every face, so an edge between two faces comes twice."""
    edges = np.array([quads.ravel(), np.roll(quads, -1, axis=0).ravel()])
    return edges[:, edges[0] != edges[1]]


def boundary_edges(quads: Array, count: int) -> Array:
    """Return the edges that have only one face, which lies on their left. `count` is the number of vertices."""
    is_inner = np.bincount(quads[:, quads[2] != quads[3]].ravel(), minlength=count) == 4
    edges = half_edges(quads[:, ~is_inner[quads].all(axis=0)])
    edges = edges[:, ~is_inner[edges].any(axis=0)]
    keys = edge_keys(edges[0], edges[1], count)
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    return edges[:, order[starts & np.roll(starts, -1)]]


def laplacian_smoothed(edges: Array, rows: Array, rates: tuple[float, ...], freedom: Array | None = None) -> Array:
    """Return `rows`, [row, vertex], after one step of uniform Laplacian smoothing along `edges` for each rate.

    A step moves each value towards its neighbours' mean, by the rate times the vertex's `freedom` (0 to 1). Negative
    rates in between undo the shrinking, which is Taubin smoothing (Taubin 1995, "A Signal Processing Approach to Fair
    Surface Design").
    """
    is_used = mask_of(edges, rows.shape[1])
    used, (one, other) = np.flatnonzero(is_used), (np.cumsum(is_used) - 1).take(np.hstack([edges, edges[::-1]]))
    part, degree, rows = rows[:, used], np.bincount(one), rows.copy()
    freedom = np.ones(1) if freedom is None else freedom[used]
    for rate in rates if len(used) else ():
        part = part + rate * freedom * (sums_by(one, (row.take(other) for row in part)) / degree - part)
    rows[:, used] = part
    return rows


def outward_normals(places: Array, boundary: Array) -> Array:
    """Return level unit vectors, [axis, vertex], that point out of the boundary. Other vertices get zero."""
    x, y = places[:2, boundary[1]] - places[:2, boundary[0]]
    sums = sums_by(boundary.ravel(), np.tile([y, -x, 0 * x], 2), places.shape[1])
    return unit(laplacian_smoothed(boundary, sums, _NORMAL_SMOOTHING))
