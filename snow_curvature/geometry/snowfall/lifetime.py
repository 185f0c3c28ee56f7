"""When each part of the snow appears as it builds up, and when it is gone as it melts."""

import numpy as np

from ..arrays import Array, length
from .noise import noise, smoothstep
from .sheets import Sheet

# Lengths are in the grid's feature sizes.
_DEPTH_BLUR = 0.6  # more lets an edge retreat further before the middle thins
_LASTING_PER_DEPTH = 0.72  # level snow of the set depth is gone at a Melt of about its tanh; more spares drifts less
_SUN_LOSS = 1.5  # per cosine of sunshine beyond that of level ground; more bares sunny slopes sooner
_RING_BLUR, _RING_GAIN = 1.7, 3.2  # more of either widens the bare ring around a wall or a trunk
_RING_LOSS = 1.9  # it must outweigh the bank of snow against the wall
_PATCHES = ((16.0, 0.42), (5.0, 0.2), (2.0, 0.07))  # wavelengths, and how much each varies the snow's life
_PATCH_STREAM, _ONSET_STREAM = 30, 40
_SHORTEST_LIFE = 0.04
_ONSET_NOISE = ((7.0, 0.2), (2.2, 0.17), (0.9, 0.11))  # wavelengths and heights; finer ones need finer cells
_ONSET_PER_DEPTH = 0.55  # by which deeper snow appears sooner; more leaves rims and slopes bare for longer
_NOMINAL_CELLS = 4  # to the depth, for snow whose grid is not known
_EARLIEST_ONSET = 0.02  # above zero, so that nothing shows at an Amount of zero


def lifetime(sheet: Sheet, thickness: Array, to_sun: Array | None, seed: int) -> tuple[Array, Array]:
    """Return each node's thaw and onset, as a `Blanket` holds them. `to_sun` points to the sun at noon.

    Thin snow, sunny slopes and rings around things go first, and drifts last. Only what is near a node counts, so a
    part of a snowfall can be made again alone.
    """
    unit, place = sheet.grid.feature_size, sheet.centre
    depth = np.maximum(sheet.diffused(thickness / sheet.grid.depth, _DEPTH_BLUR * unit), 0)
    loss = _RING_LOSS * np.tanh(_RING_GAIN * unit * sheet.diffused(sheet.is_at_wall, _RING_BLUR * unit))
    if to_sun is not None:
        normals = np.vstack([-sheet.slope, np.ones(len(sheet))])
        loss = loss + _SUN_LOSS * sheet.diffused(np.maximum(to_sun @ normals / length(normals), 0) - to_sun[2], unit)
    return _lifetime(place, depth, loss, unit, seed)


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
    shortest = 2.5  # cells; the grid cannot show a shorter wave
    waves = [(max(wavelength * unit, shortest), height) for wavelength, height in octaves]
    return np.sum([height * noise(place, wave, seed, stream + n) for n, (wave, height) in enumerate(waves)], axis=0)
