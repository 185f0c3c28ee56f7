"""How far an object can change the snow around it."""

import numpy as np

from ..arrays import Array
from .dusting import DRIVEN
from .options import Weather
from .shelter import SPREAD, WIND_LEAN
from .wind import DRIFT_LENGTH, LONGEST_DRIFT, SCOUR_REACH, SWAY, upwind_of

_BLURRED = 2.6  # feature sizes over which banks, rounding and filling carry a change on; more is safer, and slower


def reach_of(boxes: Array, floor: float, weather: Weather, cell: float) -> Array:
    """Return the space in which each of the boxes, [box, low or high, axis], can change snow that lies above `floor`.

    That is under it, where it shelters; around it, where snow banks up or is scoured; and in its lee.
    """
    unit, wind = max(weather.depth, 2 * cell), weather.wind
    height = np.maximum(boxes[:, 1, 2] - floor, 0)
    beside = np.maximum((SPREAD + WIND_LEAN * wind) * height, SCOUR_REACH * unit * (wind > 0))
    lee = np.minimum(DRIFT_LENGTH * height, LONGEST_DRIFT * unit) * (wind > 0)
    lee = np.maximum(lee, DRIVEN * height * (wind * weather.dusting > 0))
    downwind = -upwind_of(weather)
    tail, sway = lee[:, None] * downwind, SWAY * lee[:, None] * np.abs(downwind[::-1])
    reached = boxes.copy()
    reached[:, 0, :2] += np.minimum(tail - sway, -beside[:, None])
    reached[:, 1, :2] += np.maximum(tail + sway, beside[:, None])
    reached[:, 0, 2] = np.minimum(floor, boxes[:, 0, 2])
    return reached + _BLURRED * unit * np.array([[-1], [1]])


def overlap(boxes: Array, box: Array) -> Array:
    """Return a mask of the boxes that touch this box."""
    return ((boxes[:, 0] <= box[1]) & (boxes[:, 1] >= box[0])).all(axis=1)
