"""Nodes on a grid of columns, each linked to those of about its height in the four columns beside it."""

from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, product, rising_order, run_starts, sums_by
from .quadtree import Cell, Patch

STEPS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])  # anticlockwise
_TIME_STEP = 0.2  # of explicit diffusion; longer is quicker, and unstable beyond 0.25
_REACH, _LEAST_REACH = 0.7, 2.0  # depths, and cells; more drapes one sheet over higher steps, and merges close layers
LEAST_FEATURE_SIZE = 1.5  # finest cells; less would leave a coarse snowfall without lumps and drifts
_RING_SLOPE = 0.7  # of its source's slope that an added node keeps; more bridges slopes better, and overshoots crests
_RING_CLEARANCE = 0.5  # reaches from another node within which none is added; less lets sheets grow into each other


class Grid(NamedTuple):
    """The columns of a patch, numbered row by row. Lengths are in its cells."""

    patch: Patch
    floor: float  # lower than any node
    height: float  # from there to above any node
    depth: float  # of the snow

    @property
    def width(self) -> int:
        return 2 * self.patch.kinds.shape[1]

    def column(self, x: Array, y: Array) -> Array:
        """Return the number of the column of each cell with these whole numbers."""
        return (y.astype(np.int64) - self.patch.low[1]) * self.width + (x.astype(np.int64) - self.patch.low[0])

    def cell_of(self, column: Array) -> Array:
        """Return each column's whole numbers, as [x or y, column]."""
        row = column // self.width
        return np.array([column - row * self.width, row]) + self.patch.low[:, None]

    @property
    def reach(self) -> float:
        """The highest step that one sheet goes over, and never less than a cell of the steepest slope."""
        return max(_REACH * self.depth, _LEAST_REACH)

    @property
    def feature_size(self) -> float:
        """The length, in cells, that lumps and drifts scale with: the depth, unless no level can resolve it."""
        return max(self.depth, LEAST_FEATURE_SIZE / 2**self.patch.level)

    def key(self, column: Array, z: Array) -> Array:
        """Return numbers that sort points by column, then by height."""
        return column * self.height + (z - self.floor)

    def layers(self, column: Array, z: Array) -> tuple[Array, Array]:
        """Return each point's layer and each layer's top point. A layer is a column's points, each within reach."""
        order = rising_order(self.key(column, z))
        starts = run_starts(column.take(order))
        starts[1:] |= np.diff(z.take(order)) > self.reach
        number = np.empty(len(z), np.intp)
        number[order] = np.cumsum(starts) - 1
        return number, order.compress(np.roll(starts, -1))


