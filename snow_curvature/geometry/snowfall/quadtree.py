"""Which cells the snow is made on: a quadtree over the plan, and the patches that it is worked through in.

A cell of level k is 2ᵏ finest cells wide, and all levels start at the same origin. Cells come in tiles of 4 × 4.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .tiles import Tiles, compact_groups

TILE = 4  # cells along a side
OUTWARD = np.array([[-1], [1]])  # widens a range, [low or high, x or y]
_AROUND_WINDOW = 5  # cells of each level, which keep the false edge of a part away from the faces in its window
_MARGIN_PER_DEPTH, _MARGIN_CELLS = 1.5, 3  # around a patch, so that its blurs see what lies beside it


class Cell(IntEnum):
    """What a cell of a patch's level is to that patch."""

    OUTSIDE = 0  # no node is made in it
    COARSER = 1  # it is part of a leaf of the next level
    BESIDE = 2  # it is a leaf of another patch
    OWN = 3
    FINER = 4  # it is divided


class Patch(NamedTuple):
    """Some leaves of one level, with a margin. Its outermost cells are `OUTSIDE`."""

    level: int
    low: Array  # its first cell's x and y
    kinds: Array  # [row, column]: the `Cell` of each 2 × 2 cells

    @property
    def size(self) -> Array:
        return 2 * np.array(self.kinds.shape[::-1])

    def kind_at(self, x: Array, y: Array) -> Array:
        """Return the `Cell` of the cells with these whole numbers."""
        rows, columns = self.kinds.shape
        row, column = ((y - self.low[1]) >> 1).clip(0, rows - 1), ((x - self.low[0]) >> 1).clip(0, columns - 1)
        return self.kinds.ravel().take(row * columns + column)

    def owns_corner(self, x: Array, y: Array) -> Array:
        """Return whether the face between cell x, y and the three before it is this patch's to make.

        It belongs to the finest of the four, and among equals to the first.
        """
        kinds = np.array([self.kind_at(x - left, y - down) for left, down in product((0, 1), repeat=2)])
        is_first = kinds[3] == Cell.OWN
        for kind in kinds[2::-1]:
            is_first = (kind == Cell.OWN) | (is_first & (kind < Cell.BESIDE))
        return is_first & (kinds != Cell.FINER).all(axis=0)


@dataclass(frozen=True, eq=False)
class Quadtree:
    """For each level, the tiles whose cells are at least that fine. Neighbouring leaves differ by one level at most."""

    regions: list[Tiles]

    @classmethod
    def around(cls, wanted: list[Tiles]) -> "Quadtree":
        """Return the smallest tree that holds the wanted tiles of each level, with a ring of each around the finer."""
        regions = wanted[:1]
        for tiles in wanted[1:]:
            regions.append(tiles | regions[-1].dilated(1).parents())
        return cls(regions)

    @property
    def leaf_count(self) -> int:
        counts = [len(tiles) * TILE**2 for tiles in self.regions]
        return sum(counts) - sum(counts[:-1]) // 4

    def level_at(self, points: Array) -> Array:
        """Return the level of the leaf at each of the points, [x or y, point] in finest cells."""
        level, index = np.zeros(points.shape[1], np.intp), np.arange(points.shape[1])
        for number, region in enumerate(self.regions[:-1]):
            outside = np.flatnonzero(~region.contain(points / (TILE << number)))
            index, points = index.take(outside), points.take(outside, axis=1)
            level[index] = number + 1
        return level

    def coarsest_along(self, window: Array) -> int:
        """Return the highest level on the outline of a window, [low or high, x or y] in finest cells."""
        along = np.linspace(window[0], window[1], 256).T
        outline = [np.where(np.arange(2)[:, None] == axis, end[axis], along) for axis in range(2) for end in window]
        return int(self.level_at(np.hstack(outline)).max())

    def patches(self, depth: float, window: Array | None = None) -> Iterator[Patch]:
        """Yield patches that hold all the leaves, or those around a window. Lengths are in finest cells."""
        for level, region in enumerate(self.regions):
            finer = self.regions[level - 1] if level else Tiles.under()
            children = (2 * region.xy + np.array(step)[:, None] for step in product((0, 1), repeat=2))
            has_leaves = ~np.all([finer.contain(child) for child in children], axis=0)
            if window is not None:
                low, high = (window / 2**level + _AROUND_WINDOW * OUTWARD)[..., None] / TILE
                has_leaves &= ((region.xy + 1 > low) & (region.xy < high)).all(axis=0)
            margin = round((_MARGIN_PER_DEPTH * depth / 2**level + _MARGIN_CELLS) / TILE)
            for own in compact_groups(region.only(has_leaves)):
                yield _patch(level, own, own.dilated(margin), region, finer)


def _patch(level: int, own: Tiles, whole: Tiles, region: Tiles, finer: Tiles) -> Patch:
    low = whole.xy.min(axis=1) - 1
    kinds = np.zeros((whole.xy.max(axis=1) + 2 - low)[::-1], np.int8)
    x, y = whole.xy - low[:, None]
    kinds[y, x] = Cell.COARSER + region.contain(whole.xy).astype(np.int8) + own.contain(whole.xy)
    kinds = kinds.repeat(2, axis=0).repeat(2, axis=1)
    x, y = finer.xy[:, whole.contain(finer.xy // 2)] - 2 * low[:, None]
    kinds[y, x] = Cell.FINER
    return Patch(level, TILE * low, kinds)
