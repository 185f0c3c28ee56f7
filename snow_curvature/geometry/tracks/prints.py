"""Prints as a sparse raster of columns that are pressed down, after Sumner, O'Brien and Hodgins (1999)."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array, matches, ratio, run_starts
from ..scanlines import Hits, rasterized_points
from ..snowfall.cells import cell_keys, cells_of
from ..snowfall.noise import noise, smoothstep
from ..steps import Progress, Steps
from .contacts import ALWAYS, Undersides, plan_areas
from .ground import Layer, Sheet, layer_at, pressed_share
from .options import Pressure
from .visits import Visits, summed

_CELLS_PER_DEPTH = 16  # a wall is about three cells wide
_CELLS_PER_WIDTH = (26, 140)  # of a contact, at the least and at the most
_PATTERN_CELL = 0.0055  # of a pattern's size
_MOST_SAMPLES = 8e6  # beyond which the cells grow
_MOST_WALL_CELLS = 200_000  # likewise; it keeps to about 600,000 vertices
_RETRY_MARGIN = 1.1  # by which cells grow more than the count of walls asks for, so that few tries are needed
_SAMPLE_SPACING = 4  # cells between the samples of the snow's top
_FAINTEST = 0.02  # of the thickness; a shallower print is left out
_WALL = 0.04  # of the thickness by which blurring changes a cell that needs the finest edges
_RIM_CELLS, _WIDE_VARIANCE = 4, 0.75  # the wide blur's cells are this many times as wide; its variance in those
_RIM_GAIN = 0.2  # of the sink around it, which makes a rim about a twentieth of its print's depth
_CRUMBLE = (1.0, 11.0)  # in cells: how far the walls wander, and their wavelength
_LUMPS = (0.35, 8.0)  # added to that gain, and in cells: the rim's lumps and gaps, and their wavelength
_RIM_PASSES_OVER = (0.0, 0.8)  # the sink, as a share of that around, over which the rim gives way to the wall
_HEIGHT_SLACK = 12  # cells by which a vertex may miss the top of its layer, besides half its thickness


class Prints(NamedTuple):
    """All that one object has pressed. Cell (x, y) is the point at these multiples of its width."""

    cell: float
    near: Visits  # blurred over five cells
    wide: Visits  # blurred far enough for a rim, in cells that are `_RIM_CELLS` times as wide
    walls: Array  # [x or y, point] in the world: where the floor bends sharply
    sheets: Array  # the numbers of those that were pressed
    refill: float  # in frames; 0 for never

    @property
    def floors(self) -> Array:
        """Points all over the prints and their rims, as [x or y, point] in the world."""
        return (cells_of(self.wide.key) + 0.5) * (_RIM_CELLS * self.cell)

    def scaled(self, share: float) -> "Prints":
        """Return the prints with this share of their sink."""
        near, wide = (visits.scaled(share, visits.key) for visits in (self.near, self.wide))
        return self._replace(near=near, wide=wide)

    def at(self, points: Array, thickness: Array) -> tuple[Visits, Array]:
        """Return the visits of the points, [axis, point], keyed by their index, and the H that each visit adds.

        A rim has a negative sink. H is half the Laplacian, as the difference of the narrow blur and the wide one.
        """
        cells = points[:2] / self.cell
        wide = _bilinear(self.wide, (cells + 0.5) / _RIM_CELLS - 0.5)
        reached = np.unique(np.hstack([tap.key for tap in wide]))
        places = np.vstack([cells[:, reached] % 4096, np.zeros(len(reached))])  # the noise has only 32 bits
        wander = np.array([noise(places, _CRUMBLE[1], stream) for stream in (0, 1)])
        near = _bilinear(self.near, cells[:, reached] + _CRUMBLE[0] * wander)
        taps, slack = [tap._replace(key=reached[tap.key]) for tap in near], thickness / 2 + _HEIGHT_SLACK * self.cell
        visits, sinks = summed([tap.take(np.abs(tap.top - points[2, tap.key]) < slack[tap.key]) for tap in taps + wide])
        sink, around = sinks[: len(near)].sum(axis=0), sinks[len(near) :].sum(axis=0)
        lumps = _RIM_GAIN + _LUMPS[0] * noise(places, _LUMPS[1], 2)[np.searchsorted(reached, visits.key)]
        rim = around * lumps * smoothstep(*_RIM_PASSES_OVER[::-1], ratio(sink, around))
        curvature = (around - sink) * thickness[visits.key] / (_WIDE_VARIANCE * (_RIM_CELLS * self.cell) ** 2)
        return visits._replace(sink=sink - rim), curvature


def _bilinear(visits: Visits, cells: Array) -> list[Visits]:
    """Return the weighted visits of each of the four cells around each point, [x or y, point], keyed by its index."""
    low, parts = np.floor(cells).astype(np.int64), []
    for step in product((0, 1), repeat=2):
        corner = low + np.array(step)[:, None]
        point, row = matches(visits.key, cell_keys(*corner))
        weight = (1 - np.abs(cells[:, point] - corner[:, point])).prod(axis=0)
        parts.append(visits.take(row).scaled(weight + 1e-9, point.astype(np.int64)))
    return parts


def prints_of(parts: list[Undersides], sheets: list[Sheet], pressure: Pressure) -> Steps[Prints | None]:
    """Return the prints that the undersides leave, or None if they leave none."""
    corners, reach = np.concatenate([part.corners for part in parts], axis=2), max(part.reach for part in parts)
    width, depth = max(part.width for part in parts), max(sheet.depth for sheet in sheets)
    cell = float(np.clip(depth / _CELLS_PER_DEPTH, width / _CELLS_PER_WIDTH[1], width / _CELLS_PER_WIDTH[0]))

    def sink(rows: Array, layer: Layer) -> Array:
        return pressed_share(layer.top - rows[2], layer.thickness, pressure.sinkage)

    return (yield from _prints(corners, sink, sheets, reach, cell or depth / _CELLS_PER_DEPTH, pressure.refill))


def pattern_prints(pattern: Array, sheets: list[Sheet], reach: float, pressure: Pressure) -> Steps[Prints | None]:
    """Return the prints of the triangles that `pattern_triangles` gives, which are there at every frame."""
    frames = np.full((2, *pattern.shape[1:]), ALWAYS)
    corners = np.concatenate([pattern[:3], frames, pattern[3:]])
    cell = _PATTERN_CELL * pressure.size
    return (yield from _prints(corners, lambda rows, _: rows[5] * pressure.sinkage, sheets, reach, cell, 0))


def _prints(
    corners: Array, sink: Callable[[Array, Layer], Array], sheets: list[Sheet], reach: float, cell: float, refill: float
) -> Steps[Prints | None]:
    cell = max(cell, float(np.sqrt(plan_areas(corners).sum() / _MOST_SAMPLES)))
    while True:
        raw, touched = yield from _rasterized(corners, sink, sheets, reach, cell)
        if not len(raw.key):
            return None
        near = raw.blurred().blurred()
        yield Progress("Pressing the snow")
        places, (blurred, sharp) = summed([near, raw])
        walls = np.unique(places.key[np.abs(blurred - sharp) > _WALL])
        if len(walls) <= _MOST_WALL_CELLS:
            break
        cell *= _RETRY_MARGIN * len(walls) / _MOST_WALL_CELLS
    return Prints(cell, near, _coarsened(raw).blurred(), cells_of(walls) * cell, touched, refill)


def _coarsened(visits: Visits) -> Visits:
    """Return the mean visits in cells that are `_RIM_CELLS` times as wide."""
    cells, (x, y) = np.divmod(cells_of(visits.key), _RIM_CELLS)
    rows, place = visits.scaled(_RIM_CELLS**-2, cell_keys(*cells)), y * _RIM_CELLS + x
    return summed([rows.take(np.flatnonzero(place == one)) for one in range(_RIM_CELLS**2)])[0]


def _rasterized(
    corners: Array, sink: Callable[[Array, Layer], Array], sheets: list[Sheet], reach: float, cell: float
) -> Steps[tuple[Visits, Array]]:
    """Return the visits of each cell, and the numbers of the sheets that they are in."""
    corners, far = np.concatenate([corners[:2] / cell, corners[2:]]), np.full(2, np.inf)
    parts, touched = [Visits(np.zeros(0, np.int64), *np.zeros((5, 0)))], [np.zeros(0, np.intp)]
    for hits in rasterized_points(corners[:2], -far, far):
        yield Progress("Pressing the snow")
        rows = _interpolated(corners, hits)
        rows[:2] *= cell
        layer = layer_at(sheets, rows[:3], reach, _SAMPLE_SPACING * cell)
        share = sink(rows, layer)
        kept = np.flatnonzero((share > _FAINTEST) & np.isfinite(layer.top))
        found = Visits(cell_keys(hits.x, hits.y), share, rows[3], rows[3], rows[4], layer.top)
        parts.append(found.take(kept).deepest_of_each())
        touched.append(np.unique(layer.sheet[kept]))
    return Visits.joined(parts).deepest_of_each(), np.unique(np.hstack(touched))


def _interpolated(corners: Array, hits: Hits) -> Array:
    """Return the rows of the triangles, [row, corner, triangle], at the hits, as [row, hit]."""
    is_new = run_starts(hits.face)
    a, b, c = corners.take(hits.face[is_new], axis=2).transpose(1, 0, 2)
    one, other, face = b - a, c - a, np.cumsum(is_new) - 1
    twice_area = one[0] * other[1] - one[1] * other[0]
    twice_area[twice_area == 0] = np.inf
    along_x, along_y = (one * other[1] - other * one[1]) / twice_area, (other * one[0] - one * other[0]) / twice_area
    x, y = hits.x - a[0, face], hits.y - a[1, face]
    rest = a[2:].take(face, axis=1) + along_x[2:].take(face, axis=1) * x + along_y[2:].take(face, axis=1) * y
    return np.vstack([hits.x, hits.y, rest])
