"""Probes on the surfaces, and the table through which `shaders/rays/grid.glsl` finds those around a point."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Steps
from ..gpu.device import Device
from ..gpu.resources import check_exact_indices
from .bodies import Body
from .grids import Grid
from .tracer import Tracer

_LAYERS = 3  # the most probes in a column; those further in borrow from the last
_STEEPEST = 0.4  # the cosine between a column and the normal, below which the other axes' columns serve
_NO_LAYER = 1e18
_MORTON_BITS = 10  # enough for the longest side of a grid
_HEADER, _EXTENT_TEXEL = 6, 4


class Probes(NamedTuple):
    real_count: int
    texels: Array  # three per probe, as `shaders/rays/probe.glsl` explains; six fallback probes for each body follow
    grids: Array  # first a texel per body, with the start of its header or 0


class _Columns(NamedTuple):
    """The rays that place probes. Each field is an array with a row per column of a grid."""

    body: Array
    origin: Array  # relative to the tracer's centre
    direction: Array
    start: Array  # the origin's coordinate along the column's axis
    cell: Array
    facing: Array  # twice the axis, and one more if the surface faces down it
    pattern: Array  # which of the four sets of rays its probes take
    z_order: Array  # its place along a Morton curve through its plane
    is_used: Array


def place_probes(device: Device, tracer: Tracer, bodies: list[Body], grids: list[Grid]) -> Steps[Probes]:
    """Trace the grids' columns against their own bodies, and return a probe for each place where one enters."""
    planes = [_plane(grid, bodies[grid.index], facing, tracer.centre) for grid in grids for facing in range(6)]
    columns = _Columns(*map(np.concatenate, zip(*planes, strict=True)))
    hits = yield from _trace_columns(device, tracer, columns)
    # Probes that lie together and send their rays the same ways follow each other, which a GPU traces much faster.
    by_pattern = np.lexsort((columns.z_order, columns.facing, columns.body, columns.pattern))
    row, layer = np.nonzero(hits[by_pattern, :, 3] >= 0)
    column = by_pattern[row]
    found, cell = hits[column, layer], columns.cell[column]

    texels = np.zeros((len(column) + 6 * len(bodies), 3, 4), np.float32)
    probes, stand_ins = texels[: len(column)], texels[len(column) :]
    probes[:, 0, :3] = columns.origin[column] + columns.direction[column] * found[:, 3:]
    probes[:, 0, :3] += found[:, :3] * (0.005 * cell + tracer.rounding)[:, None]
    probes[:, 0, 3], probes[:, 1, :3], probes[:, 1, 3] = cell, found[:, :3], columns.body[column]
    is_snow = np.array([body.placement.is_snow for body in bodies])
    probes[:, 2, 0] = (tracer.first_instances * is_snow)[columns.body[column]]
    probes[:, 2, 1], probes[:, 2, 2], probes[:, 2, 3] = columns.facing[column], columns.pattern[column], 1
    stand_ins[:, 1, :3] = np.tile(np.kron(np.eye(3), [[1], [-1]]), (len(bodies), 1))
    stand_ins[:, 1, 3] = np.arange(len(bodies)).repeat(6)

    entries = np.full((len(columns.body), 4), _NO_LAYER, np.float32)
    entries[column, layer] = columns.start[column] + found[:, 3] * (columns.facing[column] % 2 * 2 - 1)
    entries[:, 3] = -1
    entries[column[layer == 0], 3] = np.flatnonzero(layer == 0)
    parts = np.split(entries, np.cumsum([len(plane.body) for plane in planes])[:-1])
    return Probes(len(column), texels.reshape(-1, 4), _grid_table(bodies, grids, parts, tracer.centre))


