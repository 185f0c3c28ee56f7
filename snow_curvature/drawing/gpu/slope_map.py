"""The layout of a normal map's slopes that `shaders/effects/normal_map.glsl` reads."""

import numpy as np

from ...geometry.arrays import Array

_LARGEST_SIDE = 2048


def slope_pyramid(slopes: Array) -> Array:
    """Return the mipmap chain of [row, column, RGBA] slopes as one image of that form.

    Level 0 is a square whose side is a power of two, and the smaller levels follow to its right.
    """
    side = 1 << (max(slopes.shape[:2]) - 1).bit_length()
    rows, columns = (((np.arange(side) + 0.5) * count / side).astype(int) for count in slopes.shape[:2])
    level, levels = slopes[rows][:, columns], []
    while True:
        if len(level) <= _LARGEST_SIDE:
            levels.append(level)
        if len(level) == 1:
            return np.hstack([np.pad(item, ((0, len(levels[0]) - len(item)), (0, 0), (0, 0))) for item in levels])
        level = level.reshape(len(level) // 2, 2, -1, 2, 4).mean(axis=(1, 3))
