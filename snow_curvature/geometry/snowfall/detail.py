"""Where the snow needs fine cells: along the edges and creases of what it lies on, and under what shelters it."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, length, ratio
from .faces import SHELTER, Faces
from .options import Weather
from .quadtree import TILE, Quadtree
from .sheets import LEAST_FEATURE_SIZE
from .shelter import heights
from .tiles import Tiles
from .topology import Topology
from .wind import LONGEST_DRIFT, WIND_MARGIN, drift_level, upwind_of

_OFF_GRID = 0.00343  # depths by which the faces are shifted, so that round numbers miss the cells' borders
_WELD = 1e-3  # depths within which corners are one vertex
_TOLERANCE = 0.08  # depths by which flat cells may miss a curved surface; more lets bumps show through thin snow
_WIDEST_TURN = 0.15  # radians by which a round thing may turn within a cell; more shows corners in its outline
_SHARP_BEND = 0.9  # from which an edge is an outline of the snow
_LEAST_FADING = 0.02  # of the weight for Keep Clear across a face; less is no edge
_GROUND_SHARE = 0.5  # of the budget that one part may take, however bumpy it is; more leaves less for the things on it
_OUTLINE_CELLS = 1.3  # times that part's least cell, along its sharp edges; less spends more on the ground's far rim
_SHELTER_SHARE = 0.3  # of the budget, for the snow under things that get none themselves
_CELLS_ACROSS_CLEARING = 8  # over a face in which Keep Clear fades; more make a path's edge more ragged
_SHOULDER, _SHOULDER_CELLS = 1.0, 1.0  # depths and cells beside an edge that stay as fine as it is
_SHADOW_PER_HEIGHT = 2.5  # more than the flattest flakes travel
_AREA_PIXELS = 150  # along the side of a square of the faces' area; more estimate it better, and take longer
_CROWN_LAYERS = 3.5  # of snow in a crown, over that on the ground; its many small clumps are mostly rim
_LOWER_LAYERS = 0.15  # times the area seen from above; more wastes budget on shelter, and less risks another try
_MOST_LAYERS = 8  # the estimate is never below the faces' area over this, as the pixels can miss twigs


class Needs(NamedTuple):
    """Segments or triangles in the plan, with the cells that each asks for."""

    shapes: Array  # [x or y, end or corner, shape]
    cell: Array
    width: Array  # of the part that it belongs to; a wide one cannot have fine cells all over

    def by_level(self, cell: float, budget: float, top: int) -> list[Array]:
        """Return the shapes that need each level below `top`, in that level's cells."""
        least = np.ceil(np.log2(np.maximum(self.width / np.sqrt(_GROUND_SHARE * budget) / cell, 1)))
        level = np.maximum(np.floor(np.log2(np.maximum(self.cell / cell, 1))), least)
        return [self.shapes.compress(level == number, axis=2) / (cell * 2**number) for number in range(top)]


