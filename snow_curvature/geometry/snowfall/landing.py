"""Where snow can land: the faces, sampled from above and gathered into nodes."""

from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import Array, rank_in_run, run_starts, sums_by
from ..scanlines import rasterized_points
from ..steps import Progress, Steps
from .faces import SHELTER, Faces, held_share, on_plane, opaque_points, plane_through
from .quadtree import Cell
from .sheets import Grid, Sheet

# A lattice askew to the grid has five samples in each cell, no two in one row or column, so edges fall between cells.
_TO_LATTICE = np.array([[2.0, 1.0], [-1.0, 2.0]])
_SAMPLES, _SHIFT = 5, 0.1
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
    flat = np.tensordot(_TO_LATTICE, faces.corners[:2] - _SHIFT, 1)
    corners = _TO_LATTICE @ (np.array(list(product(*zip(patch.low, patch.low + patch.size, strict=True)))).T - _SHIFT)
    found, is_owned = [], False
    for face, u, v in opaque_points(flat, corners.min(axis=1), corners.max(axis=1) + 1, faces.cutouts):
        yield Progress("Landing")
        fifths_x, fifths_y = 2 * u - v, u + 2 * v
        kind = patch.kind_at(fifths_x // _SAMPLES, fifths_y // _SAMPLES)
        is_owned = is_owned or bool((kind == Cell.OWN).any())
        found.append([values[kind != Cell.OUTSIDE] for values in (face, fifths_x, fifths_y)])
    if not is_owned:
        return None
    face, fifths_x, fifths_y = map(np.hstack, zip(*found, strict=True))
    x, y = fifths_x / _SAMPLES + _SHIFT, fifths_y / _SAMPLES + _SHIFT
    planes = plane_through(faces.corners[:2], faces.corners[2])
    z = on_plane(planes, face, x, y)
    column = grid.column(fifths_x // _SAMPLES, fifths_y // _SAMPLES)

    ray = column * _SAMPLES + fifths_x % _SAMPLES
    keys = grid.key(ray, 2 * grid.floor - z.clip(grid.floor, grid.floor + grid.height - 2 * grid.reach))
    kept = np.argsort(keys, kind="stable")
    kept = kept[faces.holds_snow[face[kept]] & ~_are_undersides(faces, face[kept], ray[kept])]
    kept = kept[~faces.is_foliage[face[kept]] | (rank_in_run(ray[kept]) < _LEAF_LAYERS)]
    if not len(kept):
        return None
    kept = kept[np.append(True, np.diff(keys[kept]) > grid.reach)]  # what lies just under another surface is buried
    face, x, y, z, column = face[kept], x[kept], y[kept], z[kept], column[kept]
    yield Progress("Landing")

    number, top = grid.layers(column, z)
    count, none = np.bincount(number), np.zeros(len(top))
    held = held_share(faces.upness, faces.stickiness, faces.is_foliage)
    of_faces = np.vstack([planes[:2], held, faces.is_foliage, faces.widths]).take(face, axis=1)
    mean = sums_by(number, [x, y, z, *of_faces]) / count
    clear = none
    if faces.clear is not None:
        clear = np.bincount(number, on_plane(plane_through(faces.corners[:2], faces.clear), face, x, y)) / count
    above = z - mean[2, number] - (x - mean[0, number]) * mean[3, number] - (y - mean[1, number]) * mean[4, number]
    lift = _BUMP_HEIGHT * np.sqrt(np.bincount(number, above * above) / count)
    share, owner = np.minimum(count / _SAMPLES, 1), faces.owner[face[top]]
    place, slope, (amount, foliage, width), never = mean[:3], mean[3:5], mean[5:], none > 0
    return Sheet(grid, column[top], place, slope, share, lift, amount, clear, foliage, width, none, owner, never, never)


def _are_undersides(faces: Faces, face: Array, ray: Array) -> Array:
    """Return a mask of the hits that face the other way than their object's first hit on the same ray.

    The hits come in order from the top. Comparing with the first makes flipped normals harmless. Leaves face any
    way, and have no inside.
    """
    solid, is_underside = np.flatnonzero(~faces.is_foliage[face]), np.zeros(len(face), bool)
    owner, faces_up = faces.owner[face[solid]], faces.normals[2, face[solid]] > 0
    starts = run_starts(ray[solid]) | run_starts(owner)
    is_underside[solid] = faces_up != faces_up[np.maximum.accumulate(np.arange(len(solid)) * starts)]
    return is_underside


def with_walls(sheet: Sheet, faces: Faces) -> Steps[tuple[Sheet, Array]]:
    """Return the sheet, marked where a steep face rises out of the snow, and that wall's place, [x or y, node]."""
    grid, totals = sheet.grid, np.zeros((3, len(sheet)))
    low, high = (
        sheet.place.min(axis=1) - 1,
        sheet.place.max(axis=1) + np.array([1, 1, _WALL_SEARCH_HEIGHT * grid.reach]),
    )
    spacing = np.array([_WALL_SPACING_ALONG, _WALL_SPACING_UP * grid.reach])
    is_wall = faces.is_steep & ~faces.is_foliage & faces.near(low, high)
    faces_x = np.abs(faces.normals[0]) > np.abs(faces.normals[1])
    for across, along in ((0, 1), (1, 0)):
        corners = faces.corners[:, :, is_wall & (faces_x == (across == 0))]
        flat = corners[[along, 2]] / spacing[:, None, None]
        planes = plane_through(flat, corners[across])
        for face, u, v in rasterized_points(flat, low[[along, 2]] / spacing, high[[along, 2]] / spacing):
            yield Progress("Finding walls")
            x, y = (on_plane(planes, face, u, v), u * spacing[0])[:: 1 - 2 * across]
            column = grid.column(np.floor(x.clip(low[0] - 1, high[0] + 1)), np.floor(y.clip(low[1] - 1, high[1] + 1)))
            node = sheet.nearest(column, v * spacing[1] - _WALL_HEIGHT * grid.reach, _WALL_TOLERANCE * grid.reach)
            totals += sums_by(node[node >= 0], np.array([x, y, np.ones_like(x)])[:, node >= 0], len(sheet))
    return replace(sheet, is_at_wall=totals[2] > 0), totals[:2] / np.maximum(totals[2], 1)
