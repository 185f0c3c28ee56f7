"""When each part of the snow appears as it builds up, and when it is gone as it melts."""

import numpy as np

from ..arrays import Array, length, product
from ..transforms import direction
from .noise import noise, smoothstep
from .options import Weather
from .sheets import Sheet

# Lengths are in the grid's feature sizes.
_DEPTH_BLUR = 0.6  # more lets an edge retreat further before the middle thins
_LASTING_PER_DEPTH = 0.72  # level snow of the set depth is gone at a Melt of about its tanh; more spares drifts less
_SUN_LOSS = 1.5  # per cosine of sunshine beyond that of level ground; more bares sunny slopes sooner
_RING_BLUR, _RING_GAIN = 1.7, 3.2  # more of either widens the bare ring around a wall or a trunk
_RING_LOSS = 1.9  # it must outweigh the bank of snow against the wall
_NOON_ELEVATION = np.radians(35)  # lower makes more of the difference between sunny and shaded slopes
# Wavelengths, and how much each varies the snow's life. The long ones give wide ground its patches.
_PATCHES = ((16.0, 0.42), (5.0, 0.2), (2.0, 0.07), (60.0, 0.15), (240.0, 0.12), (1000.0, 0.12))
_PATCH_STREAM, _ONSET_STREAM = 30, 40
_SHORTEST_LIFE = 0.04
_ONSET_NOISE = ((7.0, 0.2), (2.2, 0.17), (0.9, 0.11))  # wavelengths and heights; finer ones need finer cells
_ONSET_PER_DEPTH = 0.55  # by which deeper snow appears sooner; more leaves rims and slopes bare for longer
_AFTER_DUSTING = 0.6  # by which the onset is later where a dusting comes first
_NOMINAL_CELLS = 4  # to the depth, for snow whose grid is not known
_EARLIEST_ONSET = 0.02  # above zero, so that nothing shows at an Amount of zero


def lifetime(sheet: Sheet, thickness: Array, weather: Weather) -> tuple[Array, Array]:
    """Return each node's thaw and onset, as a `Blanket` holds them.

    Thin snow, sunny slopes and rings around things go first, and drifts last. Only what is near a node counts, so a
    part of a snowfall can be made again alone.
    """
    unit, place = sheet.grid.feature_size, sheet.centre
    depth = np.maximum(sheet.diffused(thickness / sheet.grid.depth, _DEPTH_BLUR * unit), 0)
    loss = _RING_LOSS * np.tanh(_RING_GAIN * unit * sheet.diffused(sheet.is_at_wall, _RING_BLUR * unit))
    if weather.noon_direction is not None:
        to_sun, normals = (
            direction(_NOON_ELEVATION, weather.noon_direction),
            np.vstack([-sheet.slope, np.ones(len(sheet))]),
        )
        loss = loss + _SUN_LOSS * sheet.diffused(
            np.maximum(product(to_sun, normals) / length(normals), 0) - to_sun[2], unit
        )
    thaw, onset = _lifetime(place, depth, loss, unit, weather.seed)
    return thaw, onset + np.float32(_AFTER_DUSTING * (weather.dusting > 0))


def lifetime_by_depth(feet: Array, thickness: Array, depth: float) -> tuple[Array, Array]:
    """Return the same for snow of which only the feet, [axis, vertex], and the thickness are known."""
    cell = depth / _NOMINAL_CELLS
    return _lifetime(feet / cell, thickness / depth, 0.0, _NOMINAL_CELLS, 0)


def _lifetime(place: Array, depth: Array, loss: Array | float, unit: float, seed: int) -> tuple[Array, Array]:
    thaw = np.tanh(_LASTING_PER_DEPTH * depth * np.exp(_octaves(place, _PATCHES, unit, seed, _PATCH_STREAM) - loss))
    onset = 0.5 + _ONSET_PER_DEPTH * (1 - 2 * smoothstep(0, 2, depth))
    onset = onset + _octaves(place, _ONSET_NOISE, unit, seed, _ONSET_STREAM)
    return np.maximum(thaw, _SHORTEST_LIFE).astype(np.float32), onset.clip(_EARLIEST_ONSET, 1).astype(np.float32)


def _octaves(place: Array, octaves: tuple[tuple[float, float], ...], unit: float, seed: int, stream: int) -> Array:
    waves = [height * noise(place, wave * unit, seed, stream + n) for n, (wave, height) in enumerate(octaves)]
    return np.sum(waves, axis=0)
