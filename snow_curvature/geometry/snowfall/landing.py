"""Where snow can land: the faces, sampled from above and gathered into nodes."""

from itertools import chain

import numpy as np

from ..arrays import Array, product, rising_order, run_starts, sums_by
from ..scanlines import Hits, rasterized_points
from ..steps import Progress, Steps
from .faces import SHELTER, Faces, on_plane, opaque_hits, plane_through
from .quadtree import Cell
from .sheets import Grid, Sheet

# A lattice askew to the grid has five samples in each cell, no two in one row or column, so edges fall between cells.
_TO_LATTICE = np.array([[2.0, 1.0], [-1.0, 2.0]])
_SAMPLES, _SHIFT = 5, 0.1
_IN_CELL = np.array([[0, 1, 2, 3, 4], [0, 3, 1, 4, 2]]) / _SAMPLES + _SHIFT  # their x and y
_PART = 1 << 16  # samples
_LEAF_LAYERS = 2  # under each other that may get thick snow; deeper ones are sheltered, and only cost time
_BUMP_HEIGHT = 1.5  # standard deviations of a cell's samples about its plane; more hides more bumps, and floats more
# A wall is a steep face that is found between 0.6 and 1.3 reaches above a node. Lower, the snow would go over it.
_WALL_HEIGHT, _WALL_TOLERANCE = 0.95, 0.35
_WALL_SEARCH_HEIGHT = 1.5  # reaches above the highest node; it must exceed their sum
_WALL_SPACING_ALONG, _WALL_SPACING_UP = 0.5, 0.3  # cells, and reaches; closer samples find thinner posts, more slowly


def landing_nodes(faces: Faces, grid: Grid) -> Steps[Sheet | None]:
    """Return a node for each layer of each cell on which snow can lie, sheltered or not.

    None if there is none in the patch's own cells.
    """
    faces, patch = faces.only(faces.owner != SHELTER), grid.patch
    flat = product(_TO_LATTICE, faces.corners[:2].reshape(2, -1) - _SHIFT).reshape(2, 3, -1)
    corners = _TO_LATTICE @ ((patch.low + patch.size * np.array([[0, 0], [0, 1], [1, 0], [1, 1]])).T - _SHIFT)
    planes, found, is_owned = plane_through(faces.corners[:2], faces.corners[2]), [], False
    for hits in rasterized_points(flat, corners.min(axis=1), corners.max(axis=1) + 1):
        yield Progress("Landing")
        fifths_x, fifths_y = 2 * hits.x - hits.y, hits.x + 2 * hits.y
        cell_x, cell_y = fifths_x // _SAMPLES, fifths_y // _SAMPLES
        kind = patch.kind_at(cell_x, cell_y)
        kept = np.flatnonzero(kind != Cell.OUTSIDE)
        if faces.cutouts:
            kept = kept.take(opaque_hits(Hits(*(values.take(kept) for values in hits)), flat, faces.cutouts))
        is_owned = is_owned or bool((kind.take(kept) == Cell.OWN).any())
        ray = (_SAMPLES * (grid.column(cell_x, cell_y) - cell_x) + fifths_x).take(kept)
        face = hits.face.take(kept)
        z = on_plane(planes, face, *(fifths.take(kept) / _SAMPLES + _SHIFT for fifths in (fifths_x, fifths_y)))
        downwards = 2 * grid.floor - z.clip(grid.floor, grid.floor + grid.height - 2 * grid.reach)
        found.append((face.astype(np.int32), ray.astype(np.int32), grid.key(ray, downwards)))
    if not is_owned:
        return None
    face, ray, keys = map(np.hstack, zip(*found, strict=True))
    del found
    yield Progress("Landing")
    order, landed = rising_order(keys), []
    for rays in _whole_columns(ray, order):
        yield Progress("Landing")
        kept = rays.compress(_can_land(faces, face.take(rays), ray.take(rays)))
        # What lies just under another surface is buried.
        kept = kept.compress(np.diff(keys.take(kept), prepend=-np.inf) > grid.reach)
        if len(kept):
            landed.append(_nodes(faces, grid, planes, face.take(kept).astype(np.intp), ray.take(kept).astype(np.intp)))
    return Sheet(grid, *map(np.hstack, zip(*landed, strict=True))) if landed else None


def _whole_columns(ray: Array, order: Array) -> list[Array]:
    """Return `order`, which sorts the rays, in parts that fit the processor's cache and divide no column."""
    firsts = ray.take(order[_PART::_PART]) // _SAMPLES * _SAMPLES
    return np.split(order, np.searchsorted(ray.take(order), firsts))


