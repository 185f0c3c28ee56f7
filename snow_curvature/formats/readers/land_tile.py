"""A file's heights as a tile in a scratch file: what `land_mesh` makes of them, without the mesh."""

from dataclasses import replace

import numpy as np

from ..options import TerrainOptions
from ..scratch import DiskArray, gathered, value_range
from .holes import mark_holes
from .land import Grid, Land, MapFrame
from .land_mesh import check_coordinates, grid_corners, grid_raster
from .map_systems import map_system
from .map_units import conversion_of, needs_heights
from .mosaics import Tile

_SAMPLE_SIDE = 1024  # cells that stand for a larger grid where its units must be guessed
_MOST_SHEAR = 1e-6  # the cosine between the cells' sides up to which they count as rectangles


def land_tile(name: str, land: Land | None, options: TerrainOptions) -> Tile | None:
    """Return the land as a tile, or None unless it is an even grid of rectangles that is not to be averaged down."""
    if not isinstance(land, Grid) or min(land.heights.shape) < 2 or is_to_be_averaged(land, options):
        return None
    mark_holes(land, options)
    check_coordinates(corners := grid_corners(land))
    sample = _sample(land) if needs_heights(land.frame, corners, options) else None
    conversion = conversion_of(land.frame, corners, options, sample)
    check_coordinates(np.nan_to_num(value_range(land.heights)) * conversion.scale[2])
    if (raster := grid_raster(land, conversion)) is None:
        return None
    steps = np.array(raster.to_mesh)[:, :2]
    if abs(steps[:, 0] @ steps[:, 1]) > _MOST_SHEAR * abs(np.linalg.det(steps)):
        return None
    is_stored = isinstance(land.heights, DiskArray)
    heights = land.heights if is_stored else gathered(land.heights.shape, [(0, 0, land.heights)], options)
    across, down = np.sign(np.diag(np.linalg.solve(land.turn, steps / conversion.scale[:2, None]))).astype(int).tolist()
    assert isinstance(heights, DiskArray)
    system = map_system(raster, land.frame or MapFrame(), conversion.is_from_degrees)
    return Tile(name, heights[::down, ::across], raster, conversion, system, land.notes)


def is_to_be_averaged(grid: Grid, options: TerrainOptions) -> bool:
    return bool(0 < options.max_vertices < grid.heights.size)


def _sample(grid: Grid) -> Grid:
    down, across = (-(-count // _SAMPLE_SIDE) for count in grid.heights.shape)
    return replace(grid, x=grid.x[::across], y=grid.y[::down], heights=np.asarray(grid.heights[::down, ::across]))
