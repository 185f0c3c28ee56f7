"""Cheap tests that tell where a mesh is not a closed, consistently wound surface. No edges are sorted."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks, corner_rows, scatter_add, scramble, zeros

_COUNT_BITS = 24


class Fans(NamedTuple):
    is_open: Array  # per vertex: the triangles around it do not close up
    valence: Array


def screen_fans(triangles: Array, vertex_count: int) -> Fans:
    """Return for each vertex whether its fan of triangles is open, and how many it has.

    In a closed fan each neighbour is once the next corner and once the previous one, so their hashes cancel.
    """
    totals = zeros(vertex_count, np.int64)
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        hashed = scramble(corners)
        hashed &= -1 << _COUNT_BITS  # the low bits count the triangles
        share = np.empty_like(hashed)
        for corner in range(3):
            np.subtract(hashed[corner - 2], hashed[corner - 1], out=share[corner])
        share += 1
        scatter_add(totals, corners, share)
    is_open = totals.view(np.uint64) >= 1 << _COUNT_BITS
    totals &= (1 << _COUNT_BITS) - 1
    return Fans(is_open, totals)
