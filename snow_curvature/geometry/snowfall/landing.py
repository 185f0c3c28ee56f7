"""Where snow can land: the faces, sampled from above and gathered into nodes."""

from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import Array, run_starts, sums_by
from ..scanlines import rasterized_points
from ..steps import Progress, Steps
from .faces import SHELTER, STEEPEST, Faces, on_plane, plane_through
from .noise import smoothstep
from .sheets import Grid, Sheet

# A lattice askew to the grid has five samples in each cell, no two in one row or column, so edges fall between cells.
_TO_LATTICE = np.array([[2.0, 1.0], [-1.0, 2.0]])
_SAMPLES, _SHIFT = 5, 0.1
_SLIDING_STARTS = np.cos(np.radians(36))  # the upward part of the normal; a gentler slope would bare ordinary roofs
_BUMP_HEIGHT = 1.5  # standard deviations of a cell's samples about its plane; more hides more bumps, and floats more
# A wall is a steep face that is found between 0.6 and 1.3 reaches above a node. Lower, the snow would go over it.
_WALL_HEIGHT, _WALL_TOLERANCE = 0.95, 0.35
_WALL_SEARCH_HEIGHT = 1.5  # reaches above the highest node; it must exceed their sum
_WALL_SPACING_ALONG, _WALL_SPACING_UP = 0.5, 0.3  # cells, and reaches; closer samples find thinner posts, more slowly


def held_share(upness: Array) -> Array:
    """Return the share of the depth, measured vertically, that stays on slopes whose cosines are `upness`."""
    return np.sqrt(upness) * smoothstep(STEEPEST, _SLIDING_STARTS, upness)


def landing_nodes(faces: Faces, grid: Grid, window: tuple[Array, Array] | None = None) -> Steps[Sheet | None]:
    """Return a node for each layer of each cell on which snow can lie, sheltered or not. None if there is none.

    `window` holds the lowest and the highest column to look at.
    """
    faces = faces.only(faces.owner != SHELTER)
    planes = plane_through(faces.corners[:2], faces.corners[2])
    flat = np.tensordot(_TO_LATTICE, faces.corners[:2] - _SHIFT, 1)
    found, holding = [], flat[:, :, faces.holds_snow]
    low, high = holding.min(axis=(1, 2)), holding.max(axis=(1, 2))
    if window:
        corners = _TO_LATTICE @ (np.array(list(product(*np.transpose(window)))).T - _SHIFT)
        low, high = np.maximum(low, corners.min(axis=1)), np.minimum(high, corners.max(axis=1) + 1)
    for hits in rasterized_points(flat, low, high):
        yield Progress("Landing", 0.05)
        found.append(hits)
    if not found:
        return None
    face, u, v = map(np.hstack, zip(*found, strict=True))
    fifths_x, fifths_y = 2 * u - v, u + 2 * v
    x, y = fifths_x / _SAMPLES + _SHIFT, fifths_y / _SAMPLES + _SHIFT
    z = on_plane(planes, face, x, y)
    column = (fifths_y // _SAMPLES).astype(np.int64) * grid.width + fifths_x // _SAMPLES

    ray = column * _SAMPLES + fifths_x % _SAMPLES
    keys = grid.key(ray, -z.clip(0, grid.height - 2 * grid.reach))
    (left, front), (right, back) = window or ((0, 0), (grid.width, np.inf))
    kept = np.flatnonzero((x > max(left, 0)) & (x < min(right, grid.width)) & (y > front) & (y < back))
    kept = kept[np.argsort(keys[kept], kind="stable")]
    kept = kept[faces.holds_snow[face[kept]] & ~_are_undersides(faces, face[kept], ray[kept])]
    if not len(kept):
        return None
    kept = kept[np.append(True, np.diff(keys[kept]) > grid.reach)]  # what lies just under another surface is buried
    face, x, y, z, column = face[kept], x[kept], y[kept], z[kept], column[kept]
    yield Progress("Landing", 0.15)

    number, top = grid.layers(column, z)
    count, none = np.bincount(number), np.zeros(len(top))
    mean = sums_by(number, np.vstack([x, y, z, planes[:2, face], held_share(faces.upness)[face]])) / count
    clear = none
    if faces.clear is not None:
        clear = np.bincount(number, on_plane(plane_through(faces.corners[:2], faces.clear), face, x, y)) / count
    above = z - mean[2, number] - (x - mean[0, number]) * mean[3, number] - (y - mean[1, number]) * mean[4, number]
    lift = _BUMP_HEIGHT * np.sqrt(np.bincount(number, above * above) / count)
    share, owner = np.minimum(count / _SAMPLES, 1), faces.owner[face[top]]
    return Sheet(grid, column[top], mean[:3], mean[3:5], share, lift, mean[5], clear, owner, none > 0, none > 0)


def _are_undersides(faces: Faces, face: Array, ray: Array) -> Array:
    """Return a mask of the hits that face the other way than their object's first hit on the same ray.

    The hits come in order from the top. Comparing with the first makes flipped normals harmless.
    """
    owner, faces_up = faces.owner[face], faces.normals[2, face] > 0
    starts = run_starts(ray) | run_starts(owner)
    return faces_up != faces_up[np.maximum.accumulate(np.arange(len(face)) * starts)]


def with_walls(sheet: Sheet, faces: Faces) -> Steps[tuple[Sheet, Array]]:
    """Return the sheet, marked where a steep face rises out of the snow, and that wall's place, [x or y, node]."""
    grid, totals = sheet.grid, np.zeros((3, len(sheet)))
    low, high = (
        sheet.place.min(axis=1) - 1,
        sheet.place.max(axis=1) + np.array([1, 1, _WALL_SEARCH_HEIGHT * grid.reach]),
    )
    spacing = np.array([_WALL_SPACING_ALONG, _WALL_SPACING_UP * grid.reach])
    faces_x = np.abs(faces.normals[0]) > np.abs(faces.normals[1])
    for across, along in ((0, 1), (1, 0)):
        corners = faces.corners[:, :, (faces.upness <= STEEPEST) & (faces_x == (across == 0))]
        flat = corners[[along, 2]] / spacing[:, None, None]
        planes = plane_through(flat, corners[across])
        for face, u, v in rasterized_points(flat, low[[along, 2]] / spacing, high[[along, 2]] / spacing):
            yield Progress("Finding walls", 0.2)
            x, y = (on_plane(planes, face, u, v), u * spacing[0])[:: 1 - 2 * across]
            column = np.floor(y).astype(np.int64) * grid.width + np.floor(x).clip(0, grid.width - 1).astype(np.int64)
            node = sheet.nearest(column, v * spacing[1] - _WALL_HEIGHT * grid.reach, _WALL_TOLERANCE * grid.reach)
            totals += sums_by(node[node >= 0], np.array([x, y, np.ones_like(x)])[:, node >= 0], len(sheet))
    return replace(sheet, is_at_wall=totals[2] > 0), totals[:2] / np.maximum(totals[2], 1)
