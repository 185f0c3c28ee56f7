"""Generated terrain, and the mesh of a height grid."""

import numpy as np

from .arrays import Array

_RELIEF = 0.016  # the standard deviation of filtered noise, as a share of the terrain's width


def grid_quads(rows: int, columns: int) -> Array:
    """The upward-facing quads of a grid whose rows run along +X and follow each other along +Y."""
    index = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    return np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)


def grid_vertices(heights: Array, step_x: float, step_y: float) -> Array:
    """The grid's vertices, centred on the origin in X and Y."""
    rows, columns = heights.shape
    x, y = np.meshgrid((np.arange(columns) - (columns - 1) / 2) * step_x, (np.arange(rows) - (rows - 1) / 2) * step_y)
    return np.stack([x, y, heights], axis=-1).reshape(-1, 3)


def split_quads(quads: Array) -> Array:
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def filtered_noise(seed: int, resolution: int, smoothness: float) -> Array:
    """The sources' test terrain: random heights, box-filtered several times. In units of the terrain's width."""
    half_width = max(round((0.01 + 0.04 * smoothness) * (resolution - 1)), 1)
    passes = 4
    side = resolution + 2 * half_width * passes
    heights = np.random.default_rng(seed).random((side, side))
    for _ in range(2 * passes):
        cumulated = np.cumsum(np.pad(heights - heights.mean(), ((1, 0), (0, 0))), axis=0)
        heights = (cumulated[2 * half_width + 1 :] - cumulated[: -2 * half_width - 1]).T
    return (heights - heights.mean()) / heights.std() * _RELIEF
