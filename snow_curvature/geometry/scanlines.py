"""Scanline rasterization: the points of a whole-numbered lattice that lie in triangles."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .arrays import BLOCK, Array, blocks, expand_runs

_BATCH = 1 << 15  # rows or points whose temporaries still fit the processor's cache


class Hits(NamedTuple):
    face: Array
    x: Array
    y: Array


class Spans(NamedTuple):
    """The points of a row that lie in a triangle, from `start` up to `stop`. The faces are in rising order."""

    face: Array
    row: Array
    start: Array
    stop: Array


def row_crossings(corners: Array, row: Array) -> tuple[Array, Array]:
    """Return the x at which each row enters and leaves its triangle, given as [triangle, corner, x or y].

    Neighbours get the very same number for their shared edge.
    """
    triangle = np.arange(len(corners))
    return _crossings(_sides(np.ascontiguousarray(corners.T), triangle), triangle, row)


def _sides(corners: Array, faces: Array) -> Array:
    """Return these triangles' sides, as [the long, the lower or the upper side; triangle; x, y, width or height]."""
    a, b, c = corners[1].take(faces, axis=1)
    ab, ac, bc = ((one > other).view(np.int8) for one, other in ((a, b), (a, c), (b, c)))
    # Counting is several times as fast as sorting or choosing.
    bottom, top = (ab & (1 - bc)) + 2 * (ac & bc), ((1 - ab) & bc) + 2 * (1 - (ac | bc))
    order = np.array([bottom, bottom, 3 - bottom - top, top], np.intp) * corners.shape[2] + faces
    sides = np.empty((3, len(faces), 4), corners.dtype)
    for axis in range(2):
        ordered = corners[axis].take(order)
        sides[..., axis], sides[..., 2 + axis] = ordered[:3], ordered[[3, 2, 3]] - ordered[:3]
    return sides


def _crossings(sides: Array, triangle: Array, row: Array) -> tuple[Array, Array]:
    def crossing(side: Array) -> Array:
        x, y, width, height = sides.reshape(-1, 4).take(side, axis=0).T
        return x + (row - y) / height * width

    short = 1 + (row >= sides.ravel().take(4 * (triangle + 2 * sides.shape[1]) + 1))
    one, other = crossing(triangle), crossing(triangle + sides.shape[1] * short.astype(np.intp))
    return np.minimum(one, other), np.maximum(one, other)


def rasterized_spans(corners: Array, low: Array, high: Array) -> Iterator[Spans]:
    """Yield, in batches, the lattice points from `low` up to `high` that lie in each triangle. Some spans are empty.

    `corners` is [x or y, corner, triangle]. A point on a shared edge belongs to only one of the two triangles.
    """
    low, high = (np.ceil(side).astype(corners.dtype)[:, None] for side in (low, high))
    for block in blocks(corners.shape[2], 2 * BLOCK):
        part = np.ascontiguousarray(corners[:, :, block])
        first, last = np.maximum(np.ceil(part.min(axis=1)), low), np.minimum(np.ceil(part.max(axis=1)), high)
        faces = np.flatnonzero((last > first).all(axis=0))
        (left, front), (right, back), sides = first.take(faces, axis=1), last.take(faces, axis=1), _sides(part, faces)
        front, counts = front.astype(np.intp), (back - front).astype(np.intp)
        for some in _batches(counts):
            run, row = expand_runs(front[some], counts[some])
            run += some.start
            least, most = left.take(run), right.take(run)
            start, stop = (
                np.minimum(np.maximum(np.ceil(side), least), most).astype(np.intp)
                for side in _crossings(sides, run, row.astype(part.dtype))
            )
            yield Spans(faces.take(run) + block.start, row, start, stop)


def points_of(spans: Spans) -> Iterator[Hits]:
    """Yield the spans' points in batches, of which none is empty."""
    face, row, start, stop = spans
    counts = stop - start
    for some in _batches(counts):
        span, x = expand_runs(start[some], counts[some])
        if len(span):
            yield Hits(face[some].take(span), x, row[some].take(span))


def rasterized_points(corners: Array, low: Array, high: Array) -> Iterator[Hits]:
    """Yield, in batches, each point of `rasterized_spans` with its triangle."""
    for spans in rasterized_spans(corners, low, high):
        yield from points_of(spans)


def _batches(counts: Array) -> Iterator[slice]:
    totals = np.cumsum(counts, dtype=np.int64)
    cuts = np.searchsorted(totals, np.arange(_BATCH, totals[-1] if len(totals) else 0, _BATCH))
    ends = sorted({0, *cuts.tolist(), len(counts)})
    return (slice(start, stop) for start, stop in pairwise(ends))
