"""How fine a grid each part of the scene gets within the budget of vertices."""

import itertools
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..steps import Steps
from .blankets import Blanket
from .faces import SHELTER, Faces
from .layouts import PLASTER_WIND, Layout
from .options import Weather
from .shelter import heights

CELLS_PER_DEPTH, _FINEST = 4, 10  # wanted, and at most; more round the rims better, for the square in vertices
_CHEAP = 100_000  # vertices, or a quarter of the budget, that are spent on finer cells than the depth needs
_WITH_RIMS = 1.3  # vertices for each cell
_RETRY_AIM, _RETRY_POWER = 0.92, 1.5  # after an overrun; a bolder cut needs fewer tries, and leaves budget unused
_CLUSTER_GAP = 30  # depths or cells between parts that may get separate grids; less could cut through a drift
_SPARSE_AREA = 2000  # square gaps from which a grid is split; less saves empty pixels, and repeats the set-up

_TOO_COARSE = 1.5  # times the wanted cell, from which two passes are tried; less pays for the second more often
_WIDE_SHARE = 0.25  # of all the area, from which an object is wide; less makes more objects coarse
_SMALL_BUDGET, _WIDE_BUDGET = 0.6, 0.4  # the most for small objects, and the least for wide ones
_SMALL_RIMS = 2  # times the usual vertices for each cell, as small objects are mostly rim
_WORTHWHILE_CELL = 0.8  # of the common cell; a second pass that is no finer than this is not worth its time

_AREA_PIXELS = 150  # along the side of a square of the faces' area; more estimate it better, and take longer
_LOWER_LAYERS = 1.15  # times the area seen from above; more wastes budget on shelter, and less risks another try
_MOST_LAYERS = 8  # the estimate is never below the faces' area over this, as the pixels can miss twigs


class Snow(NamedTuple):
    """The meshes of one snowfall, in the faces' own units."""

    blankets: list[Blanket]
    layouts: list[Layout]

    @property
    def cell(self) -> float:
        """The coarsest cell's width."""
        return max((layout.cell for layout in self.layouts), default=0.0)

    @property
    def vertex_count(self) -> int:
        return sum(len(blanket.owner) for blanket in self.blankets)


def let_it_snow(faces: Faces, weather: Weather, budget: int, motions: Array | None = None) -> Steps[Snow]:
    """Return the snow that settles on the faces, with no more than `budget` vertices.

    `motions` has a number for each owner. Owners that differ in it move apart, so they share no piece of snow.
    """
    if not faces.holds_snow.any():
        return Snow([], [])
    planned = float(budget)
    while (snow := (yield from _within(faces, weather, planned, motions))).vertex_count > budget:
        # Twigs are nearly all rim, whose vertices only halve as the cells double.
        planned *= (_RETRY_AIM * budget / snow.vertex_count) ** _RETRY_POWER
    return snow


def _within(faces: Faces, weather: Weather, budget: float, motions: Array | None) -> Steps[Snow]:
    blankets, layouts = [], []
    motion = np.zeros(len(faces.owner), np.intp) if motions is None else motions[faces.owner]
    numbers = itertools.count(0, 2)
    for mask, cell in _passes(faces, weather.depth, budget):
        gap = _CLUSTER_GAP * max(cell, weather.depth)
        together = (mask & (motion == number) for number in np.unique(motion[mask]))
        for cluster in (cluster for some in together for cluster in _clusters(faces, some, gap)):
            part, first = faces.receiving(cluster), next(numbers)
            for number in range(first, first + 1 + (weather.wind > PLASTER_WIND)):
                if layout := Layout.around(number, part, weather, cell):
                    layouts.append(layout)
                    blankets.append((yield from layout.snow_on(part, weather)))
    return Snow([blanket for blanket in blankets if blanket], layouts)


def _cell(area: float, depth: float, budget: float) -> float:
    least = np.sqrt(_WITH_RIMS * area / budget)
    cheap = np.sqrt(_WITH_RIMS * area / min(budget / 4, _CHEAP))
    return float(max(least, np.clip(cheap, depth / _FINEST, depth / CELLS_PER_DEPTH)))


def _passes(faces: Faces, depth: float, budget: float) -> list[tuple[Array, float]]:
    """Return a mask of faces and a cell size for each pass.

    If all cannot be fine, wide objects are coarse so that small ones need not be.
    """
    everything = faces.owner != SHELTER
    cell = _cell(_area(faces), depth, budget)
    if cell > _TOO_COARSE * depth / CELLS_PER_DEPTH:
        areas = np.bincount(faces.owner[everything], (np.abs(faces.normals[2]) * faces.holds_snow)[everything])
        is_wide = everything & (areas > _WIDE_SHARE * areas.sum())[faces.owner]
        if is_wide.any() and (faces.holds_snow & ~is_wide).any():
            wide, small = (_area(faces.receiving(mask)) for mask in (is_wide, ~is_wide))
            fine = _cell(_SMALL_RIMS * small, depth, _SMALL_BUDGET * budget)
            if fine < _WORTHWHILE_CELL * cell:
                left = max(budget - _SMALL_RIMS * _WITH_RIMS * small / fine**2, _WIDE_BUDGET * budget)
                return [(is_wide, _cell(wide, depth, left)), (everything & ~is_wide, fine)]
    return [(everything, cell)]


def _area(faces: Faces) -> float:
    """Return an estimate of the snow's area in plan: undersides get none, and lower layers little."""
    if not faces.holds_snow.any():
        return 0.0
    holding = faces.only(faces.holds_snow)
    low, high = (corner[:2] for corner in holding.box)
    total = float(np.abs(holding.normals[2]).sum() / 2)
    tops = heights(holding.corners, low, high, float(np.sqrt(total)) / _AREA_PIXELS)
    return min(total, max(_LOWER_LAYERS * float(np.isfinite(tops.values).sum()) * tops.pixel**2, total / _MOST_LAYERS))


def _clusters(faces: Faces, mask: Array, gap: float) -> list[Array]:
    """Return a mask of faces for each grid. Parts `gap` apart get their own, if one for all would be mostly empty."""
    index = np.flatnonzero(mask)
    low, high = faces.corners[:2, :, index].min(axis=1), faces.corners[:2, :, index].max(axis=1)
    if np.prod(high.max(axis=1) - low.min(axis=1)) > _SPARSE_AREA * gap**2:
        for axis in np.argsort(low.min(axis=1) - high.max(axis=1)):
            order = np.argsort(low[axis])
            gaps = low[axis, order[1:]] - np.maximum.accumulate(high[axis, order])[:-1]
            if len(gaps) and gaps.max() > gap:
                is_first = mask & (faces.corners[axis, 0] < low[axis, order[gaps.argmax() + 1]] - gap / 2)
                return _clusters(faces, is_first, gap) + _clusters(faces, mask & ~is_first, gap)
    return [mask]