@dataclass(frozen=True, eq=False)
class Sheet:
    """The nodes of a layered height field, sorted by column, then by height. Each array's last axis counts them."""

    grid: Grid
    column: Array
    place: Array  # the middle of the surface that it stands for
    slope: Array  # dz/dx and dz/dy
    share: Array  # of the cell that the surface fills
    lift: Array  # how far the surface's bumps rise above its plane
    amount: Array  # of snow, as a share of the depth
    clear: Array  # 1 where the user wants no snow
    foliage: Array  # the share of the surface that is leaves
    width: Array  # of the part that the surface belongs to
    wind: Array  # its strength at the snow's surface, from 0 to 1
    owner: Array
    is_at_wall: Array
    is_added: Array  # nothing lies under it

    def __len__(self) -> int:
        return len(self.column)

    def take(self, index: Array) -> "Sheet":
        return Sheet(self.grid, *(values.take(index, axis=-1) for values in self._arrays()))

    def changed(self, **values: Array) -> "Sheet":
        """Return the same nodes with other values. Unlike `replace`, it keeps what was found from their places."""
        sheet = copy(self)
        vars(sheet).update(values)
        return sheet

    def _arrays(self) -> list[Array]:
        return [getattr(self, field.name) for field in fields(self)[1:]]

    @property
    def is_bare(self) -> Array:
        """A mask of the nodes on which no snow stays."""
        return self.amount <= 0

    @cached_property
    def centre(self) -> Array:
        """The middle of each node's cell, on the plane of its surface, as [axis, node]."""
        return self.moved_to(self.grid.cell_of(self.column) + 0.5)

    def moved_to(self, xy: Array) -> Array:
        """Return the points, [axis, node], that lie at `xy` on the plane of each node's surface."""
        return np.vstack([xy, self.place[2] + ((xy - self.place[:2]) * self.slope).sum(axis=0)])

    def nearest(self, column: Array, z: Array, within: float) -> Array:
        """Return the node of each `column` that is nearest to the height `z`, or −1 if none is `within` that of it."""
        (keys, numbers), wanted = self._keys, self.grid.key(column, z)
        # Unlike `searchsorted`, this starts each search where the last one ended.
        found = np.rint(np.interp(wanted, keys, numbers)).astype(np.intp)
        return (found + 1) * ((np.abs(keys.take(found) - wanted) <= within) & (self.column.take(found) == column)) - 1

    @cached_property
    def _keys(self) -> tuple[Array, Array]:
        return self.grid.key(self.column, self.place[2]), np.arange(len(self), dtype=float)

    @cached_property
    def links(self) -> Array:
        """Each node's neighbours, [direction, node], in the order of `STEPS`. A missing one is the node itself."""
        own, z = np.arange(len(self)), self.centre[2]
        found = np.array(
            [self.nearest(self._beside(step), z + product(0.5 * step, self.slope), self.grid.reach) for step in STEPS]
        )
        for ahead, back in ((0, 2), (1, 3), (2, 0), (3, 1)):
            lone = np.flatnonzero((found[ahead] < 0) | (found[back].take(found[ahead]) != own))
            found[ahead, lone] = lone
        return found

    @cached_property
    def is_linked(self) -> Array:
        return self.links != np.arange(len(self))

    def _beside(self, step: Array) -> Array:
        return self.column + step[0] + step[1] * self.grid.width

    def grown(self) -> "Sheet":
        """Return the sheet with a ring of added nodes along every edge that is no wall, nor the patch's end."""
        direction, source = np.nonzero(~self.is_linked & ~self.is_at_wall)
        step = STEPS.T.take(direction, axis=1)
        place = self.centre.take(source, axis=1) + np.vstack(
            [step, (step * self.slope.take(source, axis=1)).sum(axis=0)]
        )
        column = self.column[source] + step[0] + step[1] * self.grid.width
        is_free = self.nearest(column, place[2], _RING_CLEARANCE * self.grid.reach) < 0
        is_free &= self.grid.patch.kind_at(*self.grid.cell_of(column)) != Cell.OUTSIDE
        if not is_free.any():
            return self
        source, place, column = source[is_free], place.compress(is_free, axis=1), column[is_free]
        number, top = self.grid.layers(column, place[2])
        taken = (values[source] for values in (self.amount, self.clear, self.foliage, self.width, self.wind))
        rows = np.vstack([place, _RING_SLOPE * self.slope.take(source, axis=1), *taken])
        mean, ones = sums_by(number, rows) / np.bincount(number), np.ones(len(top))
        owner = self.owner[source[top]]
        ring = (column[top], mean[:3], mean[3:5], ones, 0 * ones, *mean[5:], owner, ones < 0, ones > 0)
        both = Sheet(self.grid, *(np.hstack(pair) for pair in zip(self._arrays(), ring, strict=True)))
        return both.take(np.argsort(self.grid.key(both.column, both.place[2]), kind="stable"))

    def diffused(self, values: Array, spread: float, source: Any = 0.0) -> Array:
        """Return the nodes' values, blurred along the links by about a Gaussian of standard deviation `spread` cells.

        It solves the heat equation, with a `source` term, by three cycles of the fast semi-iterative (FSI) scheme of
        Hafner, Ochs, Weickert, Reißel and Grewenig (2016).
        """
        time = spread * spread / 6
        count = int(np.ceil(np.sqrt(3 * time / _TIME_STEP + 0.25) - 0.5))
        step, values, source = 3 * time / (count * (count + 1)), values.astype(np.float32), np.float32(source)
        for _ in range(3 if values.any() or source.any() else 0):
            before = values
            for index in range(count):
                flowed = values.take(self.links[0], mode="wrap")
                for links in self.links[1:]:
                    flowed += values.take(links, mode="wrap")
                flowed -= 4 * values
                flowed += source
                flowed *= step
                flowed += values - before
                flowed *= (4 * index + 2) / (2 * index + 3)
                flowed += before
                values, before = flowed, values
        return values
