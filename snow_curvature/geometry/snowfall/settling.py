"""One snowfall on one grid: how much snow each node gets from shelter, slope, walls and wind."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, length, ratio
from ..steps import Progress, Steps
from .blankets import Blanket
from .crests import snow_curvature
from .faces import Faces
from .landing import held_share, landing_nodes, with_walls
from .meshing import blanket
from .noise import noise, smoothstep
from .options import Weather
from .sheets import Grid, Sheet
from .shelter import SPREAD, exposure
from .wind import WIND_MARGIN, wind_factor

_SPARE_CELLS = 6  # around the faces, besides the depth, for the rings of nodes that grow there
_ROOM_BELOW, _ROOM_ABOVE = 4, 8  # times the room at the sides, as those rings follow the slope
_OFF_SAMPLES = 0.0137  # cells by which the grid is shifted, so that no face lies exactly on a sample

_SHELTER_PIXELS_PER_DEPTH = 4  # more let thinner things shelter, and take longer
_PROBE_HEIGHT = 0.63  # depths above a node at which shelter is tested; lower, what the snow buries would shelter
_PROBE_BUMPS, _PROBE_BIAS = 3, 0.1  # lifts and cells, at the least; less lets a rough surface shelter itself
WIND_LEAN = 0.15  # the tangent of the fall's angle in full wind; more blows snow further in under roofs
_WALL_RINGS, _SLIDING_RINGS = 2, 3  # cells from a wall that its snow slides to, and from how far; more leak under eaves
_SHELTER_BLUR = 0.4  # coarse sizes; more hides the steps between the directions, and blurs a roof's outline
_OPEN_SKY = (0.1, 0.68)  # the shares that give no snow and all of it; closer together, shelter ends more abruptly

_LEAST_FINE_SIZE, _LEAST_COARSE_SIZE = 1.3, 2.0  # cells; these sizes are the depth, unless the grid cannot resolve it
# Lengths in fine sizes. Longer blurs give smoother snow that follows the surface less.
_SLOPE_BLUR, _AMOUNT_BLUR = 0.45, 0.55
_SLOPE_SLACK = 0.02  # by which the amount may exceed what the blurred slope holds; more leaves crumbs on steep stacks
_BANK = 0.4  # depths that are added against a wall
_BANK_GAIN, _BANK_VARIATION = 1.3, 0.6  # more gain widens a bank, and banks up thin posts too
_BROAD_WAVELENGTH, _BROAD_HEIGHT = 14, 0.07  # of the undulation; higher looks less machined, and misses the set depth
_FINE_WAVELENGTH, _FINE_HEIGHT = 4, 0.02
_BROAD_STREAM, _FINE_STREAM = 1, 2

# Lengths in coarse sizes. Shorter wavelengths look more torn, and need finer cells.
_THINNEST = 0.05  # depths; thinner snow is left out, as it would flicker with the surface
_RAGGED_WAVELENGTH, _THINNEST_VARIATION = 2.5, 0.9
_CLEAR_WEIGHT = 0.75  # of Keep Clear at which no snow is left; less widens a path
_CLEAR_BLUR, _CLEAR_RAGGEDNESS = 0.3, 0.2  # more of either looks less cut, and follows the painting less
_PATCH_WAVELENGTH, _PATCH_CONTRAST, _PATCH_RAGGEDNESS = 18, 0.45, 0.08  # more contrast lets chance outweigh the facing
_STREAK_WAVELENGTH, _STREAK_HEIGHT, _STREAK_RAGGEDNESS = 5, 0.5, 0.2  # higher streaks tear the patches apart
_STREAK_SQUEEZE = [[1], [0.5], [1]]  # makes them twice as long up a wall as across it
_RAGGED_STREAM, _PATCH_STREAM, _STREAK_STREAM = 3, 4, 5


class Window(NamedTuple):
    """A range of a grid's columns, each end as x and y."""

    low: Array
    high: Array


class Conditions(NamedTuple):
    """What a snowfall on one grid needs besides the faces and the weather. Lengths are in the faces' units."""

    cell: float
    origin: Array
    window: Window | None = None  # outside which no snow is made
    patchiness: float = 0.0  # towards 1, ever more of the surface stays bare
    to_sun: Array | None = None  # at noon; None for snow that is shared by things that face every way


