"""How fine a grid each part of the scene gets within the budget of vertices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..steps import Steps
from .faces import SHELTER, Faces
from .meshing import Blanket
from .options import Weather
from .settling import settle, upwind_of
from .shelter import heights

CELLS_PER_DEPTH, _FINEST = 4, 10
_CHEAP = 100_000  # vertices, or a quarter of the budget, that are spent on finer cells than the depth needs
_WITH_RIMS = 1.3  # vertices for each cell
_PLASTER_WIND = 0.25  # from which on snow sticks to walls


class Snow(NamedTuple):
    blankets: list[Blanket]
    cell: float  # the coarsest

    @property
    def vertex_count(self) -> int:
        return sum(len(blanket.owner) for blanket in self.blankets)


def let_it_snow(faces: Faces, weather: Weather, budget: int) -> Steps[Snow]:
    if not faces.holds_snow.any():
        return Snow([], 0.0)
    planned = float(budget)
    while (snow := (yield from _within(faces, weather, planned))).vertex_count > budget:
        # Twigs are nearly all rim, whose vertices only halve as the cells double.
        planned *= (0.92 * budget / snow.vertex_count) ** 1.5
    return snow


def _within(faces: Faces, weather: Weather, budget: float) -> Steps[Snow]:
    blankets, coarsest = [], 0.0
    for mask, cell in _passes(faces, weather.depth, budget):
        for cluster in _clusters(faces, mask, 30 * max(cell, weather.depth)):
            part = faces.receiving(cluster)
            blankets.append((yield from settle(part, weather, cell)))
            if weather.wind > _PLASTER_WIND:
                blankets.append((yield from _plaster(part, weather, cell)))
        coarsest = max(coarsest, cell)
    return Snow([blanket for blanket in blankets if blanket], coarsest)


def _cell(area: float, depth: float, budget: float) -> float:
    least = np.sqrt(_WITH_RIMS * area / budget)
    cheap = np.sqrt(_WITH_RIMS * area / min(budget / 4, _CHEAP))
    return float(max(least, np.clip(cheap, depth / _FINEST, depth / CELLS_PER_DEPTH)))


def _passes(faces: Faces, depth: float, budget: float) -> list[tuple[Array, float]]:
    """The faces and the cell of each. If all cannot be fine, wide objects are coarse so that small ones need not be."""
    everything = faces.owner != SHELTER
    cell = _cell(_area(faces), depth, budget)
    if cell > 1.5 * depth / CELLS_PER_DEPTH:
        areas = np.bincount(faces.owner[everything], (np.abs(faces.normals[2]) * faces.holds_snow)[everything])
        is_wide = everything & (areas > 0.25 * areas.sum())[faces.owner]
        if is_wide.any() and (faces.holds_snow & ~is_wide).any():
            wide, small = (_area(faces.receiving(mask)) for mask in (is_wide, ~is_wide))
            fine = _cell(2 * small, depth, 0.6 * budget)
            if fine < 0.8 * cell:
                left = max(budget - 2 * _WITH_RIMS * small / fine**2, 0.4 * budget)
                return [(is_wide, _cell(wide, depth, left)), (everything & ~is_wide, fine)]
    return [(everything, cell)]


def _area(faces: Faces) -> float:
    """Of the snow, roughly: undersides get none, and lower layers little."""
    if not faces.holds_snow.any():
        return 0.0
    holding = faces.only(faces.holds_snow)
    low, high = (corner[:2] for corner in holding.box)
    total = float(np.abs(holding.normals[2]).sum() / 2)
    tops = heights(holding.corners, low, high, float(np.sqrt(total)) / 150)
    return min(total, max(1.15 * float(np.isfinite(tops.values).sum()) * tops.pixel**2, total / 8))


def _clusters(faces: Faces, mask: Array, gap: float) -> list[Array]:
    """Parts far apart get grids of their own, if one for all would be mostly empty."""
    index = np.flatnonzero(mask)
    low, high = faces.corners[:2, :, index].min(axis=1), faces.corners[:2, :, index].max(axis=1)
    if np.prod(high.max(axis=1) - low.min(axis=1)) > 2000 * gap**2:
        for axis in np.argsort(low.min(axis=1) - high.max(axis=1)):
            order = np.argsort(low[axis])
            gaps = low[axis, order[1:]] - np.maximum.accumulate(high[axis, order])[:-1]
            if len(gaps) and gaps.max() > gap:
                is_first = mask & (faces.corners[axis, 0] < low[axis, order[gaps.argmax() + 1]] - gap / 2)
                return _clusters(faces, is_first, gap) + _clusters(faces, mask & ~is_first, gap)
    return [mask]


def _plaster(faces: Faces, weather: Weather, cell: float) -> Steps[Blanket | None]:
    """A thin, patchy fall from the side, on the steep faces and up under the snow that lies above them."""
    x, y = upwind_of(weather)
    up = np.array([0.94 * x, 0.94 * y, np.sqrt(1 - 0.94**2)])
    turn = np.array([[-y, x, 0], np.cross(up, [-y, x, 0]), up])
    turned = replace(faces.receiving(faces.upness < 0.8), corners=np.tensordot(turn, faces.corners, 1))
    thin = weather.replace(depth=0.45 * weather.wind * weather.depth, wind=0)
    made = yield from settle(turned, thin, cell, patchiness=1.25 - 0.7 * weather.wind)
    return made and made._replace(vertices=turn.T @ made.vertices)
