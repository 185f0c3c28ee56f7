"""Falling snow as it was measured. Lengths are in metres, and the formulas take numbers or node sockets alike.

Gunn and Marshall (1958) count N(D) = 3800·R^−0.87·exp(−2.55·R^−0.48·D) flakes per m³ and mm, where D is the melted
diameter in mm, and R the rate in mm/h of water.
"""

import math
from typing import Any

_HEAVIEST_RATE = 6.0  # in mm/h, at an intensity of 1
_DENSITY_TIMES_SIZE = 0.17  # in g/cm³ · mm: larger flakes are looser (Rogers 1974)
_CONTRAST = 0.02  # the share of contrast that is left at the limit of visibility (Koschmieder)
EXPOSURE_SECONDS = 1 / 160  # of the streaks without motion blur, as in a photograph; longer ones are fainter
HAZY_RATES = (1.0, 2.0)  # over which haze sets in; below them it is faint, and not worth a volume's render time


def rate_of(intensity: Any) -> Any:
    """Return the snowfall in mm/h of water."""
    return _HEAVIEST_RATE * intensity * intensity


def _intercept_and_slope(rate: Any) -> tuple[Any, Any]:
    return 3800.0 * rate**-0.87, 2.55 * rate**-0.48


def size_at(rate: Any, concentration: Any, positive_log: Any) -> Any:
    """Return the size that `concentration` flakes per m³ exceed. `positive_log(x)` is max(ln x, 0)."""
    intercept, slope = _intercept_and_slope(rate)
    melted = positive_log(intercept / slope / concentration) / slope
    return melted**1.5 * (1e-3 / math.sqrt(_DENSITY_TIMES_SIZE))


def fall_speed(size: Any) -> Any:
    """Return the speed in m/s, in still air (Locatelli and Hobbs 1974)."""
    return 0.8 * (1e3 * size) ** 0.16


def extinction(rate: Any) -> Any:
    """Return the share of light that is scattered per metre: twice the cross-section of all flakes in a m³."""
    intercept, slope = _intercept_and_slope(rate)
    return intercept / slope**4.0 * (6e-6 * math.pi / 2 / _DENSITY_TIMES_SIZE)


def visibility(rate: Any) -> Any:
    """Return how far one can see."""
    return -math.log(_CONTRAST) / extinction(rate)
