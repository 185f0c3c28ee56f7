"""The slopes and second derivatives of a height grid, by the 3 × 3 stencil of Zevenbergen and Thorne (1987)."""

from itertools import product
from typing import NamedTuple

import numpy as np

from .arrays import Array

STENCIL_REACH = 2  # cells: one for the stencil, and one for continuing it onto a border
_CUT_OFF = 3.5  # standard deviations of the Gaussian; fewer need less overlap, and let more noise through
_BLOCK = 128  # lines that one matrix product averages
_WIDTH_STEP = 1.002  # rows whose cells differ by less share a kernel
_AROUND = np.array([step for step in product((-1, 0, 1), repeat=2) if any(step)])


class Derivatives(NamedTuple):
    """The heights' derivatives towards east and north, in the letters of geomorphometry.

    They are NaN in holes, and where too few neighbours are known.
    """

    p: Array  # ∂z/∂x
    q: Array  # ∂z/∂y
    r: Array  # ∂²z/∂x²
    s: Array  # ∂²z/∂x∂y
    t: Array  # ∂²z/∂y²


def averaging_reach(cell: Array, radius: float) -> int:
    """Return how many cells of this size, or of the least of these, the average over `radius` reaches."""
    return int(np.ceil(_CUT_OFF * radius / 2 / np.min(cell)))


def height_derivatives(heights: Array, width: Array, length: Array, radius: float = 0.0) -> Derivatives:
    """Return the derivatives of north-up heights. `width` and `length` are each row's cell size, east and north."""
    z = np.pad(heights, 1, constant_values=np.nan)
    west, east, north, south = z[1:-1, :-2], z[1:-1, 2:], z[:-2, 1:-1], z[2:, 1:-1]
    is_known, across, twice = ~np.isnan(heights), z[:, 2:] - z[:, :-2], 2 * heights
    r, t = _continued(east + west - twice, is_known), _continued(north + south - twice, is_known)
    s = _continued((across[:-2] - across[2:]) / 4, is_known)
    p, q = _slope(west, heights, east, r), _slope(south, heights, north, t)
    dx, dy = width[:, None], length[:, None]
    for values, step in zip((p, q, r, s, t), (dx, dy, dx * dx, dx * dy, dy * dy), strict=True):
        values /= step
    found = Derivatives(p, q, r, s, t)
    return _averaged(found, is_known, width, length, radius) if radius else found


def _continued(values: Array, is_known: Array) -> Array:
    """Give each cell whose stencil meets a border or a hole the mean of those neighbours whose stencil is whole."""
    values[~is_known] = np.nan
    row, column = np.nonzero(np.isnan(values) & is_known)
    rows, columns = row + _AROUND[:, :1], column + _AROUND[:, 1:]
    is_inside = (rows >= 0) & (rows < values.shape[0]) & (columns >= 0) & (columns < values.shape[1])
    around = values[rows * is_inside, columns * is_inside]
    counts = is_inside & ~np.isnan(around)
    with np.errstate(invalid="ignore"):
        values[row, column] = np.where(counts, around, 0).sum(axis=0) / counts.sum(axis=0)
    return values


def _slope(before: Array, heights: Array, after: Array, bend: Array) -> Array:
    """Return the rise per cell. Beside a border it is one-sided, and corrected so that a parabola's is still exact."""
    slope = (after - before) / 2
    lacking = np.nonzero(np.isnan(slope + heights))
    ahead = after[lacking] - heights[lacking] - bend[lacking] / 2
    behind = heights[lacking] - before[lacking] + bend[lacking] / 2
    slope[lacking] = np.where(np.isnan(ahead), behind, ahead)
    return slope


def _averaged(found: Derivatives, is_known: Array, width: Array, length: Array, radius: float) -> Derivatives:
    """Return the Gaussian means of the known derivatives. Averaging the heights instead would flatten every border."""
    has_all = ~np.isnan(found.p + found.q + found.r + found.s + found.t)
    weight = _blurred(has_all.astype(float), width, length, radius)
    weight[~is_known | (weight == 0)] = np.nan
    return Derivatives(*(_blurred(np.where(has_all, values, 0), width, length, radius) / weight for values in found))


def _blurred(values: Array, width: Array, length: Array, radius: float) -> Array:
    values = _blurred_down(values, length, radius)
    if np.ptp(width) == 0:
        return _blurred_down(values.T, np.full(values.shape[1], width[0]), radius).T
    steps = np.ceil(np.log(width) / np.log(_WIDTH_STEP))
    for step in np.unique(steps):
        rows = steps == step
        values[rows] = _blurred_down(values[rows].T, np.full(values.shape[1], _WIDTH_STEP**step), radius).T
    return values


def _blurred_down(values: Array, cell: Array, radius: float) -> Array:
    """Return Gaussian sums along the first axis, as products with blocks of a banded matrix."""
    reach, sums = averaging_reach(cell, radius), np.empty(values.shape)
    for start in range(0, len(values), _BLOCK):
        own = np.arange(start, min(start + _BLOCK, len(values)))
        near = slice(max(start - reach, 0), min(own[-1] + 1 + reach, len(values)))
        apart = np.abs(own[:, None] - np.arange(near.start, near.stop)) * (cell[own, None] / (radius / 2))
        sums[own] = np.maximum(np.exp(-0.5 * apart**2) - np.exp(-0.5 * _CUT_OFF**2), 0) @ values[near]
    return sums
