"""Splitting triangles until their edges are short enough. The surface keeps its shape."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, PREVIOUS, Array, blocks, edge_keys, expand_runs, length, mask_of
from ..steps import Progress, Steps, finish

_SLIVER = 4  # times its shortest side, from which a triangle is cut across; halving its sides would triple it each time
_MOST_RUNGS = 1024
_MOST_ROUNDS = 24  # where the wanted length jumps, ever thinner triangles could be split off without end


class Triangles(NamedTuple):
    corners: Array  # [corner, triangle]
    values: Array  # [row, vertex]: the position in the first three rows, and then whatever is to be interpolated

    def compacted(self) -> "Triangles":
        """Return the mesh without the vertices that no triangle uses."""
        is_used = mask_of(self.corners, self.values.shape[1])
        if is_used.all():
            return self
        return Triangles((np.cumsum(is_used) - 1).take(self.corners), self.values.compress(is_used, axis=1))


def refined(
    mesh: Triangles, longest_at: Callable[[Array], Array], within: Array | None = None
) -> tuple[Triangles, Array]:
    """Halve the edges until none exceeds `longest_at` its middle. Returns the mesh, and an old ancestor of each vertex.

    Triangles that miss the box `within`, [low or high, x or y], are dropped. What becomes of a triangle depends on it
    alone, and neighbours split their shared edge alike.
    """
    return finish(refinement(mesh, longest_at, within))


def refinement(
    mesh: Triangles, longest_at: Callable[[Array], Array], within: Array | None = None
) -> Steps[tuple[Triangles, Array]]:
    """Do the work of `refined` in steps."""
    corners, places = np.ascontiguousarray(mesh.corners), mesh.values[:3]
    finished, halved = [], []
    for _ in range(_MOST_ROUNDS):
        yield Progress("Refining")
        if within is not None:
            x, y = places[:2].take(corners, axis=1)
            is_near = (x.max(axis=0) >= within[0, 0]) & (x.min(axis=0) <= within[1, 0])
            corners = corners[:, is_near & (y.max(axis=0) >= within[0, 1]) & (y.min(axis=0) <= within[1, 1])]
        places, is_long = np.ascontiguousarray(places), np.empty(corners.shape, bool)
        for block in blocks(corners.shape[1]):
            start = places.take(corners[:, block], axis=1)
            end = start.take(NEXT, axis=1)
            is_long[:, block] = length(end - start) > longest_at(((start + end) / 2).reshape(3, -1)).reshape(3, -1)
        is_split, count = is_long.any(axis=0), places.shape[1]
        finished.append(corners.compress(~is_split, axis=1))
        corners, long = corners.compress(is_split, axis=1), np.flatnonzero(is_long.compress(is_split, axis=1))
        keys = edge_keys(corners.take(long), corners[NEXT].take(long), count)
        edges, number = np.unique(keys, return_inverse=True)
        middles = np.full(corners.shape, -1)
        middles.ravel()[long] = count + number
        halved.append((one := edges // count, other := edges - one * count))
        places = np.hstack([places, (places.take(one, axis=1) + places.take(other, axis=1)) / 2])
        if not (corners := _split(corners, middles)).size:
            break

    count, root = mesh.values.shape[1], np.arange(places.shape[1])
    values = np.empty((len(mesh.values), len(root)), places.dtype)
    values[:3], values[3:, :count] = places, mesh.values[3:]
    for one, other in halved:
        yield Progress("Refining")
        new = slice(count, count := count + len(one))
        root[new] = root.take(one)
        for row in values[3:]:
            row[new] = (row.take(one) + row.take(other)) / 2
    return Triangles(np.hstack([corners, *finished]), values), root


def _split(corners: Array, middles: Array) -> Array:
    """Return the two, three or four parts of each triangle. A side that stays whole has the middle −1."""
    is_cut, count = middles >= 0, corners.shape[1]
    first = (is_cut[1] & ~is_cut[0]) + 2 * (is_cut[2] & ~is_cut[1])
    turned = np.array([np.arange(3), NEXT, PREVIOUS]).take(first, axis=1) * count + np.arange(count)
    (a, b, c), (ab, bc, ca) = corners.take(turned), middles.take(turned)
    parts = (
        ((a, ab, c), ca < 0),
        ((ab, b, c), bc < 0),
        ((ab, b, bc), bc >= 0),
        ((ab, bc, c), (bc >= 0) & (ca < 0)),
        *((part, ca >= 0) for part in ((a, ab, ca), (bc, c, ca), (ab, bc, ca))),
    )
    return np.hstack([np.array(part).compress(mask, axis=1) for part, mask in parts])


def without_slivers(mesh: Triangles, longest: float) -> Triangles:
    """Return the mesh with each long, thin triangle, as of a rope or a rail, cut across like a ladder.

    The pieces are no shorter than they are wide. Such a cut may end in the middle of a neighbour's side.
    """
    corners, values = mesh
    sides = length(values[:3].take(corners[NEXT], axis=1) - values[:3].take(corners, axis=1))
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
    one, other = values.take(start[new], axis=1), values.take(end[new], axis=1)
    added = one + (other - one) * (along[new] / _MOST_RUNGS)
    quads = points.reshape(4, -1)
    rungs = [quads[:3], quads[[0, 2, 3]][:, step > 0]]
    return Triangles(np.hstack([corners.compress(~is_sliver, axis=1), *rungs]), np.hstack([values, added]))
