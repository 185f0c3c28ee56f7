"""Where the irradiance probes go. Each object has a grid in its own axes, finest near what stands on it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.transforms import transformed
from .bodies import Body, Identity

_MOST_GRIDS, _MOST_NEIGHBOURS = 256, 64
REACH = 8  # how far from an object the ground has probes, in units of the object's size; half for others
_PEBBLE = 1.0  # in metres; smaller things get no finer probes around them, unless all things are small
_WARP_STEPS = (256, 8192)  # the fewest and the most
_LONGEST_SIDE = 512  # in columns


@dataclass(frozen=True, eq=False)
class Grid:
    """One body's probe grid. Columns run along its three axes, and a probe sits where one enters the surface."""

    index: int  # of its body
    turn: Array  # from its axes to the world's
    low: Array
    extent: Array
    warps: Array  # [axis, step]: the number of the column at even steps along the extent
    is_partial: bool = False  # it covers only a part of its body
    is_moving: bool = False

    @cached_property
    def counts(self) -> Array:
        return np.rint(self.warps[:, -1]).astype(np.intp) + 1

    def columns(self, axis: int) -> Array:
        """Return the columns' coordinates along an axis of the grid, in world units.

        The outermost are drawn in a little, so that they meet the surface.
        """
        numbers = np.arange(self.counts[axis]).clip(0.0213, self.counts[axis] - 1.0371)
        return self.low[axis] + self.extent[axis] * np.interp(
            numbers, self.warps[axis], np.linspace(0, 1, self.warps.shape[1])
        )


class _Neighbours(NamedTuple):
    """The bounding boxes of some bodies, the largest first, near which another body's grid is refined."""

    corners: Array
    sizes: Array
    owners: Array

    @classmethod
    def of(cls, bodies: list[Body]) -> "_Neighbours":
        corners, sizes = zip(*map(_boxes, bodies), strict=True)
        owners = np.repeat([id(body) for body in bodies], [len(some) for some in sizes])
        order = np.argsort(-np.concatenate(sizes), kind="stable")
        return cls(np.concatenate(corners)[order], np.concatenate(sizes)[order], owners[order])

    def around(self, body: Body) -> tuple[Array, Array]:
        return self.corners[self.owners != id(body)], self.sizes[self.owners != id(body)]


def grids_for(bodies: list[Body], probe_count: int) -> list[Grid]:
    """Return grids of about `probe_count` probes in all, for the largest objects. Instance batches get none."""
    return _with_probe_budget(bodies, _whole_grids(bodies, range(len(bodies))), probe_count)


def grids_near(movers: Collection[Identity], bodies: list[Body], probe_count: int) -> list[Grid]:
    """Return a draft's grids: on the objects that move, and on the parts of others that are close to them."""
    moving = [index for index, body in enumerate(bodies) if body.identity in movers]
    still = [index for index, body in enumerate(bodies) if body.identity not in movers]
    neighbours = _Neighbours.of([bodies[index] for index in moving])
    near = (_unscaled(index, bodies[index], neighbours) for index in _largest(bodies, still))
    grids = [*(replace(grid, is_moving=True) for grid in _whole_grids(bodies, moving)), *filter(None, near)]
    return _with_probe_budget(bodies, grids, probe_count)


def _whole_grids(bodies: list[Body], indices: Iterable[int]) -> list[Grid]:
    chosen = _largest(bodies, indices)
    has_ground = any(bodies[index].is_ground for index in chosen)
    standing = _Neighbours.of([body for body in bodies if not body.is_ground] or bodies) if has_ground else None
    grids = (_unscaled(index, bodies[index], standing if bodies[index].is_ground else None) for index in chosen)
    return list(filter(None, grids))


def _largest(bodies: list[Body], indices: Iterable[int]) -> list[int]:
    singles = {index: bodies[index].placement for index in indices if not bodies[index].placement.instance_batch}
    ranks = {index: np.ptp(item.corners[0], axis=0).max() * (1 + item.is_snow) for index, item in singles.items()}
    return sorted(ranks, key=lambda index: -ranks[index])[:_MOST_GRIDS]


def _with_probe_budget(bodies: list[Body], grids: list[Grid], probe_count: int) -> list[Grid]:
    """Return the grids, scaled to about `probe_count` probes in all.

    Small objects get finer grids than large ones, and snow and moving objects finer ones than the rest.
    """
    owners = [bodies[grid.index] for grid in grids]
    is_ground = np.array([body.is_ground for body in owners], bool)
    is_snow = np.array([body.placement.is_snow for body in owners], bool)
    weights = np.sqrt([_area(body, grid.extent) for body, grid in zip(owners, grids, strict=True)]) * (1 + 2 * is_snow)
    weights *= [6 if grid.is_moving else 1 for grid in grids]
    if (is_ground & is_snow).any():
        weights[is_ground & ~is_snow] *= 0.2  # it is mostly covered
    if is_ground.any() and not is_ground.all():
        weights[is_ground] *= 1.3 * weights[~is_ground].sum() / weights[is_ground].sum()
    return list(map(_scaled, grids, owners, probe_count * weights / weights.sum()))


