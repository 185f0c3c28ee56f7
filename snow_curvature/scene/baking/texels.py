"""Which point of a mesh each texel of its UV layout shows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import NEXT, PREVIOUS, Array, expand_runs
from ...geometry.scanlines import row_crossings

_BAND = 1 << 19  # texels, and rows of triangles, that are worked on at once
_MOST_CHECKED = 4000  # texels of a band that lie in a second triangle


class Texels(NamedTuple):
    numbers: Array  # counted row by row from the bottom
    faces: Array
    weights: Array  # barycentric, of the texel's centre


class Band(NamedTuple):
    shown: Texels  # each texel in a triangle, once
    hidden: Texels  # a sample of those where triangles overlap, with the triangle that lost
    overlap: int  # the number of texels that the sample stands for
    done: float  # the share of the image up to here


def rasterize(uvs: Array, size: int) -> Iterator[Band]:
    """Yield the texels in the triangles, band by band, by scanline rasterization.

    `uvs` is [triangle, corner, uv], and the image spans 0 … 1.
    """
    pixels = uvs.astype(float) * size - 0.5
    low, high = np.ceil(pixels.min(axis=1)).clip(0, size), np.ceil(pixels.max(axis=1)).clip(0, size)
    faces = np.flatnonzero((high > low).all(axis=1))
    first, last = low[faces, 1].astype(np.intp), high[faces, 1].astype(np.intp)
    # A layout that is stacked many times over has far more rows of triangles than texels.
    busiest = np.cumsum(np.bincount(first, minlength=size + 1) - np.bincount(last, minlength=size + 1)).max()
    height = max(_BAND // max(size, int(busiest)), 1)
    for bottom in range(0, size, height):
        top = min(bottom + height, size)
        start = np.maximum(first, bottom)
        face, row = expand_runs(start, np.maximum(np.minimum(last, top) - start, 0))
        if len(face):
            yield Band(*_band(pixels, faces[face], row, size), top / size)


def _band(pixels: Array, faces: Array, row: Array, size: int) -> tuple[Texels, Texels, int]:
    left, right = row_crossings(pixels[faces], row)
    start, stop = (row * size + np.ceil(side).clip(0, size).astype(np.intp) for side in (left, right))
    order = np.argsort(start, kind="stable")
    faces, start, stop = faces[order], start[order], stop[order]
    taken = np.append(0, np.maximum.accumulate(stop)[:-1]).clip(start, stop)
    run, index = expand_runs(taken, stop - taken)

    overlaps = np.cumsum(taken - start)
    marks = np.arange(0, overlaps[-1], overlaps[-1] // _MOST_CHECKED + 1, dtype=np.intp)
    loser = np.searchsorted(overlaps, marks, "right")
    return (
        _texels(pixels, faces, run, index, size),
        _texels(pixels, faces, loser, taken[loser] - overlaps[loser] + marks, size),
        int(overlaps[-1]),
    )


def _texels(pixels: Array, faces: Array, run: Array, index: Array, size: int) -> Texels:
    corners = pixels[faces]
    x, y = (corners - corners[:, :1]).transpose(2, 0, 1)
    per_x, per_y = y[:, NEXT] - y[:, PREVIOUS], x[:, PREVIOUS] - x[:, NEXT]
    area = x[:, 1:2] * y[:, 2:] - x[:, 2:] * y[:, 1:2]
    area[area == 0] = np.inf
    row, column = np.divmod(index, size)
    weights = (per_x / area).astype(np.float32).take(run, axis=0)
    weights *= (column - corners[:, 0, 0].take(run)).astype(np.float32)[:, None]
    weights += (per_y / area).astype(np.float32).take(run, axis=0) * (row - corners[:, 0, 1].take(run)).astype(
        np.float32
    )[:, None]
    weights[:, 0] += 1
    return Texels(index, faces.take(run), weights.clip(0, 1))


def grow_islands(pixels: Array, is_filled: Array, margin: int) -> Array:
    """Return the pixels, [row, column, channel], with the filled ones dilated by `margin` texels, against seams."""
    side = len(pixels) + 2
    is_empty, is_filled = np.pad(~is_filled, 1).ravel(), np.pad(is_filled, 1).ravel()
    pixels = np.pad(pixels, ((1, 1), (1, 1), (0, 0))).reshape(side * side, -1)
    around = np.array([-side - 1, -side, -side + 1, -1, 1, side - 1, side, side + 1], np.intp)
    front = np.flatnonzero(is_filled & np.logical_or.reduce([np.roll(is_empty, step) for step in around]))
    for _ in range(margin):
        reached = [front[:0]]
        for step in around:
            reached.append((front + step)[is_empty[front + step]])
            is_empty[reached[-1]] = False
        front = np.concatenate(reached)
        neighbours = front + around[:, None]
        known = is_filled[neighbours][..., None]
        pixels[front] = (pixels[neighbours] * known).sum(axis=0) / known.sum(axis=0)
        is_filled[front] = True
    return pixels.reshape(side, side, -1)[1:-1, 1:-1]
