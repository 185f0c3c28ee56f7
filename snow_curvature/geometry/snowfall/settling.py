"""The snow on one patch: how much each node gets from shelter, slope, walls and wind."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, length, ratio
from ..steps import Progress, Steps
from .faces import Faces, held_share
from .landing import landing_nodes, with_walls
from .meshing import top_of
from .noise import noise, smoothstep
from .options import Weather
from .quadtree import Patch
from .sheets import LEAST_FEATURE_SIZE, Grid, Sheet
from .shelter import SPREAD, WIND_LEAN, fan, open_directions, open_share
from .stitching import Top
from .wind import WIND_MARGIN, upwind_of, wind_factor

_SPARE_CELLS, _ROOM = (
    6,
    6,
)  # the rings of nodes that grow around the faces are this much wider than the depth, and steep
_DIRECTION_PAIRS = 5  # more fade a shelter more evenly, and each costs two height maps
_SHELTER_PIXELS_PER_DEPTH = 4  # more let thinner things shelter, and take longer
_PROBE_HEIGHT = 0.63  # depths above a node at which shelter is tested; lower, what the snow buries would shelter
_PROBE_BUMPS, _PROBE_BIAS = 3, 0.1  # lifts and cells, at the least; less lets a rough surface shelter itself
_WALL_RINGS, _SLIDING_RINGS = 2, 3  # cells from a wall that its snow slides to, and from how far; more leak under eaves
_SHELTER_BLUR = 0.5  # coarse sizes; more hides the steps between the directions, and blurs a roof's outline
_TOE = 1.3  # the power of the share; more lets the snow run out in a longer, flatter toe
_OPEN_SKY = (0.14, 0.75)  # the shares that give no snow and all of it; closer together, shelter ends more abruptly

_LEAST_FINE_SIZE, _LEAST_COARSE_SIZE = 1.3, 2.0  # cells; these sizes are the depth, unless the grid cannot resolve it
# Lengths in fine sizes. Longer blurs give smoother snow that follows the surface less.
_SLOPE_BLUR, _AMOUNT_BLUR = 0.45, 0.55
_SLOPE_SLACK = 0.02  # by which the amount may exceed what the blurred slope holds; more leaves crumbs on steep stacks
_BANK = 0.4  # depths that are added against a wall
_BANK_GAIN, _BANK_VARIATION = 1.3, 0.6  # more gain widens a bank, and banks up thin posts too
_BROAD_WAVELENGTH, _BROAD_HEIGHT = 14, 0.07  # of the undulation; higher looks less machined, and misses the set depth
_BANK_WAVELENGTH = 4
_BROAD_STREAM, _BANK_STREAM = 1, 2

_ON_FOLIAGE = 0.8  # of the depth, at the most; more bends the boughs of a real tree until it slides off
_CLUMP_WAVELENGTH, _CLUMP_CHANCE = 3.5, (-0.35, 0.45)  # feature sizes; and the noise from a gap to a full clump
_CLUMP_BLUR, _CLUMP_DENSITIES = 0.4, (0.15, 0.65)  # the shares of opaque surface around a node that hold none and all
_CUSHION = (0.04, 0.55)  # what leaves must catch for any snow to stay, and for all; closer together, clumps are plumper
_CLUMP_STREAM = 6

# Lengths in coarse sizes. Shorter wavelengths look more torn, and need finer cells.
_THINNEST = 0.05  # depths; thinner snow is left out, as it would flicker with the surface
_RAGGED_WAVELENGTH, _THINNEST_VARIATION = 2.5, 0.9
_CLEAR_WEIGHT = 0.75  # of Keep Clear at which no snow is left; less widens a path
_CLEAR_BLUR, _CLEAR_RAGGEDNESS = 0.3, 0.2  # more of either looks less cut, and follows the painting less
_RAGGED_STREAM = 3


def settle(faces: Faces, weather: Weather, patch: Patch, finest_cell: float) -> Steps[Top | None]:
    """Return the snow on the patch, in finest cells. None if nothing stays."""
    cell = finest_cell * 2**patch.level
    faces = faces.receiving(faces.near(cell * patch.low, cell * (patch.low + patch.size)))
    if not faces.holds_snow.any():
        return None
    faces, grid = _in_cells(faces, weather, patch, cell)
    sheet = yield from landing_nodes(faces, grid)
    if sheet is None:
        return None
    sheet, walls = yield from with_walls(sheet, faces)
    seen = (yield from _open_sky(sheet, faces, weather)) if weather.has_shelter else np.ones(len(sheet))
    if not seen.any():
        return None
    kept = np.flatnonzero((seen > 0) | sheet.is_at_wall)
    sheet, walls = sheet.take(kept), walls[:, sheet.is_at_wall]
    yield Progress("Settling")
    amount = sheet.amount * (yield from _reached(sheet, seen[kept]))
    yield Progress("Settling")
    sheet = _bridged(sheet.changed(amount=amount))
    yield Progress("Settling")
    amount = _clumped(sheet, _varied(sheet, weather), weather.seed)
    if weather.wind:
        factor, wind = yield from wind_factor(sheet, faces, weather)
        amount, sheet = amount * factor, sheet.changed(wind=wind * smoothstep(0, 1, amount))
    yield Progress("Settling")
    is_bridge = sheet.is_added
    sheet = sheet.changed(amount=_thinned(sheet, amount, weather.seed), is_added=np.zeros(len(sheet), bool))
    sheet = sheet.changed(foliage=np.maximum(sheet.foliage, is_bridge)).grown()
    at_walls = np.zeros((2, len(sheet)))
    at_walls[:, sheet.is_at_wall] = walls
    return (yield from top_of(sheet, at_walls, weather))


def _in_cells(faces: Faces, weather: Weather, patch: Patch, cell: float) -> tuple[Faces, Grid]:
    """Return the faces that are near enough to matter, in cells, and their grid."""
    depth, (lowest, highest) = weather.depth / cell, (box[2] for box in faces.boxes)
    bottom, top = lowest[faces.holds_snow].min(), highest[faces.holds_snow].max()
    drifting = WIND_MARGIN * max(depth, LEAST_FEATURE_SIZE) * cell * (weather.wind > 0)
    margin = (SPREAD + WIND_LEAN * weather.wind) * (highest - bottom) + drifting
    faces = faces.only(faces.near(cell * patch.low, cell * (patch.low + patch.size), margin) & (highest >= bottom))
    room = _ROOM * (np.ceil(depth) + _SPARE_CELLS)
    grid = Grid(patch, float(np.floor(bottom / cell - room)), float(np.ceil((top - bottom) / cell + 2 * room)), depth)
    return replace(faces, corners=faces.corners / cell, width=faces.widths / cell), grid


def _open_sky(sheet: Sheet, faces: Faces, weather: Weather) -> Steps[Array]:
    """Return the share of the falling snow's directions that are open to each node, tested near the snow's own top."""
    grid = sheet.grid
    pixel = max(grid.depth / _SHELTER_PIXELS_PER_DEPTH, 1)
    bias = pixel * length(sheet.slope) + _PROBE_BUMPS * sheet.lift + _PROBE_BIAS
    above = np.maximum(_PROBE_HEIGHT * grid.depth, np.minimum(bias, grid.reach))
    probes = sheet.place + np.outer([0, 0, 1], above)
    tilts = fan(SPREAD * np.sqrt((np.arange(_DIRECTION_PAIRS) + 0.5) / _DIRECTION_PAIRS))
    tilts += WIND_LEAN * weather.wind * upwind_of(weather)
    return open_share((yield from open_directions(faces, probes, tilts, pixel)), sheet.foliage)


def _reached(sheet: Sheet, seen: Array) -> Steps[Array]:
    """Return the share of the snow that reaches each node, from the share of open sky that it has `seen`.

    A wall hides half of the sky, but what hits it slides down to its foot.
    """
    is_near = sheet.is_at_wall
    for _ in range(_WALL_RINGS):
        is_near = is_near | is_near[sheet.links].any(axis=0)
    for _ in range(_SLIDING_RINGS):
        yield Progress("Settling")
        seen = np.where(is_near, np.maximum(seen, seen[sheet.links].max(axis=0)), seen)
    seen = sheet.diffused(seen, _SHELTER_BLUR * max(sheet.grid.depth, _LEAST_COARSE_SIZE))
    return smoothstep(*_OPEN_SKY, seen) ** _TOE


def _bridged(sheet: Sheet) -> Sheet:
    """Return the sheet with nodes across the gaps that are narrower than the depth, by morphological closing."""
    if not (rounds := int(sheet.grid.depth / 2 + 0.25)):
        return sheet
    for _ in range(rounds):
        sheet = sheet.grown()
    is_kept = np.ones(len(sheet), bool)
    for _ in range(rounds):
        is_kept = ~sheet.is_added | (is_kept & (sheet.is_linked & is_kept[sheet.links]).all(axis=0))
    return sheet.take(np.flatnonzero(is_kept))


def _varied(sheet: Sheet, weather: Weather) -> Array:
    """Return each node's amount, in depths: limited by the wider slope, banked against walls, and undulating."""
    unit = max(sheet.grid.depth, _LEAST_FINE_SIZE)
    # Many small steps, as on a woodpile or a tree, make a steep slope too.
    z, spans = sheet.centre[2], sheet.is_linked[:2].astype(int) + sheet.is_linked[2:]
    slope = [sheet.diffused(row, _SLOPE_BLUR * unit) for row in ratio(z[sheet.links[:2]] - z[sheet.links[2:]], spans)]
    most = held_share(1 / np.sqrt(1 + slope[0] ** 2 + slope[1] ** 2), weather.stickiness, sheet.foliage)
    amount = np.minimum(sheet.diffused(sheet.amount, _AMOUNT_BLUR * unit), most + _SLOPE_SLACK * np.sqrt(most))
    bank = np.tanh((_BANK_GAIN * unit * sheet.diffused(sheet.is_at_wall, unit)) ** 2)
    broad = noise(sheet.centre, _BROAD_WAVELENGTH * sheet.grid.feature_size, weather.seed, _BROAD_STREAM)
    uneven = noise(sheet.centre, _BANK_WAVELENGTH * sheet.grid.feature_size, weather.seed, _BANK_STREAM)
    return amount * (1 + _BROAD_HEIGHT * broad + _BANK * bank * (1 + _BANK_VARIATION * uneven))