class Site:
    """The faces of one snowfall, with all that follows from them whatever the size of the cells."""

    def __init__(self, faces: Faces, weather: Weather, painted: Needs | None = None) -> None:
        """`painted` holds the edges of earlier snow that was painted on, which must stay as short as they are."""
        self.weather, self._painted, self.shift = weather, painted, _OFF_GRID * weather.depth
        faces = faces.only(_can_matter(faces, weather.depth))
        faces = replace(faces, corners=faces.corners + self.shift, stickiness=weather.stickiness)
        is_own = faces.owner != SHELTER
        own = faces.only(is_own)
        self.topology = Topology.of(own.corners, own.normals, _WELD * weather.depth)
        part, width = self.topology.parts(own.holds_snow), np.zeros(len(is_own))
        width[is_own] = np.sqrt(np.bincount(part, length(own.normals) / 2)[part])
        self.faces, self.own = replace(faces, width=width), replace(own, width=width[is_own])
        self._sheltered_by_cell: dict[float, Tiles] = {}

    @cached_property
    def areas(self) -> tuple[float, float]:
        """Estimates of the snow's area in plan: on solid faces, of which lower layers get little, and on leaves."""
        if not self.own.holds_snow.any():
            return 0.0, 0.0
        holding = self.own.only(self.own.holds_snow)
        low, high = (corner[:2] for corner in holding.box)
        plan = np.abs(holding.normals[2]) / 2
        solid, leaves = float(plan[~holding.is_foliage].sum()), float(plan[holding.is_foliage].sum())
        pixel = float(np.sqrt(solid + leaves)) / _AREA_PIXELS
        seen, crowns = (
            float(np.isfinite((tops := heights(corners, low, high, pixel)).values).sum()) * tops.pixel**2
            for corners in (holding.corners, holding.corners.compress(holding.is_foliage, axis=2))
        )
        return max(min(solid, (1 + _LOWER_LAYERS) * seen), solid / _MOST_LAYERS), min(leaves, _CROWN_LAYERS * crowns)

    def quadtree(self, cell: float, top: int, budget: float, shelter_level: int) -> Quadtree:
        """Return the tree whose finest cells are this wide, and whose coarsest have the level `top`."""
        depth, wanted = self.weather.depth / cell, [Tiles.under()] * top
        for needs in filter(None, (self._creases, self._detailed_faces, self._painted)):
            for level, shapes in enumerate(needs.by_level(cell, budget, top)):
                wanted[level] |= _covering(shapes, _SHOULDER * depth / 2**level + _SHOULDER_CELLS)
        if shelter_level < top:
            wanted[shelter_level] |= self._sheltered(cell, shelter_level)
        if self.weather.wind and (level := drift_level(depth)) < top:
            obstacles = Quadtree.around(wanted[: level + 1]).regions[-1]
            tail = -upwind_of(self.weather) * LONGEST_DRIFT * max(depth, LEAST_FEATURE_SIZE) / (TILE << level)
            wanted[level] = obstacles.swept(tail).dilated(1)
        return Quadtree.around([*wanted, self._carrying(cell * 2**top)])

    def shelter_level(self, cell: float, top: int, budget: float) -> int:
        """Return the finest level that the snow under things without snow can have within its share of the budget."""
        level = top
        while level and len(self._sheltered(cell, level - 1)) * TILE**2 <= _SHELTER_SHARE * budget:
            level -= 1
        return level

    def _carrying(self, cell: float) -> Tiles:
        """Return the tiles of cells this wide in which anything can get snow."""
        corners = self.own.corners[:2] / (TILE * cell)
        is_large = np.ptp(corners, axis=1).max(axis=0) > 1
        return (Tiles.under(corners[:, 0]) | _covering(TILE * corners.compress(is_large, axis=2), 0)).dilated(1)

    def _sheltered(self, cell: float, level: int) -> Tiles:
        """Return the tiles of a level under the edges of what only shelters."""
        cell *= 2**level
        if cell not in self._sheltered_by_cell:
            low, high = (corner[:2, None, None] for corner in self.own.box)
            reach = _SHOULDER * self.weather.depth / cell + _SHOULDER_CELLS
            shapes = self._sheltering.clip(low - reach * cell, high + reach * cell) / cell
            self._sheltered_by_cell[cell] = _covering(shapes, reach, is_filled=False)
        return self._sheltered_by_cell[cell]

    @cached_property
    def _sheltering(self) -> Array:
        """The triangles in the plan that get no snow, and stand over some that may."""
        (low, high), (lowest, highest) = self.own.box, self.faces.boxes
        is_over = ((highest[:2] > low[:2, None]) & (lowest[:2] < high[:2, None])).all(axis=0) & (highest[2] > low[2])
        return self.faces.corners[:2].compress(is_over & (self.faces.owner == SHELTER), axis=2)

    @cached_property
    def _creases(self) -> Needs:
        """A cell c misses a lone crease of the angle θ by θ·c/4, and creases that are e apart by θ·c²/(8·e)."""
        own, tolerance = self.own, _TOLERANCE * self.weather.depth
        edge, bend = self.topology.edge, self.topology.bend
        holding = np.bincount(edge.ravel(), np.tile(own.holds_snow, 3)) / np.bincount(edge.ravel())
        bend = np.maximum(bend, (holding > 0) & (holding < 1))[edge]  # the snow ends there, as at a sharp edge
        side, face = np.nonzero(bend > 1e-6)
        corners, count = own.corners.reshape(3, -1), len(own.owner)
        ends, bend = corners.take(np.array([side, NEXT[side]]) * count + face, axis=1), bend[side, face]
        apart = ratio(length(own.normals)[face], length(ends[:, 1] - ends[:, 0]))
        cell = np.minimum(4 * tolerance / bend, np.sqrt(8 * tolerance * np.maximum(apart, tolerance) / bend))
        cell = np.minimum(cell, _WIDEST_TURN * np.maximum(apart, tolerance) / bend)
        return Needs(ends[:2], cell, own.widths[face] * np.where(bend > _SHARP_BEND, _OUTLINE_CELLS, 1))

    @cached_property
    def _detailed_faces(self) -> Needs:
        """The faces that have detail within them: holes, or the edge of what is kept clear."""
        own = self.own
        is_fading = np.zeros(len(own.owner), bool) if own.clear is None else np.ptp(own.clear, axis=0) > _LEAST_FADING
        some = own.only(is_fading | (own.opacity < 1))
        cell = np.sqrt(length(some.normals)) / _CELLS_ACROSS_CLEARING * (some.opacity == 1)
        return Needs(some.corners[:2], cell, np.sqrt(length(some.normals)))


def _can_matter(faces: Faces, depth: float) -> Array:
    """Return a mask of the faces that get snow, or stand near enough to change it."""
    is_own, (lowest, highest) = faces.owner != SHELTER, faces.boxes
    low, high = (
        lowest.compress(is_own, axis=1).min(axis=1, initial=np.inf),
        highest.compress(is_own, axis=1).max(axis=1, initial=-np.inf),
    )
    rise = highest[2] - low[2]
    return is_own | (faces.near(low, high, _SHADOW_PER_HEIGHT * rise + 2 * WIND_MARGIN * depth) & (rise >= 0))


def _covering(shapes: Array, reach: float, is_filled: bool = True) -> Tiles:
    """Return the tiles within `reach` of segments or triangles, [x or y, end or corner, shape]; all in cells."""
    # Half tiles follow the shapes more closely than whole ones would.
    shapes = shapes / (TILE / 2)
    is_large = np.abs(shapes[:, 1:] - shapes[:, :1]).max(axis=(0, 1)) > 1
    halves, shapes = Tiles.under(shapes[:, 0]), shapes.compress(is_large, axis=2)
    if shapes.shape[1] == 3:
        halves |= Tiles.within(shapes[:, :, : None if is_filled else 0])
        shapes = np.stack([shapes, shapes[:, NEXT]], axis=1).reshape(2, 2, -1)
    return (halves | Tiles.along(shapes)).dilated(round(reach / (TILE / 2))).parents()
