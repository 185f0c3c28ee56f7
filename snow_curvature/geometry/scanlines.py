"""Scanline rasterization: the points of a whole-numbered lattice that lie in triangles."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import Array, expand_runs

_BATCH = 1 << 18


class Hits(NamedTuple):
    face: Array
    x: Array
    y: Array


def row_crossings(corners: Array, row: Array) -> tuple[Array, Array]:
    """Return the x at which each row enters and leaves its triangle, given as [triangle, corner, x or y].

    Neighbours get the very same number for their shared edge.
    """
    return _crossings(_by_height(corners), row)


def _by_height(corners: Array) -> Array:
    """Return the triangles, [triangle, corner, x or y], as [bottom, middle or top, x or y, triangle]."""
    a, b, c = np.ascontiguousarray(corners.transpose(1, 2, 0))
    a, b = np.where(b[1] < a[1], (b, a), (a, b))  # three swaps are several times as fast as sorting
    b, c = np.where(c[1] < b[1], (c, b), (b, c))
    return np.array([*np.where(b[1] < a[1], (b, a), (a, b)), c])


def _crossings(ordered: Array, row: Array) -> tuple[Array, Array]:
    bottom, middle, top = ordered

    def crossing(low: Array, high: Array) -> Array:
        return low[0] + (row - low[1]) / (high[1] - low[1]) * (high[0] - low[0])

    is_below = row < middle[1]
    one, other = crossing(bottom, top), crossing(np.where(is_below, bottom, middle), np.where(is_below, middle, top))
    return np.minimum(one, other), np.maximum(one, other)


def rasterized_points(corners: Array, low: Array, high: Array) -> Iterator[Hits]:
    """Yield, in batches, each lattice point from `low` up to `high` with each triangle that it lies in.

    `corners` is [x or y, corner, triangle]. A point on a shared edge belongs to only one of the two triangles.
    """
    first = np.maximum(np.ceil(corners.min(axis=1)), np.ceil(low)[:, None])
    last = np.minimum(np.ceil(corners.max(axis=1)), np.ceil(high)[:, None])
    faces = np.flatnonzero((last > first).all(axis=0))
    first, last = first[:, faces].astype(np.intp), last[:, faces].astype(np.intp)
    ordered = np.ascontiguousarray(_by_height(corners[:, :, faces].T))
    for some in _batches(last[1] - first[1]):
        run, row = expand_runs(first[1, some], last[1, some] - first[1, some])
        run += some.start
        face = faces[run]
        sides = _crossings(ordered.take(run, axis=2), row)
        start, stop = (np.ceil(side).clip(first[0, run], last[0, run]).astype(np.intp) for side in sides)
        for rows in _batches(stop - start):
            span, x = expand_runs(start[rows], stop[rows] - start[rows])
            yield Hits(face[rows][span], x, row[rows][span])


def _batches(counts: Array) -> Iterator[slice]:
    batch = np.cumsum(counts, dtype=np.int64) // _BATCH
    ends = [0, *(np.flatnonzero(np.diff(batch)) + 1), len(counts)] if len(counts) else []
    return (slice(start, stop) for start, stop in pairwise(ends))
