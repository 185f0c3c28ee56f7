"""The grid that a table's points lie on, if they do."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array, mask_of

_MOST_CELLS_PER_POINT = 20
_LEAST_IN_QUADS = 0.75  # below this share, the points are scattered ones whose coordinates were rounded


class Lines(NamedTuple):
    places: Array
    of_point: Array
    is_snapped: bool = False


class Lattice(NamedTuple):
    x: Lines
    y: Lines
    cells: Array  # each point's flat index


def find_lattice(x: Array, y: Array) -> Lattice | None:
    columns, rows = _lines(x), _lines(y)
    shape = len(rows.places), len(columns.places)
    if min(shape) < 2 or shape[0] * shape[1] > _MOST_CELLS_PER_POINT * len(x):
        return None
    cells = rows.of_point.astype(np.int64) * shape[1] + columns.of_point
    is_filled = mask_of(cells, shape[0] * shape[1]).reshape(shape)
    is_quad = np.pad(is_filled[1:, 1:] & is_filled[1:, :-1] & is_filled[:-1, 1:] & is_filled[:-1, :-1], 1)
    in_quads = np.count_nonzero(is_quad[1:, 1:] | is_quad[1:, :-1] | is_quad[:-1, 1:] | is_quad[:-1, :-1])
    return Lattice(columns, rows, cells) if in_quads >= _LEAST_IN_QUADS * np.count_nonzero(is_filled) else None


def _lines(values: Array) -> Lines:
    """Return the grid's lines along one axis, from the points' coordinates on it. A line without points is a gap."""
    distinct, line = np.unique(values, return_inverse=True)
    if len(distinct) < 3:
        return Lines(distinct, line)
    starts_line = np.append(True, np.diff(distinct) > 1e-4 * np.diff(distinct).max())
    distinct, line = distinct[starts_line], (np.cumsum(starts_line) - 1)[line]
    steps = np.diff(distinct)
    usual = np.quantile(steps, 0.5, method="lower")
    rounding = _rounding(distinct, usual)
    whole = np.maximum(np.rint(steps / steps[steps < 1.6 * usual].mean()), 1)
    if whole.sum() > _MOST_CELLS_PER_POINT * len(steps):
        return Lines(distinct, line)
    with_gaps = np.append(0, np.cumsum(whole)).astype(np.intp)
    # Many gaps at even distances are the long steps of a rounded grid, unless its lines are simply numbered.
    may_be_rounded = bool((whole > 1).sum() > 2 and usual != 1)
    for number in [np.arange(len(distinct))] * may_be_rounded + [with_gaps]:
        slope, start = np.polyfit(number, distinct - distinct[0], 1)
        even = distinct[0] + start + slope * np.arange(number[-1] + 1)
        if 1e-6 * slope < np.abs(even[number] - distinct).max() <= min(0.8 * rounding, 0.45 * slope):
            return Lines(even, number[line], is_snapped=True)
    if np.abs(steps / usual - whole).max() < 0.02:
        return Lines(np.interp(np.arange(with_gaps[-1] + 1), with_gaps, distinct), with_gaps[line])
    return Lines(distinct, line)


def _rounding(values: Array, step: float) -> float:
    """Return how coarsely the values were rounded: their last printed digit, plus a 32-bit float's step if likely."""
    single = float(np.spacing(np.float32(np.abs(values).max())))
    for digit in 10.0 ** np.arange(0, -13, -1):
        if np.abs(values / digit - np.rint(values / digit)).max() < 1e-3:
            break
    was_single = np.abs(values.astype(np.float32) - values).max() <= digit and single < 0.3 * step
    return digit + single * was_single
