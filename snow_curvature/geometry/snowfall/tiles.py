"""Sparse sets of square tiles in the plane."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, blocks, expand_runs, length, mask_of, run_starts
from ..scanlines import rasterized_points
from .cells import ROW, cells_of, keys_under

_TABLE_PER_POINT = 200  # tiles in a box, up to which a table of them all is quicker than a search
_LEAST_FILL, _SMALLEST_SPLIT = 0.15, 48**2  # of a group's box, and its tiles; more of either sets up more groups
_LARGEST_GROUP = 500**2  # tiles in its box, so that a height map of it fits in memory


@dataclass(frozen=True, eq=False)
class Tiles:
    """Tile (x, y) reaches from these whole numbers to the next."""

    keys: Array  # sorted, and each once

    @classmethod
    def under(cls, *points: Array) -> "Tiles":
        """Return the tiles that these points, each [x or y, point], lie in."""
        keys = np.hstack([np.zeros(0, np.int64), *map(keys_under, points)])
        return cls(np.unique(keys.compress(run_starts(keys))))

    @classmethod
    def along(cls, segments: Array) -> "Tiles":
        """Return the tiles that the segments, [x or y, end, segment], run through. Some corners are cut."""
        start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
        counts, found = np.ceil(2 * length(step)).astype(np.intp).clip(min=1), [np.zeros(0, np.int64)]
        for block in blocks(len(counts)):
            segment, index = expand_runs(np.zeros_like(counts[block]), counts[block] + 1)
            points = step[:, block].take(segment, axis=1)
            points *= index / counts[block].take(segment)
            points += start[:, block].take(segment, axis=1)
            found.append(cls.under(points).keys)
        return cls(np.unique(np.hstack(found)))

    @classmethod
    def within(cls, triangles: Array) -> "Tiles":
        """Return the tiles whose middles lie in the triangles, [x or y, corner, triangle]."""
        far = np.full(2, np.inf)
        return cls.under(*(np.array(hits[1:]) for hits in rasterized_points(triangles - 0.5, -far, far)))

    def __len__(self) -> int:
        return len(self.keys)

    def __or__(self, other: "Tiles") -> "Tiles":
        return Tiles(np.union1d(self.keys, other.keys))

    @cached_property
    def xy(self) -> Array:
        return cells_of(self.keys)

    def only(self, mask: Array) -> "Tiles":
        return Tiles(self.keys[mask])

    def contain(self, points: Array) -> Array:
        """Return a mask of the points, [x or y, point], that lie in one of the tiles."""
        if not len(self):
            return np.zeros(points.shape[1], bool)
        low, size = self._box
        if size.prod(dtype=float) > _TABLE_PER_POINT * points.shape[1]:
            keys = keys_under(points)
            return self.keys.take(np.searchsorted(self.keys, keys), mode="clip") == keys
        x, y = ((np.floor(points[axis]) - low[axis]).clip(0, size[axis] - 1) for axis in range(2))
        return self._table.take((y * size[0] + x).astype(np.intp))

    @cached_property
    def _box(self) -> tuple[Array, Array]:
        """The first tile and the size of a box with an empty ring around the tiles."""
        return self.xy.min(axis=1) - 1, np.ptp(self.xy, axis=1) + 3

    @cached_property
    def _table(self) -> Array:
        low, size = self._box
        x, y = self.xy - low[:, None]
        return mask_of(y * size[0] + x, size.prod())

    def dilated(self, rings: int) -> "Tiles":
        steps = np.arange(-rings, rings + 1, dtype=np.int64)[:, None]
        return Tiles(np.unique(np.unique(self.keys + steps) + steps * ROW))

    def swept(self, offset: Array) -> "Tiles":
        """Return the tiles that these pass over as they move by this x and y."""
        shares = np.linspace(0, 1, int(np.abs(offset).max()) + 2)
        return Tiles(np.unique(self.keys + keys_under(0.5 + offset[:, None] * shares)[:, None]))

    def parents(self) -> "Tiles":
        """Return the tiles of twice the size that these lie in."""
        return Tiles.under(self.xy // 2)


def compact_groups(tiles: Tiles) -> Iterator[Tiles]:
    """Split the tiles into groups that each fill a fair share of their bounding box."""
    if not len(tiles):
        return
    low, size = tiles.xy.min(axis=1), np.ptp(tiles.xy, axis=1) + 1
    if size.prod() <= np.clip(len(tiles) / _LEAST_FILL, _SMALLEST_SPLIT, _LARGEST_GROUP):
        yield tiles
        return
    is_first = (tiles.xy < (low + size // 2)[:, None])[size.argmax()]
    yield from compact_groups(tiles.only(is_first))
    yield from compact_groups(tiles.only(~is_first))
