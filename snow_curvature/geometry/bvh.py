"""A bounding volume hierarchy (BVH) by median split, stored as an implicit, complete binary tree.

Node 1 is the root, and node n has the children 2n and 2n + 1.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Array
from .steps import Progress, Steps

_LATTICE_STEPS = 32_000  # across a mesh; nearer to 2¹⁵, the bits of a packed box would be those of a NaN


class BvhLayout(NamedTuple):
    """A BVH's topology, without its boxes. While the items move only a little, it can be refitted and kept."""

    order: Array  # the items, leaf by leaf; some are repeated to fill all leaves alike
    axes: Array  # per inner node: along which its first child lies before its second

    @property
    def leaf_count(self) -> int:
        return len(self.axes)

    @property
    def leaf_size(self) -> int:
        return len(self.order) // self.leaf_count


def median_split(centres: Array, most_per_leaf: int) -> Steps[BvhLayout]:
    """Return a BVH's layout for items with these `centres`, which are [axis, item].

    Each node is split at the median of its longest axis, a whole level at a time.
    """
    count = centres.shape[1]
    depth = ((count - 1) // most_per_leaf).bit_length()
    total = -(-count >> depth) << depth
    order, axes = np.arange(total, dtype=np.int64) * count // total, [np.zeros(1, np.intp)]
    centres = centres.take(order, axis=1)
    for level in range(depth):
        yield Progress("Sorting triangles", level / depth)
        nodes, size = np.arange(1 << level), total >> level
        grouped = centres.reshape(3, -1, size)
        sample = np.ascontiguousarray(grouped[..., :: size // 12 + 1].transpose(2, 0, 1))
        axes.append(np.ptp(sample, axis=0).argmax(axis=0))
        moves = (np.argpartition(grouped[axes[-1], nodes], size // 2, axis=1) + size * nodes[:, None]).ravel()
        centres, order = centres.take(moves, axis=1), order.take(moves)
    return BvhLayout(order, np.concatenate(axes))


def node_boxes(bvh: BvhLayout, lows: Array, highs: Array) -> Array:
    """Fit the BVH's boxes to those of its items, which come as [item in `bvh.order`, xyz].

    Returns [node, low or high, 4]: xyz, and in the low corner's last place the node's split axis.
    """
    leaves = bvh.leaf_count
    nodes = np.zeros((2 * leaves, 2, 4), np.float32)
    for side, ends, extreme in ((0, lows, np.minimum), (1, highs, np.maximum)):
        level = ends[:: bvh.leaf_size]
        for item in range(1, bvh.leaf_size):
            level = extreme(level, ends[item :: bvh.leaf_size])
        while len(level):
            nodes[len(level) : 2 * len(level), side, :3] = level
            level = extreme(level[:-1:2], level[1::2])
    nodes[:leaves, 0, 3] = bvh.axes
    return nodes


def packed_nodes(nodes: Array) -> Array:
    """Return the result of `node_boxes` at half the size, with each box rounded outwards to a lattice.

    The rows are the lattice's origin, its spacing, the nodes from 1 on, and one that makes their number even. A node's
    xyz hold, as bits, 15 for its low end and above those 15 for its high end. Its last place is the split axis.
    """
    low, high = nodes[1, :, :3]
    spacing = np.maximum(high - low, max(1e-6 * (high - low).max(), 1e-20)) / np.float32(_LATTICE_STEPS)
    steps = ((nodes[1:, :, :3] - low) / spacing).astype(np.int32)
    rows = np.zeros((len(nodes) + 2, 4), np.float32)
    rows[0, :3], rows[1, :3], rows[2:-1, 3] = low, spacing, nodes[1:, 0, 3]
    # A step to spare covers rounding. Bit 30 keeps the floats from being denormal, which a GPU may flush to zero.
    rows.view(np.int32)[2:-1, :3] = np.maximum(steps[:, 0] - 1, 0) | (steps[:, 1] + 2) << 15 | 1 << 30
    return rows
