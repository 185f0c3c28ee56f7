"""Smooth noise as a sum of sines, which has no lattice that could show."""

import numpy as np

from ..arrays import Array, blocks

_WAVES = 14  # more look less regular, and each costs a sine for every point
_PITCHES = 2 ** np.linspace(-1, 1, _WAVES)
_GOLDEN_ANGLE, _TURN_JITTER = 0.382, 0.1  # turns between successive waves; more jitter lets their directions bunch
_VERTICAL_PITCH = 0.6  # of the level one; more parts the layers of a column, and stripes steep slopes
_ROLL_OFF = 0.7  # the power of the frequency by which amplitudes fall; more is smoother
_RESOLVED = (2.0, 4.5)  # cells to a wave, from none of it to all; fewer show the grid
_GAIN = 0.7  # before tanh; more fills the range better, and flattens the peaks


def noise(places: Array, wavelength: float, *seed: int) -> Array:
    """Return a value between −1 and 1 for each of `places`, [axis, point], from plane waves that span two octaves.

    Lengths are in cells, and waves that are too short for the cells fade out. Callers pass the user's seed and a stream
    number of their own, so that their patterns are independent.
    """
    random = np.random.default_rng(seed)
    turn = (np.arange(_WAVES) * _GOLDEN_ANGLE + random.random() + _TURN_JITTER * random.random(_WAVES)) * 2 * np.pi
    waves = np.array([np.cos(turn), np.sin(turn), random.normal(0, _VERTICAL_PITCH, _WAVES)]) * (
        2 * np.pi * _PITCHES / wavelength
    )
    heights, phases = _heights(wavelength), 2 * np.pi * random.random(_WAVES)
    a, b, c, phases, heights = np.vstack([waves, phases, heights])[:, heights > 0, None].astype(np.float32)
    total = np.empty(places.shape[1], np.float32)
    for block in blocks(len(total)):
        x, y, z = places[:, block].astype(np.float32, order="C")
        angles = a * x
        angles += b * y
        angles += c * z
        angles += phases
        np.sin(angles, out=angles)
        angles *= heights
        total[block] = angles.sum(axis=0)
    return np.tanh(total * (_GAIN / _WAVES**0.5))


def resolved_share(wavelength: float) -> float:
    """Return the share of the noise's amplitude that is left at this many cells to its wavelength."""
    return float(np.linalg.norm(_heights(wavelength)) / np.linalg.norm(_heights(np.inf)))


def _heights(wavelength: float) -> Array:
    return smoothstep(*_RESOLVED, wavelength / _PITCHES) / _PITCHES**_ROLL_OFF


def smoothstep(low: Array | float, high: Array | float, values: Array) -> Array:
    """Return 0 at `low`, 1 at `high` and a cubic Hermite ramp between them. `low` may be the greater."""
    share = np.clip((values - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)
