"""Grids that may be too large for the memory, and work on them a window at a time.

Readers put their heights in a NumPy array for a mesh, or in a scratch file. The functions here take either.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..geometry.arrays import Array
from .options import TerrainOptions

PIECE_CELLS = 1 << 20  # handled at once
Window = tuple[slice, slice]
Piece = tuple[int, int, Array]  # its first row, its first column and its values


@dataclass(frozen=True)
class DiskArray:
    """A 2D array in a scratch file. Slices are views, `np.asarray` reads one, and other processes can be sent it.

    A memory map would do the same, but its pages count as the process's memory.
    """

    path: Path
    dtype: np.dtype
    width: int  # of the file's rows
    rows: range
    columns: range

    @classmethod
    def empty(cls, shape: tuple[int, ...], dtype: np.dtype, folder: Path) -> "DiskArray":
        needed, free = shape[0] * shape[1] * dtype.itemsize, shutil.disk_usage(folder).free
        if needed > free:
            raise ValueError(
                f"its heights need {needed / 1e9:.1f} GB of scratch space beside the output, "
                f"and {free / 1e9:.1f} GB are free"
            )
        handle, path = tempfile.mkstemp(dir=folder)
        os.close(handle)
        return cls(Path(path), dtype, shape[1], range(shape[0]), range(shape[1]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def __getitem__(self, window: slice | Window) -> "DiskArray":
        rows, columns = window if isinstance(window, tuple) else (window, slice(None))
        return replace(self, rows=self.rows[rows], columns=self.columns[columns])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        values = np.empty(self.shape, self.dtype)
        span = np.empty(abs(self.columns[-1] - self.columns[0]) + 1, self.dtype)
        with self.path.open("rb") as file:
            for row, place in zip(values, self._places(), strict=True):
                file.seek(place)
                if file.readinto(span.data) != span.nbytes:
                    raise ValueError("its scratch file was cut off")
                row[:] = span[:: self.columns.step]
        return values.astype(dtype or self.dtype, copy=False)

    def __setitem__(self, window: Window, values: Array) -> None:
        view = self[window]
        assert abs(view.columns.step) == 1
        with self.path.open("rb+") as file:
            rows = np.ascontiguousarray(values[:, :: view.columns.step], self.dtype)
            for row, place in zip(rows, view._places(), strict=True):
                file.seek(place)
                file.write(row.data)

    def _places(self) -> Iterator[int]:
        first = min(self.columns[0], self.columns[-1])
        return ((row * self.width + first) * self.dtype.itemsize for row in self.rows)


def windows(shape: tuple[int, ...], rows: int, columns: int) -> list[Window]:
    """Return the windows of at most that many rows and columns that cover a grid, in reading order."""
    return [
        (slice(top, min(top + rows, shape[0])), slice(left, min(left + columns, shape[1])))
        for top in range(0, shape[0], rows)
        for left in range(0, shape[1], columns)
    ]


def parts(values: Any) -> Iterator[tuple[Any, Array]]:
    """Yield the indices and values of parts that cover an array. One in memory is its own only part."""
    if not isinstance(values, DiskArray):
        yield ..., values
        return
    for window in windows(values.shape, max(PIECE_CELLS // values.shape[1], 1), PIECE_CELLS):
        yield window, np.asarray(values[window])


def gathered(shape: tuple[int, ...], pieces: Iterable[Piece], options: TerrainOptions) -> Any:
    """Return the grid that the pieces fill: in a scratch file if the options have a folder for one, else in memory."""
    grid: Any = None
    done = 0
    for top, left, values in pieces:
        if grid is None:
            folder = options.scratch_folder
            grid = DiskArray.empty(shape, values.dtype, folder) if folder else np.empty(shape, values.dtype)
        grid[top : top + values.shape[0], left : left + values.shape[1]] = values
        done += values.size
        if options.report_progress:
            options.report_progress(done / grid.size)
    return grid


def blank(heights: Any, is_hole: Callable[[Array], Array]) -> None:
    """Set to NaN the heights that `is_hole` picks."""
    for window, part in parts(heights):
        if (holes := is_hole(part)).any():
            part[holes] = np.nan
            heights[window] = part


def mapped(values: Any, function: Callable[[Array], Array]) -> Any:
    """Return the array with a function applied to each value. One in a scratch file is used up."""
    if not isinstance(values, DiskArray):
        return function(values)
    result = DiskArray.empty(values.shape, function(np.empty(0, values.dtype)).dtype, values.path.parent)
    for window, part in parts(values):
        result[window] = function(part)
    values.path.unlink()
    return result


def value_range(values: Any, counts: Callable[[Array], Array] | None = None) -> Array:
    """Return the lowest and the highest of the values that count, or NaN twice if there are none."""
    ends = np.full(2, np.nan, values.dtype)
    for _, part in parts(values):
        chosen = part[counts(part)] if counts else part
        ends[:] = np.fmin.reduce(chosen, None, initial=ends[0]), np.fmax.reduce(chosen, None, initial=ends[1])
    return ends