def upwind_of(weather: Weather) -> Array:
    """Return the unit vector, x and y, that points to where the wind comes from."""
    return np.array([np.sin(weather.wind_from), np.cos(weather.wind_from)])


def settle(faces: Faces, weather: Weather, conditions: Conditions) -> Steps[Blanket | None]:
    """Return the snow on the faces, in their units. None if nothing stays."""
    cell, origin, window, patchiness, to_sun = conditions
    if window:
        low, high = (origin[:2, None] + cell * end[:, None] for end in window)
        faces = faces.receiving(((faces.boxes[0][:2] <= high) & (faces.boxes[1][:2] >= low)).all(axis=0))
    if not faces.holds_snow.any():
        return None
    faces, grid = _in_cells(faces, weather.depth / cell, conditions)
    sheet = yield from landing_nodes(faces, grid, window)
    if sheet is None:
        return None
    sheet, walls = yield from with_walls(sheet, faces)
    seen = (yield from _open_sky(sheet, faces, weather)) if weather.has_shelter else np.ones(len(sheet))
    if not seen.any():
        return None
    kept = np.flatnonzero((seen > 0) | sheet.is_at_wall)
    sheet, walls = sheet.take(kept), walls[:, kept]
    sheet = _bridged(replace(sheet, amount=sheet.amount * _reached(sheet, seen[kept])))
    yield Progress("Settling", 0.6)
    amount = _varied(sheet, weather.seed)
    if weather.wind:
        amount = amount * (yield from wind_factor(sheet, faces.corners, upwind_of(weather), weather.wind, weather.seed))
    sheet = replace(
        sheet, amount=_thinned(sheet, amount, weather.seed, patchiness), is_added=np.zeros(len(sheet), bool)
    )
    sheet = sheet.grown()
    at_walls = np.zeros((2, len(sheet)))
    at_walls[:, sheet.is_at_wall] = walls[:, walls[0] > 0]
    made = yield from blanket(sheet, at_walls, sheet.is_added, weather.seed, to_sun)
    if not made.quads.size:
        return None
    curvature = yield from snow_curvature(made.vertices, made.triangles, grid.depth, 1.0)
    return made._replace(vertices=made.vertices * cell, foot=made.foot * cell, curvature=curvature / cell).shifted(
        origin
    )


def grid_origin(faces: Faces, depth: float, cell: float) -> Array:
    """Return the low corner of a grid that has room for the snow on these faces."""
    low, room = faces.boxes[0][:, faces.holds_snow].min(axis=1), np.ceil(depth / cell) + _SPARE_CELLS
    return low - cell * room * np.array([1, 1, _ROOM_BELOW]) - cell * _OFF_SAMPLES


def _in_cells(faces: Faces, depth: float, conditions: Conditions) -> tuple[Faces, Grid]:
    """Return the faces that are near enough to matter, in cells, and their grid."""
    cell, origin, window = conditions[:3]
    lowest, highest = faces.boxes
    low, high = lowest[:, faces.holds_snow].min(axis=1), highest[:, faces.holds_snow].max(axis=1)
    extent, room = (high - origin) / cell, np.ceil(depth) + _SPARE_CELLS
    if window:
        low[:2], high[:2] = (
            np.maximum(low[:2], origin[:2] + cell * window.low),
            np.minimum(high[:2], origin[:2] + cell * window.high),
        )
    margin = 2 * SPREAD * (highest[2] - low[2]) + WIND_MARGIN * max(depth, _LEAST_COARSE_SIZE) * cell
    is_near = ((lowest[:2] < high[:2, None] + margin) & (highest[:2] > low[:2, None] - margin)).all(axis=0)
    faces = faces.only(is_near & (highest[2] >= low[2]))
    grid = Grid(int(extent[0] + room) + 1, float(np.ceil(extent[2] + _ROOM_ABOVE * room)), depth)
    return replace(faces, corners=(faces.corners - origin[:, None, None]) / cell), grid


def _open_sky(sheet: Sheet, faces: Faces, weather: Weather) -> Steps[Array]:
    """Return the share of the falling snow's directions that are open to each node, tested near the snow's own top."""
    grid = sheet.grid
    pixel = max(grid.depth / _SHELTER_PIXELS_PER_DEPTH, 1)
    bias = pixel * length(sheet.slope) + _PROBE_BUMPS * sheet.lift + _PROBE_BIAS
    above = np.maximum(_PROBE_HEIGHT * grid.depth, np.minimum(bias, grid.reach))
    probes = sheet.place + np.outer([0, 0, 1], above)
    return (yield from exposure(faces.corners, probes, WIND_LEAN * weather.wind * upwind_of(weather), pixel))


