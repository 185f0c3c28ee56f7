"""Rasters that wait in scratch files, and lend each other their edges."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ..rasters import Raster
from ..scratch import DiskArray, Window
from .map_systems import MapSystem
from .map_units import Conversion

_MISFIT = 0.02  # in cells, by which two grids may differ and still be one
_MOST_SHARED = 0.5  # of the cells of both; rasters that share more are versions of one place, such as two surveys
_SAME_GROUND = "they cover the same ground"


@dataclass
class Tile:
    name: str
    heights: DiskArray  # in the file's unit, with the raster's rows and columns
    raster: Raster
    conversion: Conversion
    system: MapSystem
    notes: list[str]

    def cell_sizes(self, rows: range) -> tuple[Array, Array]:
        """Return the width and the length on the ground of the cells in these rows, which may lie beyond the tile."""
        steps = np.array(self.raster.to_mesh)[:, :2] / self.conversion.scale[:2, None]
        first_y = self.raster.to_mesh[1][2] / self.conversion.scale[1] + self.conversion.origin[1]
        middle = first_y + steps[1, 0] * (self.raster.size[0] - 1) / 2
        scales = self.conversion.scale_at(middle + steps[1, 1] * np.array(rows))
        return np.hypot(*(scales * steps[:, 0]).T), np.hypot(*(scales * steps[:, 1]).T)


class _Placed(NamedTuple):
    """A tile among the rows and columns of another."""

    tile: Tile
    heights: DiskArray  # mirrored as need be
    rows: range
    columns: range

    def within(self, rows: range, columns: range) -> tuple[range, range]:
        return _common(self.rows, rows), _common(self.columns, columns)

    def repeats(self, other: "_Placed") -> bool:
        rows, columns = self.within(other.rows, other.columns)
        return len(rows) * len(columns) > _MOST_SHARED * max(self.heights.size, other.heights.size)


class Mosaic:
    """A tile, continued beyond its edges by those other tiles that lie on its grid, within a reach in cells."""

    def __init__(self, tile: Tile, others: list[Tile], reach: int) -> None:
        own = _Placed(tile, tile.heights, *map(range, tile.heights.shape))
        around = [range(-reach, count + reach) for count in tile.heights.shape]
        near, passed_over = list[_Placed](), defaultdict[str, list[Tile]](list)
        for other in others:
            if other is tile or (cells := _cells(other, tile)) is None:
                continue
            placed = _placed(other, cells)
            if placed and all(placed.within(*around)):
                cause = tile.system.mismatch(other.system) or _SAME_GROUND * placed.repeats(own)
            elif not placed and _touches(other, cells, tile):
                cause = tile.system.mismatch(other.system) or "the cells do not lie on one grid"
            else:
                continue
            if cause:
                passed_over[cause].append(other)
            elif placed:
                near.append(placed)
        self._parts = []
        for one in near:
            if any(one.repeats(rival) for rival in near if rival is not one):
                passed_over[_SAME_GROUND].append(one.tile)
            else:
                self._parts.append(one)
        self.notes = [f"the edges of {_listed([one.tile for one in self._parts])} were used"] * bool(self._parts)
        self.notes += [
            f"the edges of {_listed(tiles)} were not used, as {cause}" for cause, tiles in passed_over.items()
        ]
        self._parts.append(own)  # the last one prevails
        self.rows = _common(_hull([one.rows for one in self._parts]), around[0])
        self.columns = _common(_hull([one.columns for one in self._parts]), around[1])

    def around(self, window: Window, down: int, across: int) -> tuple[range, range]:
        """Return the rows and columns of a window with that overlap, as far as there are tiles."""
        rows, columns = window
        return (
            _common(self.rows, range(rows.start - down, rows.stop + down)),
            _common(self.columns, range(columns.start - across, columns.stop + across)),
        )

    def read(self, rows: range, columns: range) -> Array:
        """Return the heights in meters, with NaN where no tile has any."""
        heights = np.full((len(rows), len(columns)), np.nan)
        for part in self._parts:
            if all(shared := part.within(rows, columns)):
                stored = np.asarray(part.heights[window_in(shared, part.rows, part.columns)], float)
                target = heights[window_in(shared, rows, columns)]
                np.copyto(target, stored * part.tile.conversion.scale[2], where=~np.isnan(stored))
        return heights


def window_in(part: tuple[range, range] | Window, rows: range, columns: range) -> Window:
    """Return the slices that take a part from an array which holds these rows and columns."""
    return (
        slice(part[0].start - rows.start, part[0].stop - rows.start),
        slice(part[1].start - columns.start, part[1].stop - columns.start),
    )


def _cells(other: Tile, tile: Tile) -> Array | None:
    """Return the 2 × 3 matrix from the other tile's columns and rows to the tile's, if both have a place on a map."""
    if not (tile.raster.to_map and other.raster.to_map):
        return None
    ours, theirs = np.array(tile.raster.to_map), np.array(other.raster.to_map)
    theirs[:, 2] -= ours[:, 2]
    if tile.conversion.is_from_degrees and other.conversion.is_from_degrees:
        # The shorter way round may cross the date line.
        theirs[0, 2] -= 360 * np.rint(theirs[0, 2] / 360)
    return np.linalg.solve(ours[:, :2], theirs)


def _touches(other: Tile, cells: Array, tile: Tile) -> bool:
    """Return whether less than a cell lies between the tile and the box around the other."""
    size, own_size = np.array(other.raster.size), np.array(tile.raster.size)
    apart = np.abs(cells @ np.append((size - 1) / 2, 1) - (own_size - 1) / 2)
    return bool((apart < (np.abs(cells[:, :2]) @ size + own_size) / 2 + 1).all())


def _placed(other: Tile, cells: Array) -> _Placed | None:
    """Return the other tile's place, or None unless its cells continue the grid."""
    size = np.array(other.raster.size)
    signs, first = np.where(np.diag(cells) < 0, -1, 1), np.rint(cells[:, 2])
    if not (np.abs(cells[:, :2] - np.diag(signs)) @ size + np.abs(cells[:, 2] - first) < _MISFIT).all():
        return None
    left, top = (int(start) for start in np.minimum(first, first + signs * (size - 1)))
    rows, columns = other.heights.shape
    heights = other.heights[:: int(signs[1]), :: int(signs[0])]
    return _Placed(other, heights, range(top, top + rows), range(left, left + columns))


def _common(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _hull(spans: list[range]) -> range:
    return range(min(span.start for span in spans), max(span.stop for span in spans))


def _listed(tiles: list[Tile]) -> str:
    return ", ".join(tile.name for tile in tiles)
