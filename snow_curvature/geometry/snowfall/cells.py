"""One integer key for each cell of an endless square grid. Sorted keys run along x, one row after another."""

import numpy as np

from ..arrays import Array

_ROW_BITS = 32
ROW = np.int64(2**_ROW_BITS)  # what one step in y adds to the key of a cell


def cell_keys(x: Array, y: Array) -> Array:
    return y.astype(np.int64, copy=False) * ROW + x


def keys_under(points: Array) -> Array:
    """Return the keys of the cells that these points, [x or y, point], lie in."""
    return cell_keys(*np.floor(points).astype(np.int64))


def cells_of(keys: Array) -> Array:
    """Return the cells with these keys, as [x or y, cell]."""
    y = (keys + ROW // 2) >> _ROW_BITS
    return np.array([keys - y * ROW, y])
