"""What wind does to the depth: drifts in the lee, hollows scoured around obstacles, and dunes on open ground."""

from collections.abc import Iterator

import numpy as np

from ..arrays import BLOCK, Array, blocks, product
from ..steps import Progress, Steps
from .faces import Faces
from .noise import noise, resolved_share, smoothstep
from .options import Weather
from .sheets import LEAST_FEATURE_SIZE, Sheet
from .shelter import Heights, heights

# Lengths are in the grid's feature sizes, which are depths unless the grid is coarse.
LONGEST_DRIFT = 22  # more gives tall things longer tails, and takes more steps
WIND_MARGIN = LONGEST_DRIFT + 4  # around the snow, within which an obstacle can shape it
_OBSTACLE_PIXEL = 0.5  # smaller lets thinner things leave drifts, for memory
_WIDEST_DRIFT_CELL = 1.2  # wider cells would take the ground's own slope for obstacles
_OPEN_WIDTHS = (20, 45)  # depths of level surface, from no ripples to all; the wind needs a run-up to form them
_SHAKEN_OFF = 0.45  # of the snow on leaves, in full wind
_STREAMWISE_SQUEEZE = 0.3  # of the noise; less draws dunes out further along the wind

_DRIFT_STEP = 0.7  # of the search upwind; longer is quicker, and steps over fences
DRIFT_LENGTH = 6  # times the obstacle's height; more gives a gentler tail
_DRIFT_FADE = (1.0, 0.1)  # the shares of that length at which the drift is gone and at which it is full
_HIGHEST_DRIFT = 2.2  # depths; more buries what stands behind a house
_DRIFT_GAIN, _DRIFT_VARIATION = 0.85, 0.25  # the share of that height in full wind, and how far the dunes vary it
_DRIFT_BLUR = 0.8  # more hides the search's steps, and rounds the crest
SWAY, _SWAY_WAVELENGTH = 0.22, 7  # the tangent by which the wind veers; more frays a drift's straight sides

_SCOUR_TURNS = np.linspace(-1.9, 1.9, 7)  # radians from downwind at which obstacles scour; wider eats into the drift
_SCOUR_DISTANCES = (0.9, 1.8, 2.7)  # further widens the hollow
SCOUR_REACH = max(_SCOUR_DISTANCES)
_SCOURING_HEIGHTS = (0.7, 2.5)  # from no scour to all; lower would dig around what the snow should bury
_FULL_SCOUR_HITS = 6  # of the 21 samples; fewer dig as deep around a post as before a wall
_SCOUR_BLUR = 0.45  # more hides the samples' rings, and makes the hollow shallower
_DEEPEST_SCOUR = 0.9  # of the snow in full wind; 1 bares the ground

_DUNE_WAVELENGTH, _DUNE_HEIGHT = 9, 0.55  # the height is in depths; more looks stormier, and hides small drifts
_DUNE_LEVEL = 0.45  # near the folded noise's mean, so that dunes move snow and add little
_CREST_ROUNDING = 0.003  # less is sharper, and shows the grid
_STRIPPING, _STRIPPING_PER_SLOPE = 0.35, 2  # depths moved from windward slopes to lee slopes, and how soon
_SWAY_STREAM, _DUNE_STREAM = 10, 11


def upwind_of(weather: Weather) -> Array:
    """Return the unit vector, x and y, that points to where the wind comes from."""
    return np.array([np.sin(weather.wind_from), np.cos(weather.wind_from)])


def drift_level(depth: float) -> int:
    """Return the coarsest level that shows drifts and scour, for a depth in finest cells."""
    return int(np.log2(_WIDEST_DRIFT_CELL * max(depth, LEAST_FEATURE_SIZE)))