def _clumped(sheet: Sheet, amount: Array, seed: int) -> Array:
    """Return the amounts, with that on leaves gathered into cushions where they are dense."""
    if not sheet.foliage.any():
        return amount
    density = sheet.diffused(sheet.share * ~sheet.is_added, _CLUMP_BLUR * sheet.grid.feature_size)
    caught = amount * smoothstep(*_CLUMP_DENSITIES, density) * clumping(sheet.centre, sheet.grid.feature_size, seed)
    return amount + sheet.foliage * (_ON_FOLIAGE * smoothstep(*_CUSHION, caught) - amount)


def clumping(places: Array, feature_size: float, seed: int) -> Array:
    """Return 0 where chance leaves a gap in the snow on leaves, and 1 in a clump. Lengths are in cells."""
    return smoothstep(*_CLUMP_CHANCE, noise(places, _CLUMP_WAVELENGTH * feature_size, seed, _CLUMP_STREAM))


def _thinned(sheet: Sheet, amount: Array, seed: int) -> Array:
    """Return each node's amount, in depths, after Keep Clear. It is negative where no snow stays."""
    ragged = noise(sheet.centre, _RAGGED_WAVELENGTH * sheet.grid.feature_size, seed, _RAGGED_STREAM)
    if sheet.clear.any():
        clear = sheet.diffused(sheet.clear, _CLEAR_BLUR * max(sheet.grid.depth, _LEAST_COARSE_SIZE))
        amount = amount * smoothstep(_CLEAR_WEIGHT, 0.0, clear * (1 + _CLEAR_RAGGEDNESS * ragged))
    return amount - _THINNEST * (1 + _THINNEST_VARIATION * ragged) * (1 - amount.clip(0, 1))