def _reached(sheet: Sheet, seen: Array) -> Array:
    """Return the share of the snow that reaches each node, from the share of open sky that it has `seen`.

    A wall hides half of the sky, but what hits it slides down to its foot.
    """
    is_near = sheet.is_at_wall
    for _ in range(_WALL_RINGS):
        is_near = is_near | is_near[sheet.links].any(axis=0)
    for _ in range(_SLIDING_RINGS):
        seen = np.where(is_near, np.maximum(seen, seen[sheet.links].max(axis=0)), seen)
    return smoothstep(*_OPEN_SKY, sheet.diffused(seen, _SHELTER_BLUR * max(sheet.grid.depth, _LEAST_COARSE_SIZE)))


def _bridged(sheet: Sheet) -> Sheet:
    """Return the sheet with nodes across the gaps that are narrower than the depth, by morphological closing."""
    rounds = int(sheet.grid.depth / 2 + 0.25)
    for _ in range(rounds):
        sheet = sheet.grown()
    is_kept = np.ones(len(sheet), bool)
    for _ in range(rounds):
        is_kept = ~sheet.is_added | (is_kept & (sheet.is_linked & is_kept[sheet.links]).all(axis=0))
    return sheet.take(np.flatnonzero(is_kept))


def _varied(sheet: Sheet, seed: int) -> Array:
    """Return each node's amount, in depths: limited by the wider slope, banked against walls, and undulating."""
    unit = max(sheet.grid.depth, _LEAST_FINE_SIZE)
    # Many small steps, as on a woodpile or a tree, make a steep slope too.
    z, spans = sheet.centre[2], sheet.is_linked[:2].astype(int) + sheet.is_linked[2:]
    slope = [sheet.diffused(row, _SLOPE_BLUR * unit) for row in ratio(z[sheet.links[:2]] - z[sheet.links[2:]], spans)]
    most = held_share(1 / np.sqrt(1 + slope[0] ** 2 + slope[1] ** 2))
    amount = np.minimum(sheet.diffused(sheet.amount, _AMOUNT_BLUR * unit), most + _SLOPE_SLACK * np.sqrt(most))
    bank = np.tanh((_BANK_GAIN * unit * sheet.diffused(sheet.is_at_wall, unit)) ** 2)
    broad = noise(sheet.centre, _BROAD_WAVELENGTH * unit, seed, _BROAD_STREAM)
    fine = noise(sheet.centre, _FINE_WAVELENGTH * unit, seed, _FINE_STREAM)
    return amount * (1 + _BROAD_HEIGHT * broad + _FINE_HEIGHT * fine + _BANK * bank * (1 + _BANK_VARIATION * fine))


def _thinned(sheet: Sheet, amount: Array, seed: int, patchiness: float) -> Array:
    """Return each node's amount, in depths, after Keep Clear and patchiness. It is negative where no snow stays."""
    unit = max(sheet.grid.depth, _LEAST_COARSE_SIZE)
    ragged = noise(sheet.centre, _RAGGED_WAVELENGTH * unit, seed, _RAGGED_STREAM)
    if sheet.clear.any():
        clear = sheet.diffused(sheet.clear, _CLEAR_BLUR * unit) * (1 + _CLEAR_RAGGEDNESS * ragged)
        amount = amount * smoothstep(_CLEAR_WEIGHT, 0.0, clear)
    if patchiness:
        facing = sheet.diffused(1 / (1 + (sheet.slope**2).sum(axis=0)), unit)
        patches = noise(sheet.centre, _PATCH_WAVELENGTH * unit, seed, _PATCH_STREAM)
        streaks = noise(sheet.centre * _STREAK_SQUEEZE, _STREAK_WAVELENGTH * unit, seed, _STREAK_STREAM)
        amount = amount * (facing - patchiness + _PATCH_CONTRAST * patches + _PATCH_RAGGEDNESS * ragged)
        amount *= 1 + _STREAK_HEIGHT * streaks + _STREAK_RAGGEDNESS * ragged
    return amount - _THINNEST * (1 + _THINNEST_VARIATION * ragged) * (1 - amount.clip(0, 1))
