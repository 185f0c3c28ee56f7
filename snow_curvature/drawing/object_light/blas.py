"""The bottom-level acceleration structure (BLAS): one mesh's BVH and triangles, shared by all its instances."""

from itertools import product
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array, cross, dot
from ...geometry.bvh import BvhLayout, median_split, node_boxes, packed_nodes
from ...geometry.micromaps import hole_words
from ...geometry.steps import Progress, Steps
from ...scene.cache.shapes import Shape

_MOST_PER_LEAF = 2
_MOST_PARTS = 16
_BOXES_FOR_PARTS = 4096


class Blas(NamedTuple):
    shape: Shape
    bvh: BvhLayout
    texels: Array  # its BVH's packed nodes, then three for each triangle: its corners, with its micromap
    net_area: Array  # the sum of the triangles' area vectors
    gross_area: Array  # the same without their signs
    outside: int  # 1 if it is closed and faces outwards, -1 if it faces inwards, 0 if it is open
    parts: Array  # [part, corner, axis]: boxes around its pieces that lie well apart, as in a joined village


def build_blas(shape: Shape, earlier: Blas | None) -> Steps[Blas]:
    """Return the shape's BLAS. If `earlier` has nearly the same triangles, its BVH is refitted and not rebuilt."""
    if earlier and earlier.shape is shape:
        return earlier
    yield Progress("Sorting triangles")
    rows = np.ascontiguousarray(shape.vertices.T - shape.box.mean(axis=0).astype(np.float32)[:, None])
    a, b, c = (rows.take(corner, axis=1) for corner in shape.triangles.T)
    areas = cross(b - a, c - a) / 2
    outside = int(np.sign(dot(areas, a).sum(dtype=float))) if _is_closed(shape) else 0
    if earlier and earlier.shape.is_like(shape):
        bvh = earlier.bvh
    else:
        bvh = yield from median_split(a + b + c, _MOST_PER_LEAF)
    yield Progress("Sorting triangles", 1)
    padded = np.pad(shape.vertices, ((0, 0), (0, 1)))
    corners = padded.take(shape.triangles.take(bvh.order, axis=0), axis=0)
    if shape.cutouts:
        corners[..., 3] = hole_words(shape.cutouts).take(bvh.order, axis=0)
    a, b, c = corners[..., :3].transpose(1, 0, 2)
    nodes = node_boxes(bvh, np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c))
    # An even length keeps the next mesh's start even, which a float holds exactly up to 2²⁵.
    padding = np.zeros((3 * len(corners) % 2, 4), np.float32)
    texels = np.concatenate([packed_nodes(nodes), corners.reshape(-1, 4), padding])
    net_area, gross_area = areas.sum(axis=1, dtype=float), np.abs(areas).sum(axis=1, dtype=float)
    some = corners[:: len(corners) // _BOXES_FOR_PARTS + 1, :, :3].astype(float)
    return Blas(shape, bvh, texels, net_area, gross_area, outside, _parts(some.min(axis=1), some.max(axis=1)))


def _parts(lows: Array, highs: Array) -> Array:
    """Cluster boxes, given as [box, axis], wherever a wide gap runs through a whole group.

    Returns the clusters' bounding boxes as [cluster, corner, axis].
    """
    waiting = [np.arange(len(lows))]
    boxes: list[object] = []
    while waiting:
        group = waiting.pop(0)
        low, high = lows[group].min(axis=0), highs[group].max(axis=0)
        order = group[np.argsort(lows[group], axis=0)]
        reached = np.maximum.accumulate(np.take_along_axis(highs, order, 0))
        gaps = np.take_along_axis(lows, order, 0)[1:] - reached[:-1]
        if gaps.max(initial=0) > 0.05 * (high - low).max() and len(waiting) + len(boxes) + 1 < _MOST_PARTS:
            last, axis = np.unravel_index(gaps.argmax(), gaps.shape)
            waiting += np.split(order[:, axis], [last + 1])
        else:
            boxes.append(list(product(*zip(low, high, strict=True))))
    return np.array(boxes)


def _is_closed(shape: Shape) -> bool:
    """Return whether the mesh is watertight: every edge is also run the other way.

    Vertices are hashed by position, so seams do not matter.
    """
    bits = (shape.vertices + np.float32(0)).view(np.uint32).astype(np.uint64)  # adding turns −0 into 0
    keys = bits @ np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)
    starts = keys.take(shape.triangles.T)
    mixed = starts ^ (starts >> np.uint64(29))
    return not (np.roll(starts, 1, axis=0) * mixed - starts * np.roll(mixed, 1, axis=0)).sum()
