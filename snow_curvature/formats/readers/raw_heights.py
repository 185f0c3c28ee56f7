"""Heights without a header: SRTM tiles, and the 16-bit height maps of terrain tools and game engines."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...geometry.arrays import Array
from ..files import FilePath, naming
from ..limits import check_file_size
from ..options import TerrainOptions
from ..parts import Polygons
from ..scratch import PIECE_CELLS, DiskArray, blank, gathered
from .height_pixels import image_grid
from .land import Grid, MapFrame, as_floats, resized_grid
from .land_mesh import check_room, land_polygons

_TILE_NAME = re.compile(r"([NS])(\d\d)_?([EW])(\d{3})(?!\d)", re.IGNORECASE)
_VOID = -32768
_SAMPLED_ROWS = 256  # by which the byte order is told
_NARROW_TILE = (3601, 1801)  # beyond 50° of latitude


def read_hgt(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        return land_polygons(hgt_grid(path, options), options)


def read_raw(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        return land_polygons(raw_grid(path, options), options)


def hgt_grid(path: FilePath, options: TerrainOptions) -> Grid:
    """Return the grid of an SRTM tile: one degree square, with points on its borders.

    Its name gives the south-west corner.
    """
    check_file_size(path, is_streamed=bool(options.scratch_folder))
    is_narrow = os.path.getsize(path) == 2 * math.prod(_NARROW_TILE)
    rows, columns = _NARROW_TILE if is_narrow else _shape(path, 0, "a square tile of 16-bit heights")
    name = _TILE_NAME.search(Path(path).stem)
    if not options.cell_size and not (name and int(name[2]) <= 90 and int(name[4]) <= 180):
        raise ValueError("its name must give its corner, as in N44W072.hgt; or give a cell size (--cell-size)")
    check_room(rows * columns, rows * columns, options)
    pieces = ((top, 0, as_floats(run)) for top, run in _runs_of_rows(path, ">i2", rows, columns))
    heights = gathered((rows, columns), pieces, options)
    blank(heights, lambda part: part == _VOID)
    if options.cell_size or not name:
        return resized_grid(heights, MapFrame(is_degrees=True), options)
    south, west = (int(name[place + 1]) * (1 if name[place] in "NnEe" else -1) for place in (1, 3))
    x, y = np.linspace(west, west + 1, columns), np.linspace(south, south + 1, rows)
    return Grid(x=x, y=y, heights=heights[::-1], frame=MapFrame(is_degrees=True))


def raw_grid(path: FilePath, options: TerrainOptions) -> Grid:
    """Return the grid of raw 16-bit levels, read like an image's, in the byte order that gives the smoother ground."""
    check_file_size(path, is_streamed=bool(options.scratch_folder))
    rows, columns = _shape(path, options.raw_width, "a square of 16-bit heights; else give --raw-width")
    check_room(rows * columns, rows * columns, options)
    sample = np.asarray(
        DiskArray(Path(path), np.dtype("<u2"), columns, range(0, rows, rows // _SAMPLED_ROWS + 1), range(columns))
    )
    little, big = (np.abs(np.diff(one.astype(float))).sum() for one in (sample, sample.byteswap()))
    runs = _runs_of_rows(path, ">u2" if big < little else "<u2", rows, columns)
    grid = image_grid(gathered((rows, columns), ((top, 0, run / 65535) for top, run in runs), options), options)
    grid.notes.append(f"it was read as {columns} × {rows} {'big' if big < little else 'little'}-endian 16-bit levels")
    return grid


def _runs_of_rows(path: FilePath, kind: str, rows: int, columns: int) -> Iterator[tuple[int, Array]]:
    step = max(PIECE_CELLS // columns, 1)
    with open(path, "rb") as file:
        for top in range(0, rows, step):
            yield top, np.fromfile(file, kind, step * columns).reshape(-1, columns)


def _shape(path: FilePath, columns: int, expected: str) -> tuple[int, int]:
    size = os.path.getsize(path)
    shape = (size // 2 // columns, columns) if columns else (math.isqrt(size // 2),) * 2
    if 2 * shape[0] * shape[1] != size or min(shape) < 2:
        expected = f"whole rows of {columns} 16-bit heights" if columns else expected
        raise ValueError(f"it is cut off, or of another kind: its {size:,} bytes are not {expected}")
    return shape[0], shape[1]
