"""Vertices that are listed in no order, renumbered as the triangles use them. Then the processor's cache holds them."""

from typing import NamedTuple

import numpy as np

from ..arrays import BLOCK, Array, blocks, mask_of
from .repairing import Repair

_FEWEST = 250_000  # vertices; fewer fit the cache in any order
_SAMPLE = 1024  # triangles in a row


class Ordering(NamedTuple):
    triangles: Array
    origin: Array  # per new number: the input's
    slot: Array  # and the reverse

    def followed_by(self, repair: Repair | None) -> Repair:
        if repair is None:
            return Repair(self.triangles, self.origin, self.slot, None, np.empty((0, 3), np.intp))
        origin, splitters = self.origin[repair.origin], self.origin[repair.splitters]
        return Repair(repair.triangles, origin, repair.slot[self.slot], repair.corners, splitters)


def local_order(triangles: Array, count: int) -> Ordering | None:
    """None if the order is good already, or if the triangles have none to give."""
    some = triangles[len(triangles) // 2 :][:_SAMPLE]
    used = np.unique(some)
    if count < _FEWEST or len(used) > 2 * len(some) or len(np.unique(used >> 3)) < 0.9 * len(used):
        return None
    last_use = np.full(count, -1, np.int32)
    for block in blocks(len(triangles), 2 * BLOCK):
        last_use[triangles[block].ravel()] = np.arange(3 * block.start, 3 * block.stop, dtype=np.int32)
    is_last = mask_of(last_use[last_use >= 0], triangles.size)
    origin = np.concatenate([triangles.take(np.flatnonzero(is_last)), np.flatnonzero(last_use < 0)])
    slot = np.empty(count, np.int32)
    slot[origin] = np.arange(count, dtype=np.int32)
    renumbered = np.empty(triangles.shape, np.int32)
    for block in blocks(len(triangles), 2 * BLOCK):
        slot.take(triangles[block], out=renumbered[block], mode="clip")
    return Ordering(renumbered, origin, slot)