def _nodes(faces: Faces, grid: Grid, planes: Array, face: Array, ray: Array) -> tuple[Array, ...]:
    """Return the arrays of a `Sheet` with these samples."""
    column = ray // _SAMPLES
    x, y = grid.cell_of(column) + _IN_CELL.take(ray - column * _SAMPLES, axis=1)
    z = on_plane(planes, face, x, y)
    number, top = grid.layers(column, z)
    count, none = np.bincount(number), np.zeros(len(top))
    of_faces = (values.take(face) for values in (*planes[:2], faces.held_share, faces.is_foliage, faces.widths))
    mean = sums_by(number, chain((x, y, z), of_faces)) / count
    clear = none if faces.clear is None else np.bincount(number, on_plane(faces.clear_planes, face, x, y)) / count
    level = mean[2] - mean[0] * mean[3] - mean[1] * mean[4]
    above = z - on_plane(np.array([mean[3], mean[4], level]), number, x, y)
    lift = _BUMP_HEIGHT * np.sqrt(np.bincount(number, above * above) / count)
    share, owner = np.minimum(count / _SAMPLES, 1), faces.owner[face[top]]
    place, slope, (amount, foliage, width), never = mean[:3], mean[3:5], mean[5:], none > 0
    return (column[top], place, slope, share, lift, amount, clear, foliage, width, none, owner, never, never)


def _can_land(faces: Faces, face: Array, ray: Array) -> Array:
    """Return a mask of the hits that hold snow, and face the same way as their object's first hit on the same ray.

    The hits come in order from the top. Comparing with the first makes flipped normals harmless. Leaves face any
    way, and have no inside; only their upper layers count.
    """
    is_leaf = faces.is_foliage.take(face)
    solid = np.flatnonzero(~is_leaf) if faces.cutouts else slice(None)
    holds_snow, face = faces.holds_snow.take(face), face[solid]
    starts = run_starts(ray[solid]) | run_starts(faces.owner.take(face))
    faces_up = faces.normals[2].take(face) > 0
    holds_snow[solid] &= faces_up == faces_up.compress(starts).take(np.cumsum(starts, dtype=np.int32) - 1)
    if faces.cutouts:
        kept = np.flatnonzero(holds_snow)
        ray, deep = ray.take(kept), kept[_LEAF_LAYERS:]
        holds_snow[deep.compress((ray[_LEAF_LAYERS:] == ray[:-_LEAF_LAYERS]) & is_leaf.take(deep))] = False
    return holds_snow


def with_walls(sheet: Sheet, faces: Faces) -> Steps[tuple[Sheet, Array]]:
    """Return the sheet, marked where a steep face rises out of the snow, and that wall's place, [x or y, node]."""
    grid, found = sheet.grid, [[np.zeros(0, np.intp)] * 3]
    low, high = (
        sheet.place.min(axis=1) - 1,
        sheet.place.max(axis=1) + np.array([1, 1, _WALL_SEARCH_HEIGHT * grid.reach]),
    )
    spacing = np.array([_WALL_SPACING_ALONG, _WALL_SPACING_UP * grid.reach])
    is_wall = faces.is_steep & ~faces.is_foliage & faces.near(low, high)
    faces_x = np.abs(faces.normals[0]) > np.abs(faces.normals[1])
    for across, along in ((0, 1), (1, 0)):
        corners = faces.corners.compress(is_wall & (faces_x == (across == 0)), axis=2)
        flat = corners[[along, 2]] / spacing[:, None, None]
        planes = plane_through(flat, corners[across])
        for face, u, v in rasterized_points(flat, low[[along, 2]] / spacing, high[[along, 2]] / spacing):
            yield Progress("Finding walls")
            x, y = (on_plane(planes, face, u, v), u * spacing[0])[:: 1 - 2 * across]
            column = grid.column(np.floor(x.clip(low[0] - 1, high[0] + 1)), np.floor(y.clip(low[1] - 1, high[1] + 1)))
            node = sheet.nearest(column, v * spacing[1] - _WALL_HEIGHT * grid.reach, _WALL_TOLERANCE * grid.reach)
            found.append([values.compress(node >= 0) for values in (node, x, y)])
    node, x, y = map(np.hstack, zip(*found, strict=True))
    totals = sums_by(node, (x, y, np.ones(len(node))), len(sheet))
    return sheet.changed(is_at_wall=totals[2] > 0), totals[:2] / np.maximum(totals[2], 1)