def _boxes(body: Body) -> tuple[Array, Array]:
    """Return the body's boxes as [box, corner, axis] in the world, and how far the shade around each reaches.

    A large instance batch is one box.
    """
    placement = body.placement
    corners = placement.corners if placement.instance_batch else transformed(body.blas.parts, placement.matrix)
    sides = np.sort(np.linalg.norm(corners[:_MOST_NEIGHBOURS, [1, 2, 4]] - corners[:_MOST_NEIGHBOURS, :1], axis=2))
    sizes = np.maximum(sides[:, 1], 0.1 * sides[:, 2])
    if len(corners) <= _MOST_NEIGHBOURS:
        return corners, sizes
    is_high = np.indices((2, 2, 2)).reshape(3, 8).T
    return np.where(is_high, corners.max(axis=(0, 1)), corners.min(axis=(0, 1)))[None], sizes.max(keepdims=True)


def _unscaled(index: int, body: Body, neighbours: _Neighbours | None) -> Grid | None:
    """Return a body's grid with its relative spacing, before the number of columns is set.

    Given `neighbours`, it spans only what is near them, and is None if nothing is.
    """
    turn, origin = body.placement.turns[0], body.placement.matrix[:3, 3]
    own = (body.placement.corners[0] - origin) @ turn
    low, high = own.min(axis=0), own.max(axis=0)
    corners, sizes = neighbours.around(body) if neighbours else (np.zeros((0, 8, 3)), np.zeros(0))
    others = (corners - origin) @ turn
    lows, highs = others.min(axis=1), others.max(axis=1)
    if len(others):
        reach = REACH * sizes[:, None] / (1 if body.is_ground else 2)
        is_near = ((lows - reach < high) & (highs + reach > low)).all(axis=1)
        if not is_near.any():
            return None
        low = np.maximum(low, (lows - reach)[is_near].min(axis=0))
        high = np.minimum(high, (highs + reach)[is_near].max(axis=0))
        lows, highs, sizes = _merged(lows[is_near], highs[is_near], sizes[is_near])
    margin = 1e-4 * (high - low).max()
    if not margin > 0:
        return None
    low, extent = low - margin, high - low + 2 * margin
    if not len(others):
        return Grid(index, turn, low, extent, np.outer(extent, [0, 1]))
    sizes = np.maximum(sizes, min(0.4 * sizes.max(), _PEBBLE))
    steps = int(np.clip(8 * extent.max() / sizes.min(), *_WARP_STEPS))
    places = low + extent * (np.arange(steps) + 0.5)[:, None, None] / steps
    distances = np.maximum(np.maximum(lows - places, places - highs), 0)
    cells = (sizes[:, None] + 1.5 * distances).min(axis=1)
    warps = np.pad(np.cumsum(extent / cells, axis=0).T, ((0, 0), (1, 0)))
    return Grid(index, turn, low, extent, warps, is_partial=bool((extent < np.ptp(own, axis=0)).any()))


def _merged(lows: Array, highs: Array, sizes: Array) -> tuple[Array, Array, Array]:
    """Return at most `_MOST_NEIGHBOURS` boxes with their sizes: the first ones, and one around all the rest."""
    if len(sizes) <= _MOST_NEIGHBOURS:
        return lows, highs, sizes
    starts = np.arange(_MOST_NEIGHBOURS)
    return np.minimum.reduceat(lows, starts), np.maximum.reduceat(highs, starts), np.maximum.reduceat(sizes, starts)


def _area(body: Body, lengths: Array) -> float:
    """Estimate the surface area that the columns meet, if the grid's sides have these lengths."""
    own = np.ptp(body.blas.shape.box, axis=0)
    faces = np.roll(own, 1) * np.roll(own, 2)
    layers = body.blas.gross_area * (1 if body.outside else 2) / np.maximum(faces, 1e-30)
    return float((np.roll(lengths, 1) * np.roll(lengths, 2)) @ layers.clip(0.25, 6))


def _scaled(grid: Grid, body: Body, probe_count: float) -> Grid:
    lengths = grid.warps[:, -1]
    cells = np.ceil(lengths * np.sqrt(probe_count / _area(body, lengths))).clip(1, _LONGEST_SIDE - 1)
    return replace(grid, warps=grid.warps * (cells / lengths)[:, None])