def _plane(grid: Grid, body: Body, facing: int, centre: Array) -> _Columns:
    axis, sign = facing // 2, 1 - 2 * (facing % 2)
    across, along = (axis + 1) % 3, (axis + 2) % 3
    first, second = grid.columns(across), grid.columns(along)
    i, j = np.indices((len(first), len(second))).reshape(2, -1)
    local = np.empty((len(i), 3))
    local[:, axis] = grid.low[axis] + grid.extent[axis] * (sign > 0) + 0.01 * sign * grid.extent.max()
    local[:, across], local[:, along] = first[i], second[j]
    direction, same = -sign * grid.turn[:, axis], np.ones(len(i), np.intp)
    return _Columns(
        grid.index * same,
        local @ grid.turn.T + (body.placement.matrix[:3, 3] - centre),
        np.outer(same, direction),
        local[:, axis],
        np.sqrt(np.gradient(first)[i] * np.gradient(second)[j]),
        facing * same,
        i % 2 + 2 * (j % 2),
        np.sum([((i >> bit & 1) + 2 * (j >> bit & 1)) << 2 * bit for bit in range(_MORTON_BITS)], axis=0),
        np.full(len(i), not (body.is_ground and direction[2] > 0.7)),
    )


def _trace_columns(device: Device, tracer: Tracer, columns: _Columns) -> Steps[Array]:
    """Return the columns' hits as [column, layer, 4]: the normal, then the distance, which is -1 for none."""
    hits = np.full((len(columns.body), _LAYERS, 4), -1, np.float32)
    active, gone, layer = np.flatnonzero(columns.is_used), np.zeros(len(hits)), np.zeros(len(hits), np.intp)
    for _ in range(_LAYERS + 1):
        if not len(active):
            break
        direction = columns.direction[active]
        found = yield from tracer.entries(
            device, columns.body[active], columns.origin[active] + gone[active, None] * direction, direction
        )
        is_hit = found[:, 3] >= 0
        found[:, 3] += gone[active]
        is_kept = is_hit & (np.einsum("ij,ij->i", found[:, :3], direction) < -_STEEPEST)
        hits[active[is_kept], layer[active[is_kept]]] = found[is_kept]
        layer[active[is_kept]] += 1
        gone[active] = found[:, 3] + 0.5 * columns.cell[active] + tracer.rounding
        active = active[is_hit & (layer[active] < _LAYERS)]
    return hits


def _grid_table(bodies: list[Body], grids: list[Grid], planes: list[Array], centre: Array) -> Array:
    parts, length = [np.zeros((len(bodies), 4))], len(bodies)
    for number, grid in enumerate(grids):
        header, warps = np.zeros((_HEADER, 4)), np.zeros((3, grid.warps.shape[1] - 1, 4))
        header[:3, :3], header[:3, 3] = grid.turn.T, (centre - bodies[grid.index].placement.matrix[:3, 3]) @ grid.turn
        header[3:, :3], header[3, 3] = (grid.low, grid.extent, grid.counts), warps.shape[1]
        header[5, 3] = grid.is_partial
        warps[..., 0], warps[..., 1] = grid.warps[:, :-1], np.diff(grid.warps)
        widths = [grid.counts[(facing // 2 + 2) % 3] for facing in range(6)]
        dilated = [
            _dilated(plane.reshape(-1, width, 4), grid.is_moving)
            for plane, width in zip(planes[6 * number :], widths, strict=False)
        ]
        parts[0][grid.index, 0] = length
        parts.append(np.concatenate([header, warps.reshape(-1, 4), *dilated]))
        length += len(parts[-1])
    check_exact_indices(length, "probes")
    return np.concatenate(parts).astype(np.float32)


def with_probe_offset(first_probe: int, grids: Array, starts: Iterable[float]) -> Array:
    """Return a copy of the grid table whose headers, at `starts`, count their probes from `first_probe`."""
    shifted = grids.copy()
    shifted[[int(start) + _EXTENT_TEXEL for start in starts if start], 3] = first_probe
    return shifted


def _dilated(plane: Array, fills_all: bool) -> Array:
    """Fill the columns that miss the surface from those beside them, and return the plane as [column, RGBA].

    So rims and thin parts have probes too. `fills_all` is for a mesh in motion, which may reach any column before its
    next trace.
    """
    for _ in range(max(plane.shape[:2]) if fills_all else 2):
        if not 0 < np.count_nonzero(plane[..., 3] < 0) < plane[..., 3].size:
            break
        for view in (plane, plane[::-1], plane.transpose(1, 0, 2), plane.transpose(1, 0, 2)[::-1]):
            view[1:] = np.where(view[1:, :, 3:] < 0, view[:-1], view[1:])
    return plane.reshape(-1, 4)
