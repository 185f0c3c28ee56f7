"""Smooth randomness without a lattice that could show."""

import numpy as np

from ..arrays import Array

_WAVES = 14


def noise(places: Array, wavelength: float, *seed: int) -> Array:
    """About −1 … 1, from plane waves that span two octaves."""
    random = np.random.default_rng(seed)
    turn = (np.arange(_WAVES) * 0.382 + random.random() + 0.1 * random.random(_WAVES)) * 2 * np.pi
    pitch = 2 ** np.linspace(-1, 1, _WAVES)
    waves = np.array([np.cos(turn), np.sin(turn), random.normal(0, 0.6, _WAVES)]) * (2 * np.pi * pitch / wavelength)
    places, total = places.astype(np.float32), np.zeros(places.shape[1], np.float32)
    for (a, b, c), phase, height in zip(waves.T.tolist(), random.random(_WAVES).tolist(), pitch.tolist(), strict=True):
        total += np.sin(a * places[0] + b * places[1] + c * places[2] + 2 * np.pi * phase) / height**0.7
    return np.tanh(total * (0.7 / _WAVES**0.5))


def smoothstep(low: float, high: float, values: Array) -> Array:
    share = np.clip((values - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)
