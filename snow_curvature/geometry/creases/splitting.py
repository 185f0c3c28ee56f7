"""The input's own triangles, over vertices that are apart wherever normals or values jump."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, corner_rows, dot, group, matches, ratio, run_starts, scramble, sums_by, unit
from ..measures import face_normals, opposite_edges
from ..surface import Surface
from .hard_surface import HardSurface


class Split(NamedTuple):
    triangles: Array
    source: Array  # per vertex: the input's. It never decreases
    measured: Array  # per vertex: that of the sheets, or of a smooth surface
    normals: Array


def split_vertices(surface: Surface, hard: HardSurface | None, triangles: Array, custom: Array | None) -> Split:
    """Return the input's `triangles` over vertices that are split at creases and where `custom` corner normals jump."""
    sheets = hard.sheets if hard else surface
    corners, measured = surface.connectivity.input_corners.ravel(), np.full(triangles.size, -1, np.intp)
    measured[corners] = sheets.connectivity.triangles.ravel()
    if len(left_out := np.flatnonzero(measured < 0)):
        measured[left_out] = _stand_ins(surface, hard, triangles, left_out)
    normals = sheets.measures.normals.astype(np.float32).take(measured, axis=1)
    if hard:
        normals[:, corners] = hard.corner_normals.reshape(-1, 3).T
    if custom is not None:
        normals = facing_alike(custom.reshape(-1, 3).T, normals)

    key = measured.astype(np.int64)
    for row in np.rint(normals * 500).astype(np.int64):
        key = scramble(key) + row
    number, first = group((triangles.ravel().astype(np.int64) << 32) | (scramble(key) >> 32 & 0xFFFFFFFF))
    return Split(number.reshape(-1, 3).astype(np.intc), triangles.ravel()[first], measured[first], normals[:, first])


def averaged_copies(rows: Array, source: Array, count: int) -> Array:
    """Return for each of `count` vertices the mean of the values at its copies, along the last axis."""
    totals = sums_by(source, np.atleast_2d(rows), count)
    return ratio(totals, np.bincount(source, minlength=count)).reshape(*rows.shape[:-1], count)


def facing_alike(custom: Array, normals: Array) -> Array:
    """Return the custom normals, [axis, n], turned to the side of `normals`, which stand in where they are zero."""
    agreement = dot(custom, normals)
    return np.where(agreement == 0, normals, custom * np.sign(agreement))


def _stand_ins(surface: Surface, hard: HardSurface | None, triangles: Array, corners: Array) -> Array:
    """Return a measured vertex for each of these corners of faces that repair left out.

    Such a face is still drawn, with the values of the side of each crease that it lies on.
    """
    repair = surface.connectivity.repair
    assert repair is not None
    slots = repair.slot[triangles[corners // 3]].clip(min=0)
    own = slots[np.arange(len(corners)), corners % 3]
    if hard is None:
        return own
    facing = unit(face_normals(opposite_edges(surface.points, corner_rows(slots))))
    order = np.argsort(hard.origin, kind="stable")
    corner, candidate = matches(hard.origin[order], own)
    best = np.lexsort((-np.abs(dot(facing[:, corner], hard.normals[:, order[candidate]])), corner))
    return order[candidate[best[run_starts(corner[best])]]]
