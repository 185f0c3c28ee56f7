"""Downsampling a large terrain to fewer vertices."""

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Array, group
from .land import Grid, Land

_FEWEST = 4


def averaged_grid(grid: Grid, most: int) -> Grid:
    """Return the grid averaged down to at most `most` known heights.

    The outermost rows and columns stay in place and mix only among themselves, so tiles that met still do.
    """
    most, known = max(most, _FEWEST), np.count_nonzero(~np.isnan(grid.heights))
    if known > grid.heights.size / 4:
        known = grid.heights.size  # so that tiles of one size get one shape, whatever their holes
    share, (rows, columns) = np.sqrt(most / max(known, 1)), grid.heights.shape
    while known > most:
        fewer_rows = max(int(rows * share), 2)
        shape = fewer_rows, int(np.clip(rows * columns * share**2 / fewer_rows, 2, columns))
        heights = _averaged(grid.heights, shape)
        if np.count_nonzero(~np.isnan(heights)) <= most:
            note = f"{columns} × {rows} cells were averaged to {shape[1]} × {shape[0]}; --max-vertices 0 keeps them all"
            y, x = (
                _box_resampled(axis[:, None], count)[:, 0] for axis, count in zip((grid.y, grid.x), shape, strict=True)
            )
            attributes = {name: _averaged(values, shape) for name, values in grid.attributes.items()}
            notes = [*grid.notes, note]
            return replace(grid, x=x, y=y, heights=heights, attributes=attributes, order=None, notes=notes)
        share *= 0.97
    return grid


def _averaged(values: Array, shape: tuple[int, int]) -> Array:
    def both_ways(rows: Array) -> Array:
        return _box_resampled(np.ascontiguousarray(_box_resampled(rows, shape[0]).T), shape[1]).T

    is_hole = np.isnan(values)
    if not is_hole.any():
        return both_ways(values)
    share = both_ways(~is_hole)
    return both_ways(np.where(is_hole, 0, values)) / np.where(share > 0.5, share, np.nan)


def _box_resampled(rows: Array, count: int) -> Array:
    """Return `count` rows, each the mean of the linearly interpolated `rows` over an equal stretch.

    A plane stays exact, so no moiré shows as curvature.
    """
    centres, half = np.linspace(0, len(rows) - 1, count, retstep=True)
    halves = np.r_[1e-6, np.full(count - 2, half / 2), 1e-6]
    total = np.zeros((count, rows.shape[1]))
    for step in range(int(half) + 3):
        row = np.floor(centres - halves).astype(np.intp) + step
        ends = (centres + np.outer([-1, 1], halves) - row).clip(-1, 1)
        weights = np.diff(ends - ends * np.abs(ends) / 2, axis=0)[0] / (2 * halves)
        total += rows.take(row, axis=0, mode="clip") * weights[:, None]
    total[[0, -1]] = rows[[0, -1]]
    return total


def averaged_points(points: Land, most: int) -> Land:
    """Return at most `most` points, each the mean of those within one square of a grid."""
    count, most = len(points.x), max(most, _FEWEST)
    x, y = points.x - points.x.min(), points.y - points.y.min()
    side = max(np.sqrt(x.max() * y.max() / most), max(x.max(), y.max(), 1e-30) / most)
    while count > most:
        square, firsts = group((x // side).astype(np.int64) * (most + 1) + (y // side).astype(np.int64))
        if len(firsts) <= most:
            columns = (points.x, points.y, points.heights, *points.attributes.values())
            x, y, heights, *others = (np.bincount(square, column) / np.bincount(square) for column in columns)
            note = f"{count:,} points were averaged to {len(x):,}; --max-vertices 0 keeps them all"
            attributes = dict(zip(points.attributes, others, strict=True))
            return replace(points, x=x, y=y, heights=heights, attributes=attributes, notes=[*points.notes, note])
        side *= 1.1
    return points