def wind_factor(sheet: Sheet, faces: Faces, weather: Weather) -> Steps[tuple[Array, Array]]:
    """Return the factor by which wind multiplies each node's snow, and the wind's strength there, from 0 to 1."""
    grid, place, wind, upwind = sheet.grid, sheet.centre, weather.wind, upwind_of(weather)
    unit, across = grid.feature_size, np.array([-upwind[1], upwind[0]])
    streamed = np.array([_STREAMWISE_SQUEEZE * product(upwind, place[:2]), product(across, place[:2]), place[2]])
    dunes = noise(streamed, _DUNE_WAVELENGTH * unit, weather.seed, _DUNE_STREAM)
    lee = scour = np.zeros(len(sheet))
    if grid.patch.level <= drift_level(grid.depth * 2**grid.patch.level):
        low, high = place[:2].min(axis=1) - WIND_MARGIN * unit, place[:2].max(axis=1) + WIND_MARGIN * unit
        tops = heights(faces.corners.compress(~faces.is_foliage, axis=2), low, high, _OBSTACLE_PIXEL * unit)
        sway = noise(streamed, _SWAY_WAVELENGTH * unit, weather.seed, _SWAY_STREAM)
        lee = yield from _lee_drifts(sheet, tops, upwind[:, None] + SWAY * sway * across[:, None])
        scour = yield from _scour(sheet, tops, upwind, across)
    # Folded noise has sharp ridges. Where the cells are too wide for it, it is zero, and must add no snow.
    crests = _DUNE_LEVEL * resolved_share(_DUNE_WAVELENGTH * unit) - np.sqrt(dunes * dunes + _CREST_ROUNDING)
    windward = sheet.diffused(np.tanh(-_STRIPPING_PER_SLOPE * product(upwind, sheet.slope)), unit)
    drifts = lee * (_DRIFT_GAIN + _DRIFT_VARIATION * dunes)
    shaped = 1 + wind * (drifts + _DUNE_HEIGHT * crests - _STRIPPING * windward)
    shaped *= 1 - _DEEPEST_SCOUR * np.sqrt(wind) * scour / (1 + lee * lee)
    factor = shaped + sheet.foliage * (1 - _SHAKEN_OFF * wind - shaped)
    return factor, wind * smoothstep(*_OPEN_WIDTHS, sheet.width / grid.depth) * (1 - sheet.foliage) / (1 + lee * lee)


def _lee_drifts(sheet: Sheet, tops: Heights, upwind: Array) -> Steps[Array]:
    """Return the height of the drift on each node, in depths, by marching along `upwind`, [x or y, node]."""
    unit, lee = sheet.grid.feature_size, np.zeros(len(sheet))
    distances = np.arange(_DRIFT_STEP, LONGEST_DRIFT, _DRIFT_STEP) * unit
    for block in blocks(len(sheet), 2 * BLOCK):
        yield Progress("Drifting")
        part, found = lee[block], _obstacle_heights(sheet, block, tops, upwind[:, block], distances)
        for distance, height in zip(distances.tolist(), found, strict=True):
            near = np.flatnonzero(height > distance / DRIFT_LENGTH)
            tall = height.take(near)
            fade = smoothstep(*_DRIFT_FADE, distance / np.minimum(DRIFT_LENGTH * tall, LONGEST_DRIFT * unit))
            part[near] = np.maximum(part.take(near), np.minimum(tall / sheet.grid.depth, _HIGHEST_DRIFT) * fade)
    return sheet.diffused(lee, _DRIFT_BLUR * unit)


def _scour(sheet: Sheet, tops: Heights, upwind: Array, across: Array) -> Steps[Array]:
    """Return how strongly obstacles downwind of each node, or beside it, scour it, from 0 to 1."""
    unit, scour = sheet.grid.feature_size, np.zeros(len(sheet))
    for block in blocks(len(sheet), 2 * BLOCK):
        yield Progress("Drifting")
        for turn in _SCOUR_TURNS:
            heading = (-np.cos(turn) * upwind + np.sin(turn) * across)[:, None]
            for height in _obstacle_heights(sheet, block, tops, heading, np.multiply(_SCOUR_DISTANCES, unit)):
                scour[block] += smoothstep(*_SCOURING_HEIGHTS, height / unit) / _FULL_SCOUR_HITS
    return sheet.diffused(np.minimum(scour, 1), _SCOUR_BLUR * unit)


def _obstacle_heights(sheet: Sheet, nodes: slice, tops: Heights, heading: Array, distances: Array) -> Iterator[Array]:
    """Yield how far what stands at each distance from each node rises above both the node and its slope, in cells."""
    place, rise = sheet.centre[:, nodes], np.maximum((heading * sheet.slope[:, nodes]).sum(axis=0), 0)
    z, rise = place[2].astype(np.float32), rise.astype(np.float32)
    for distance, top in zip(distances.tolist(), tops.along(place[:2], heading, distances), strict=True):
        yield top - z - distance * rise
