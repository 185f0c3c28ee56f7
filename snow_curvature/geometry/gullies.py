"""Gullies for generated terrain: stripes that run down the slope, each finer set branching off the last."""

from itertools import product

import numpy as np

from .arrays import Array


def with_gullies(heights: Array, seed: int, steepness: float) -> Array:
    """Return `heights`, a grid over the unit square, with gullies cut in. Those that it cannot resolve are left out."""
    random, step = np.random.default_rng([seed, 1]), 1 / (len(heights) - 1)
    for octave, spacing in enumerate((0.13, 0.065, 0.033, 0.017, 0.009)):
        if spacing < 4 * step:
            break
        north, east = np.gradient(heights, step)
        slope = np.hypot(east, north) + 1e-9
        wave = _stripes(-north / slope, east / slope, spacing, random)
        # Sharp crests between rounded troughs, and neither on level ground.
        profile = 0.64 - np.sqrt(0.5 - 0.5 * wave + 0.01)
        heights = heights + steepness * 0.9**octave * spacing * np.tanh(2.2 * slope) ** 2 * profile
    return heights


def _stripes(across_x: Array, across_y: Array, spacing: float, random: np.random.Generator) -> Array:
    """Return a grid of stripes from −1 to 1, blended from waves at a coarse grid's corners so that they can bend."""
    cells = 1 / (1.1 * spacing)
    places = np.linspace(0, cells, len(across_x))
    cell, within = places.astype(np.intp), places % 1
    phases = random.uniform(0, 2 * np.pi, (int(cells) + 2,) * 2)
    cosine, sine = np.zeros((2, *across_x.shape))
    for row, column in product((0, 1), repeat=2):
        y, x = (within - row)[:, None], within - column
        weight = (np.cos(np.pi / 2 * y) * np.cos(np.pi / 2 * x)) ** 2
        phase = 2.2 * np.pi * (x * across_x + y * across_y) + phases[np.ix_(cell + row, cell + column)]
        cosine += weight * np.cos(phase)
        sine += weight * np.sin(phase)
    return cosine / np.sqrt(cosine**2 + sine**2 + 0.03)
