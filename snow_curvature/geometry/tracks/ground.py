"""The snow that things can press into, and finding the layer of it that lies at a point."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array, blocks, cross, group, length, matches, ratio
from ..snowfall.cells import keys_under

_CULLING_CELLS = 256  # along the box of the points that are asked for
_LEAST_UPNESS = 0.3  # the cosine of the steepest slope that takes prints
_LAYER_SPACINGS = 4  # within which points above each other share one answer; more may miss a low bridge
_KNEE = 0.8  # of the sinkage, down to which a print is exact; more leaves less of a sole's relief
_POINTS_AT_ONCE = 1 << 16


@dataclass(frozen=True, eq=False)
class Sheet:
    """One mesh of snow, in the world."""

    vertices: Array  # [axis, vertex]
    rise: Array  # [axis, vertex]: from the surface under the snow up to the vertex
    triangles: Array  # [corner, triangle]
    depth: float
    least_print: float = 0.0  # the depth of the print of something that only rests on top

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """Each triangle's lowest and highest x and y, both as [x or y, triangle]."""
        a, b, c = (self.vertices[:2].take(corner, axis=1) for corner in self.triangles)
        return np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)

    def triangles_near(self, points: Array, margin: float = 0.0) -> Array:
        """Return the indices of the triangles that may come within the margin of a point, as seen from above.

        It counts the points under each triangle's box in a summed-area table.
        """
        low, high = points[:2].min(axis=1, keepdims=True), points[:2].max(axis=1, keepdims=True)
        index = np.flatnonzero(((self.boxes[0] <= high + margin) & (self.boxes[1] >= low - margin)).all(axis=0))
        cell = max(float((high - low).max()) / (_CULLING_CELLS - 1), np.finfo(np.float32).tiny)
        table = np.zeros((_CULLING_CELLS + 1,) * 2, np.int32)
        table[tuple(((points[:2] - low) / cell).astype(np.intp) + 1)] = 1
        table = table.cumsum(axis=0).cumsum(axis=1)
        (left, front), (right, back) = (
            ((end[:, index] + side * margin - low) / cell).clip(0, _CULLING_CELLS - 1).astype(np.intp) + (side > 0)
            for end, side in zip(self.boxes, (-1, 1), strict=True)
        )
        return index[table[right, back] - table[left, back] - table[right, front] + table[left, front] > 0]


class Layer(NamedTuple):
    """The snow at each of some points."""

    top: Array  # its z; −∞ where there is none
    thickness: Array
    sheet: Array  # the number of the sheet that it belongs to


def layer_at(sheets: list[Sheet], points: Array, reach: Array | float, spacing: float) -> Layer:
    """Return the layer of snow that is nearest to each point, [axis, point], straight above or below it.

    A layer that begins more than `reach` above the point is a roof, and does not count. The snow is sampled at this
    spacing, and taken for a plane in between.
    """
    count = points.shape[1]
    if not count:
        return Layer(np.zeros(0), np.zeros(0), np.zeros(0, np.intp))
    cells = np.floor((points - points.min(axis=1, keepdims=True)) / spacing).astype(np.int64)
    cells[2] //= _LAYER_SPACINGS
    sizes = cells.max(axis=1) + 1
    number, first = group((cells[0] * sizes[1] + cells[1]) * sizes[2] + cells[2])
    samples, reach = points[:, first].astype(float), np.broadcast_to(reach, count)[first]

    best = np.full(len(first), np.inf)
    planes, owner = np.zeros((4, len(first))), np.zeros(len(first), np.intp)
    planes[0] = -np.inf
    for sheet_number, sheet in enumerate(sheets):
        point, found = _planes_at(sheet, samples)
        top, floor, z = found[0], found[0] - found[1], samples[2, point]
        # Among layers that hold the point, the highest wins.
        distance = np.maximum(np.maximum(z - top, floor - z), 0) - 1e-6 * (top - z)
        usable = np.flatnonzero((floor - z <= reach[point]) & (distance < best[point]))
        usable = usable[np.argsort(-distance[usable])]  # so that the nearest is written last
        best[point[usable]], planes[:, point[usable]] = distance[usable], found[:, usable]
        owner[point[usable]] = sheet_number
    top, thickness, along_x, along_y = planes.take(number, axis=1)
    offset = points[:2] - samples[:2].take(number, axis=1)
    return Layer(top + along_x * offset[0] + along_y * offset[1], thickness, owner[number])


def _planes_at(sheet: Sheet, points: Array) -> tuple[Array, Array]:
    """Return each pair of a point and a triangle over or under it: the point's index, and four rows.

    They are the triangle's z there, the snow's thickness, and the slope along x and along y.
    """
    near = sheet.triangles_near(points)
    a, b, c = sheet.vertices[:, sheet.triangles[:, near]].transpose(1, 0, 2)
    normal = cross(b - a, c - a)
    is_level = np.abs(normal[2]) > _LEAST_UPNESS * length(normal)
    near, a, b, c, normal = (values[..., is_level] for values in (near, a, b, c, normal))
    buckets, thickness = _buckets(*(box[:, near] for box in sheet.boxes)), sheet.rise[2, sheet.triangles[:, near]]
    indices, planes = [np.zeros(0, np.intp)], [np.zeros((4, 0))]
    for some, (side, keys, listed) in product(blocks(points.shape[1], _POINTS_AT_ONCE), buckets):
        point, entry = matches(keys, keys_under(points[:2, some] / side))
        point, triangle = point + some.start, listed[entry]
        u, v, w = (corner[:2, triangle] - points[:2, point] for corner in (a, b, c))
        weights = np.array([one[0] * other[1] - one[1] * other[0] for one, other in ((v, w), (w, u), (u, v))])
        weights /= normal[2, triangle]
        inside = np.flatnonzero((weights > -1e-9).all(axis=0))
        weights, triangle = weights[:, inside], triangle[inside]
        top = weights[0] * a[2, triangle] + weights[1] * b[2, triangle] + weights[2] * c[2, triangle]
        slopes = -normal[:2, triangle] / normal[2, triangle]
        indices.append(point[inside])
        planes.append(np.vstack([top, (weights * thickness[:, triangle]).sum(axis=0), slopes]))
    return np.hstack(indices), np.hstack(planes)


def _buckets(low: Array, high: Array) -> list[tuple[float, Array, Array]]:
    """Return a hierarchical grid of boxes: for each size of cell, sorted keys of cells and the box in each."""
    levels, found = np.ceil(np.log2((high - low).max(axis=0, initial=0))), []
    for level in np.unique(levels):
        index, side = np.flatnonzero(levels == level), float(2.0**level)
        first, last = np.floor(low[:, index] / side), np.floor(high[:, index] / side)
        steps = [np.array(step)[:, None] for step in product((0, 1), repeat=2)]
        reached = [(first + step <= last).all(axis=0) for step in steps]
        keys = np.hstack([keys_under(first[:, mask] + step) for step, mask in zip(steps, reached, strict=True)])
        order = np.argsort(keys)
        found.append((side, keys[order], np.hstack([index[mask] for mask in reached])[order]))
    return found


def pressed_share(penetration: Array, thickness: Array, sinkage: float) -> Array:
    """Return the share of its thickness by which snow gives way to an underside that reaches this far into it.

    It follows the underside at first. Then it packs, and gives `sinkage` to what reaches the ground.
    """
    knee = _KNEE * sinkage
    return np.interp(ratio(np.maximum(penetration, 0), thickness), (0, knee, 1), (0, knee, sinkage))
