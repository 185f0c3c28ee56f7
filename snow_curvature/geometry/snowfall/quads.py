"""The quad mesh over a sheet's nodes: its faces, its boundary, and Laplacian smoothing along its edges.

Quads are [corner, face], anticlockwise from above, and a triangle repeats its last corner. Edges are [end, edge].
"""

import numpy as np

from ..arrays import Array, edge_keys, mask_of, run_starts, sums_by, unit
from .sheets import Sheet

_NORMAL_SMOOTHING = (0.5,)  # more steps hide the grid's stairs better, and blunt real corners


def corner_mask(quads: Array) -> Array:
    """Return a mask, [face, corner], that leaves out the repeated corner of each triangle."""
    return np.column_stack([np.ones((quads.shape[1], 3), bool), quads[2] != quads[3]])


def sheet_quads(sheet: Sheet, is_rim: Array) -> Array:
    """Return a quad for every four linked nodes and a triangle for every three, unless all are on the rim."""
    links, has = sheet.links, sheet.is_linked
    found = []
    for turn in range(4):
        ahead, left, back = turn, (turn + 1) % 4, (turn + 2) % 4
        a, b = links[ahead], links[left]
        has_both, turns_left, turns_ahead = has[ahead] & has[left], has[left].take(a), has[ahead].take(b)
        c = b.take(a)
        is_quad = ~turns_ahead & ~has[back].take(c)  # it is open on one side
        if turn == 0:
            is_quad |= turns_ahead & (a.take(b) == c)
        for third, is_face in ((c, turns_left & is_quad), (b, ~turns_left & ~turns_ahead)):
            own = np.flatnonzero(has_both & is_face)
            found.append(np.array([own, a.take(own), third.take(own), b.take(own)]))
    quads = np.hstack(found)
    return quads.compress(~is_rim.take(quads).all(axis=0), axis=1)


def half_edges(quads: Array) -> Array:
    """Return the directed edges of every face, so an edge between two faces comes twice."""
    edges = np.array([quads.ravel(), np.roll(quads, -1, axis=0).ravel()])
    return edges.compress(edges[0] != edges[1], axis=1)


def boundary_edges(quads: Array, count: int) -> Array:
    """Return the edges that have only one face, which lies on their left. `count` is the number of vertices."""
    is_inner = np.bincount(quads.compress(quads[2] != quads[3], axis=1).ravel(), minlength=count) == 4
    edges = half_edges(quads.compress(~is_inner.take(quads).all(axis=0), axis=1))
    edges = edges.compress(~is_inner.take(edges).any(axis=0), axis=1)
    keys = edge_keys(edges[0], edges[1], count)
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    return edges.take(order[starts & np.roll(starts, -1)], axis=1)


def laplacian_smoothed(edges: Array, rows: Array, rates: tuple[float, ...], freedom: Array | None = None) -> Array:
    """Return `rows`, [row, vertex], after one step of uniform Laplacian smoothing along `edges` for each rate.

    A step moves each value towards its neighbours' mean, by the rate times the vertex's `freedom` (0 to 1). Negative
    rates in between undo the shrinking, which is Taubin smoothing (Taubin 1995, "A Signal Processing Approach to Fair
    Surface Design").
    """
    is_used = mask_of(edges, rows.shape[1])
    used, edges = np.flatnonzero(is_used), (np.cumsum(is_used) - 1).take(edges)
    one, other = edges.ravel(), edges[::-1].ravel()
    part, degree, rows = rows.take(used, axis=1), np.bincount(one), rows.copy()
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
