"""A height grid, and its mesh: in meters, with north along +Y, and holes where there is no data."""

from dataclasses import dataclass, field

import numpy as np

from ...geometry.arrays import Array, mask_of
from ...geometry.grids import grid_quads
from ...geometry.validation import LARGEST_COORDINATE
from ..options import TerrainOptions
from ..parts import Polygons
from ..text.numbers import parse_numbers

_IMPOSSIBLE_SLOPE = 10.0  # as a mean; no landscape has it, but every grid in degrees seems to


@dataclass
class Grid:
    x: Array  # of the columns, increasing
    y: Array  # of the rows, increasing
    heights: Array  # NaN where there is no data
    attributes: dict[str, Array] = field(default_factory=dict)
    order: Array | None = None  # the flat indices of the points in the file's order, if that is worth keeping
    may_be_degrees: bool = False
    is_degrees: bool = False  # the file says so
    notes: list[str] = field(default_factory=list)


def matrix_grid(rows_from_north: Array, options: TerrainOptions) -> Grid:
    """For a file without coordinates; centred on the origin."""
    y, x = ((np.arange(count) - (count - 1) / 2) * (options.cell_size or 1.0) for count in rows_from_north.shape)
    notes = [] if options.cell_size else ["the file has no cell size, so 1 was used"]
    return Grid(x, y, rows_from_north[::-1], notes=notes)


def grid_polygons(grid: Grid, options: TerrainOptions) -> Polygons:
    heights = grid.heights.astype(float)
    # Files of 32-bit floats mark holes with the largest number there is.
    is_known = np.abs(heights) < LARGEST_COORDINATE
    if options.no_data:
        try:
            is_known &= heights != parse_numbers([options.no_data], np.zeros(1), "POINT")[0]
        except ValueError:
            raise ValueError(f"the no-data value {options.no_data!r} is not a number") from None
    heights = np.where(is_known, heights, np.nan) * (options.height_scale or 1.0)
    quads = grid_quads(*heights.shape)
    quads = quads[is_known.ravel()[quads].all(axis=1)]
    if not len(quads):
        raise ValueError("no four neighbouring points have heights, so there is no surface")
    x, y, notes = grid.x, grid.y, list(grid.notes)
    if not max(np.abs(x).max(), np.abs(y).max(), np.nanmax(np.abs(heights))) < LARGEST_COORDINATE:
        raise ValueError("the coordinates are too large")
    if options.units == "DEGREES" or (options.units == "AUTO" and _seems_in_degrees(grid, heights)):
        x, y, note = _in_meters(x, y)
        notes.append(note)

    kept = (
        np.flatnonzero(mask_of(quads, heights.size)) if grid.order is None else grid.order[is_known.ravel()[grid.order]]
    )
    number = np.zeros(heights.size, np.int32)
    number[kept] = np.arange(len(kept))
    row, column = np.divmod(kept, len(x))
    mesh = Polygons.regular(np.column_stack([x[column], y[row], heights.ravel()[kept]]), number[quads])
    mesh.attributes = {name: values.ravel()[kept] for name, values in grid.attributes.items()}
    mesh.notes = notes
    mesh.recentre()
    return mesh


def _seems_in_degrees(grid: Grid, heights: Array) -> bool:
    if not grid.may_be_degrees or np.abs(grid.x).max() > 360 or np.abs(grid.y).max() > 90:
        return False
    slope = max(np.nanmean(np.abs(np.diff(h)) / np.diff(axis)) for h, axis in ((heights, grid.x), (heights.T, grid.y)))
    return grid.is_degrees or (slope > _IMPOSSIBLE_SLOPE and np.diff(grid.x).max() < 1)


def _in_meters(longitudes: Array, latitudes: Array) -> tuple[Array, Array, str]:
    """On a plane that touches the WGS 84 ellipsoid at the grid's centre."""
    if np.abs(latitudes).max() > 90:
        raise ValueError("its coordinates cannot be degrees: latitudes go beyond 90")
    longitude, latitude = (longitudes[0] + longitudes[-1]) / 2, (latitudes[0] + latitudes[-1]) / 2
    equator, eccentricity_squared = 6378137.0, 0.00669437999014
    flattening = 1 - eccentricity_squared * np.sin(np.radians(latitude)) ** 2
    east = equator / np.sqrt(flattening) * np.cos(np.radians(latitude))
    north = equator * (1 - eccentricity_squared) / flattening**1.5
    note = f"degrees were converted to meters from longitude {longitude:.6f}, latitude {latitude:.6f}"
    return np.radians(longitudes - longitude) * east, np.radians(latitudes - latitude) * north, note
