"""The part of a sheet that holds prints, refined, with when and how far each vertex is pressed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, cross, dot, length, mask_of, rank_in_run, ratio, run_starts, sums_by, unit
from ..snowfall.refining import Triangles, refined
from ..snowfall.tiles import Tiles
from ..steps import Progress, Steps
from .ground import Sheet
from .prints import Prints
from .visits import Visits

VISITS = 3  # that a vertex remembers: as many as a vector has components

_FINEST_EDGE = 1.9  # cells; halving leaves most edges well under that
_FLOOR_LEVEL = 2  # floors and rims have edges 2² times as long; finer ones show the arrival of a slow sledge better
_SMOOTH_COSINE = 0.9  # between a face and a vertex normal, below which the face is a flat one beside an edge
_MOST_BULGE = 0.1  # of the snow's thickness
_CURVATURE_RANGE = (-2.0, 0.7)  # per depth; beyond it, floors are no bluer and rims glare


class Patch(NamedTuple):
    """Triangles that take the place of some of a sheet's."""

    triangles: Array  # [corner, triangle]
    parent: Array  # for each, the sheet's triangle that it lies in
    weights: Array  # [parent's corner, corner, triangle]: the barycentric coordinates of its corners there
    first_corner: Array  # for each vertex, one of its corners, as an index into the flattened `triangles`
    bulge: Array  # [axis, vertex]: from the parent to a smooth surface
    rise: Array  # [axis, vertex]
    sink: Array  # [visit, vertex]: the share of the rise that is pressed down; negative on a rim
    times: Array  # [first, deepest or last, visit, vertex], in frames
    refill: Array  # [visit, vertex]: the share that fills in each frame
    curvature: Array  # what the prints add to H
    shortest_edge: float


def patch_of(sheet: Sheet, faces: Array, prints: list[Prints], is_smooth: bool) -> Steps[Patch | None]:
    """Return the patch for these prints, or None if they miss the sheet.

    `faces` gives the polygon of each triangle. The patch holds whole polygons, and its border has no new vertex, so
    that it can be welded in.
    """
    finest = _FINEST_EDGE * min(one.cell for one in prints)
    longest_at = _grading(prints, finest, float((sheet.boxes[1] - sheet.boxes[0]).max()))
    replaced = _replaced_triangles(sheet, faces, prints, longest_at)
    if not len(replaced):
        return None
    yield Progress("Refining the snow")

    # As a soup, each new corner knows its parent and its place in that.
    count = len(replaced)
    places = sheet.vertices[:, sheet.triangles[:, replaced].ravel()]
    rows = np.vstack([places, np.eye(3).repeat(count, axis=1), np.tile(replaced, 3)])
    (soup, rows), _ = refined(Triangles(np.arange(3 * count).reshape(3, -1), rows), longest_at)
    yield Progress("Refining the snow")
    order = np.lexsort(rows[[2, 0, 1]])  # row by row, as the cells of the prints are
    vertex = np.empty(len(order), np.intp)
    vertex[order] = np.cumsum(np.append(True, np.diff(rows[:3, order]).any(axis=0))) - 1
    soup = soup[:, (vertex[soup] != vertex[soup[NEXT]]).all(axis=0)]
    _, first_corner, triangles = np.unique(vertex[soup].ravel(), return_index=True, return_inverse=True)
    triangles, own = triangles.reshape(3, -1), rows[:, soup.ravel()[first_corner]]
    points, weights, corners = own[:3], own[3:6], sheet.triangles[:, own[6].astype(np.intp)]
    rise = (sheet.rise[:, corners] * weights).sum(axis=1)
    bulge = _bulge(sheet, replaced, points, weights, corners, rise) * is_smooth
    yield Progress("Pressing the snow")

    sink, times, refill, curvature = _visits_by_vertex(prints, points, rise[2])
    if not sink.any():
        return None
    parent = rows[6, soup[0]].astype(np.intp)
    shortest = float(length(points[:, triangles] - points[:, triangles[NEXT]]).min())
    shape = (triangles, parent, rows[3:6][:, soup], first_corner, bulge, rise)
    return Patch(*shape, sink, times, refill, curvature.clip(*np.divide(_CURVATURE_RANGE, sheet.depth)), shortest)


