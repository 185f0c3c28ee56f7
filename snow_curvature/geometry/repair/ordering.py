"""Renumbering vertices in the order in which the triangles use them, so that the processor's cache holds them."""

from typing import NamedTuple

import numpy as np

from ..arrays import BLOCK, Array, blocks, zeros
from .repairing import Repair

_FEWEST = 40_000  # vertices; fewer fit the cache in any order
_LEFT_OVER = 0.02  # the share of the vertices that may keep their order, at the end
_HUGE_PAGE = 1 << 19  # 32-bit numbers
_SAMPLE = 1024  # triangles in a row


class Ordering(NamedTuple):
    triangles: Array
    origin: Array  # per new number: the input's
    slot: Array  # and the reverse

    def followed_by(self, repair: Repair | None) -> Repair:
        if repair is None:
            return Repair(self.triangles, self.origin, self.slot, None, self.triangles[:0], self.triangles[:0])
        origin, splitters = self.origin[repair.origin], self.origin[repair.splitters]
        return Repair(
            repair.triangles,
            origin,
            repair.slot[self.slot],
            repair.corners,
            splitters,
            self.origin[repair.without_area],
        )


def local_order(triangles: Array, count: int) -> Ordering | None:
    """Return a numbering with better cache locality. None if it is good already, or the triangles are shuffled too."""
    some = triangles[len(triangles) // 2 :][:_SAMPLE]
    used = np.unique(some)
    if count < _FEWEST or len(used) > 2 * len(some) or len(np.unique(used >> 3)) < 0.9 * len(used):
        return None
    # One of each vertex's corners. Cut from a larger array, it gets huge memory pages, which halves random access.
    use = np.empty(count + 2 * _HUGE_PAGE, np.int32)[_HUGE_PAGE:-_HUGE_PAGE]
    use.fill(-1)
    for corner in range(3):
        for block in blocks(len(triangles), 2 * BLOCK):
            places = np.arange(3 * block.start + corner, 3 * block.stop, 3, dtype=np.int32)
            use[triangles[block, corner].astype(np.intp)] = places
        left_over = np.flatnonzero(use < 0)
        if len(left_over) < _LEFT_OVER * count:
            break
    is_chosen = zeros(triangles.size + 1, bool)  # the last entry is for those left over
    for block in blocks(count, 2 * BLOCK):
        is_chosen[use[block].astype(np.intp)] = True
    origin, slot, corners, done = np.empty(count, np.intp), use, triangles.ravel(), 0
    for block in blocks(len(corners), 8 * BLOCK):
        found = corners[block].take(np.flatnonzero(is_chosen[block]), mode="wrap")
        origin[done : done + len(found)] = found
        done += len(found)
    origin[done:] = left_over
    for block in blocks(count, 2 * BLOCK):
        slot[origin[block]] = np.arange(block.start, block.stop, dtype=np.int32)
    renumbered = np.empty(triangles.shape, np.int32)
    for block in blocks(len(triangles), 2 * BLOCK):
        slot.take(triangles[block], out=renumbered[block], mode="wrap")
    return Ordering(renumbered, origin, slot)
