"""One snowfall on one grid."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, length, ratio
from ..steps import Progress, Steps
from .faces import Faces
from .landing import held_share, landing_nodes, with_walls
from .meshing import Blanket, blanket
from .noise import noise, smoothstep
from .options import Weather
from .sheets import Grid, Sheet
from .shelter import SPREAD, exposure
from .wind import LONGEST_DRIFT, wind_factor

_BANK = 0.4  # of the depth, against a wall
_THINNEST = 0.05  # of the depth


def upwind_of(weather: Weather) -> Array:
    return np.array([np.sin(weather.wind_from), np.cos(weather.wind_from)])


def settle(faces: Faces, weather: Weather, cell: float, patchiness: float = 0.0) -> Steps[Blanket | None]:
    """With `patchiness` towards 1, ever more of the surface stays bare."""
    if not faces.holds_snow.any():
        return None
    faces, grid, origin = _in_cells(faces, weather.depth / cell, cell)
    sheet = yield from landing_nodes(faces, grid)
    if sheet is None:
        return None
    sheet, walls = yield from with_walls(sheet, faces)
    # Asked from near the snow's own top, so that what it buries gives no shelter.
    pixel = max(grid.depth / 4, 1)
    above = np.maximum(0.63 * grid.depth, np.minimum(pixel * length(sheet.slope) + 3 * sheet.lift + 0.1, grid.reach))
    tops = sheet.place + np.outer([0, 0, 1], above)
    seen = yield from exposure(faces.corners, tops, 0.15 * weather.wind * upwind_of(weather), pixel)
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
    made = yield from blanket(sheet, at_walls, sheet.is_added, weather.seed)
    return made._replace(vertices=made.vertices * cell + origin[:, None]) if made.quads.size else None


def _in_cells(faces: Faces, depth: float, cell: float) -> tuple[Faces, Grid, Array]:
    """Without the faces that are too far off to matter."""
    low, high = faces.only(faces.holds_snow).box
    lowest, highest = faces.corners.min(axis=1), faces.corners.max(axis=1)
    margin = 2 * SPREAD * (highest[2] - low[2]) + (LONGEST_DRIFT + 4) * max(depth, 2) * cell
    is_near = ((lowest[:2] < high[:2, None] + margin) & (highest[:2] > low[:2, None] - margin)).all(axis=0)
    faces = faces.only(is_near & (highest[2] >= low[2]))
    room = np.ceil(depth) + 6
    origin = low - cell * room * np.array([1, 1, 4]) - cell * 0.0137  # no face lies exactly on a sample
    extent = (high - origin) / cell
    grid = Grid(int(extent[0] + room) + 1, float(np.ceil(extent[2] + 8 * room)), depth)
    return replace(faces, corners=(faces.corners - origin[:, None, None]) / cell), grid, origin


def _reached(sheet: Sheet, seen: Array) -> Array:
    """A wall hides half of the sky, but what hits it slides down to its foot."""
    is_near = sheet.is_at_wall
    for _ in range(2):
        is_near = is_near | is_near[sheet.links].any(axis=0)
    for _ in range(3):
        seen = np.where(is_near, np.maximum(seen, seen[sheet.links].max(axis=0)), seen)
    return smoothstep(0.1, 0.68, sheet.diffused(seen, 0.4 * max(sheet.grid.depth, 2)))


def _bridged(sheet: Sheet) -> Sheet:
    """Close the gaps that are narrower than the depth."""
    rounds = int(sheet.grid.depth / 2 + 0.25)
    for _ in range(rounds):
        sheet = sheet.grown()
    is_kept = np.ones(len(sheet), bool)
    for _ in range(rounds):
        is_kept = ~sheet.is_added | (is_kept & (sheet.is_linked & is_kept[sheet.links]).all(axis=0))
    return sheet.take(np.flatnonzero(is_kept))


def _varied(sheet: Sheet, seed: int) -> Array:
    unit = max(sheet.grid.depth, 1.3)
    # Many small steps, as on a woodpile or a tree, make a steep slope too.
    z, spans = sheet.centre[2], sheet.is_linked[:2].astype(int) + sheet.is_linked[2:]
    slope = [sheet.diffused(row, 0.45 * unit) for row in ratio(z[sheet.links[:2]] - z[sheet.links[2:]], spans)]
    most = held_share(1 / np.sqrt(1 + slope[0] ** 2 + slope[1] ** 2))
    amount = np.minimum(sheet.diffused(sheet.amount, 0.55 * unit), most + 0.02 * np.sqrt(most))
    bank = np.tanh((1.3 * unit * sheet.diffused(sheet.is_at_wall, unit)) ** 2)
    broad, fine = noise(sheet.centre, 14 * unit, seed, 1), noise(sheet.centre, 4 * unit, seed, 2)
    return amount * (1 + 0.07 * broad + 0.02 * fine + _BANK * bank * (1 + 0.6 * fine))


def _thinned(sheet: Sheet, amount: Array, seed: int, patchiness: float) -> Array:
    """Below zero where the surface stays bare."""
    unit = max(sheet.grid.depth, 2.0)
    ragged = noise(sheet.centre, 2.5 * unit, seed, 3)
    if sheet.clear.any():
        amount = amount * smoothstep(0.75, 0.0, sheet.diffused(sheet.clear, 0.3 * unit) * (1 + 0.2 * ragged))
    if patchiness:
        facing = sheet.diffused(1 / (1 + (sheet.slope**2).sum(axis=0)), unit)
        amount = amount * (facing - patchiness + 0.45 * noise(sheet.centre, 18 * unit, seed, 4) + 0.08 * ragged)
        amount *= 1 + 0.5 * noise(sheet.centre * [[1], [0.5], [1]], 5 * unit, seed, 5) + 0.2 * ragged
    return amount - _THINNEST * (1 + 0.9 * ragged) * (1 - amount.clip(0, 1))