def _grading(prints: list[Prints], finest: float, widest: float) -> Callable[[Array], Array]:
    """Return a function that gives the longest edge allowed at points. Each ring around the prints doubles it."""
    level_count = max(int(np.ceil(np.log2(2 * widest / finest))), _FLOOR_LEVEL) + 1
    wanted: list[list[Array]] = [[] for _ in range(level_count)]
    for one in prints:
        own = round(np.log2(_FINEST_EDGE * one.cell / finest))
        for level, points in ((own, one.walls), (own + _FLOOR_LEVEL, one.floors)):
            wanted[min(level, level_count - 1)].append(points)
    regions, finer = [], Tiles.under()
    for level, sets in enumerate(wanted):
        tiles = finer.parents() | Tiles.under(*(some / (finest * 2**level) for some in sets))
        regions.append(tiles.dilated(1) if level else tiles)
        finer = tiles

    def longest_at(points: Array) -> Array:
        longest, index = np.full(points.shape[1], np.inf), np.arange(points.shape[1])
        for level, region in enumerate(regions):
            is_in = region.contain(points[:2, index] / (finest * 2**level))
            longest[index[is_in]], index = finest * 2**level, index[~is_in]
        return longest

    return longest_at


def _replaced_triangles(
    sheet: Sheet, faces: Array, prints: list[Prints], longest_at: Callable[[Array], Array]
) -> Array:
    """Return the triangles of all polygons that have an edge to split, or a vertex that may be pressed."""
    floors, coarsest = np.hstack([one.floors for one in prints]), _FINEST_EDGE * max(one.cell for one in prints)
    sizes = (sheet.boxes[1] - sheet.boxes[0]).max(axis=0)
    sheet_box = np.array([floors.min(axis=1), floors.max(axis=1)])[..., None]
    margin = 2**_FLOOR_LEVEL * 2 * coarsest + 8 * sizes
    near = np.flatnonzero(((sheet.boxes[0] - margin < sheet_box[1]) & (sheet.boxes[1] + margin > sheet_box[0])).all(0))
    start = sheet.vertices[:, sheet.triangles[:, near]]
    end = start[:, NEXT]
    allowed = longest_at(((start + end) / 2).reshape(3, -1)).reshape(3, -1)
    is_needed = (length(end - start) > allowed) | (allowed <= 2 ** (_FLOOR_LEVEL + 1.5) * coarsest)
    return np.flatnonzero(mask_of(faces[near[is_needed.any(axis=0)]], faces.max() + 1)[faces])


def _bulge(sheet: Sheet, replaced: Array, points: Array, weights: Array, corners: Array, rise: Array) -> Array:
    """Return the offsets of Phong tessellation (Boubekeur and Alexa, 2008), without which the old facets would show."""
    count = sheet.vertices.shape[1]
    around = sheet.triangles[:, mask_of(sheet.triangles[:, replaced], count)[sheet.triangles].any(axis=0)]
    a, b, c = sheet.vertices[:, around].transpose(1, 0, 2)
    normals = unit(sums_by(around.ravel(), np.tile(cross(b - a, c - a), 3), count))[:, corners]
    ends = sheet.vertices[:, corners]
    flat = unit(cross(ends[:, 1] - ends[:, 0], ends[:, 2] - ends[:, 0]))
    is_smooth = dot(normals, flat[:, None]) > _SMOOTH_COSINE
    offset = (normals * (weights * is_smooth * dot(ends - points[:, None], normals))).sum(axis=1) / 2
    most, size = _MOST_BULGE * length(rise), length(offset)
    return offset * ratio(most * np.tanh(ratio(size, most)), size)


def _visits_by_vertex(prints: list[Prints], points: Array, thickness: Array) -> tuple[Array, Array, Array, Array]:
    """Return the arrays `sink`, `times`, `refill` and `curvature` of a patch.

    Of many visits, a vertex keeps the first, the deepest and the last.
    """
    parts, curvatures = zip(*(one.at(points, thickness) for one in prints), strict=True)
    rates = np.repeat([one.refill and 1 / one.refill for one in prints], [len(part.key) for part in parts])
    visits = Visits.joined(list(parts))
    order = np.lexsort((visits.first, visits.key))
    visits, rates, curvature = visits.take(order), rates[order], np.hstack(curvatures)[order]
    # A rim counts for less than any print.
    is_print = np.flatnonzero(visits.sink > 0)
    starts = run_starts(visits.key[is_print])
    is_end = mask_of(is_print[starts | np.roll(starts, -1)], len(order))
    order = np.lexsort((-np.abs(visits.sink), ~is_end, visits.key))
    slot = rank_in_run(visits.key[order])
    kept, slot = order[slot < VISITS], slot[slot < VISITS]
    values = np.zeros((6, VISITS, points.shape[1]), np.float32)
    values[:, slot, visits.key[kept]] = [*visits.take(kept)[1:5], rates[kept], curvature[kept]]
    shaping = np.where(values[0].max(axis=0) > 0, values[0].argmax(axis=0), values[0].argmin(axis=0))
    return values[0], values[1:4], values[4], np.take_along_axis(values[5], shaping[None], 0)[0]
