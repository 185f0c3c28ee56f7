"""Diverging color maps for signed values, with zero at the centre."""

from functools import cache

import numpy as np

from ...geometry.arrays import Array
from ...geometry.statistics import side_limits
from ..color import from_srgb
from ..look import Look
from ..settings.conditions import SCALAR_VIEWS

TABLE_SIZE = 1025  # odd, so that zero has an entry of its own

# sRGB colors at even steps from the negative limit to the positive one.
_STOPS = {
    "BLUE_ORANGE": ((0.07, 0.22, 0.52), (0.38, 0.62, 0.85), (0.94, 0.94, 0.92), (0.96, 0.62, 0.24), (0.56, 0.2, 0.03)),
    "RED_GREEN_BLUE": ((1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1)),
    "BLUE_GREY_RED": ((0, 0, 1), (0.5, 0.5, 0.5), (1, 0, 0)),
}
# Linear values, for use as texture data.
_DATA_STOPS = {
    "GREYSCALE": ((0, 0, 0), (1, 1, 1)),
    "MASKS": ((0, 1, 0), (0, 0, 0), (1, 0, 0)),
}


def is_data_map(name: str) -> bool:
    """Return whether a color map's channels are values for texturing, which no color conversion may touch."""
    return name in _DATA_STOPS


@cache
def color_table(name: str) -> Array:
    """Return a color map as (TABLE_SIZE, 4) of linear Rec.709 and alpha, at even steps from −1 to 1."""
    stops = np.array({**_STOPS, **_DATA_STOPS}[name], float)
    steps = np.linspace(0, len(stops) - 1, TABLE_SIZE)
    table = np.ones((TABLE_SIZE, 4), np.float32)
    colors = np.array([np.interp(steps, np.arange(len(stops)), channel) for channel in stops.T]).T
    table[:, :3] = from_srgb(colors) if name in _STOPS else colors
    return table


def noise_floor(field: str, size: float) -> float:
    """Return the magnitude below which a field on a surface of this size is rounding noise, and gets no color."""
    return {"GAUSSIAN": (0.01 / size) ** 2, "ATTRIBUTE": 1e-20, "SHAPE_INDEX": 1e-6}.get(field, 0.01 / size)


def color_limits(
    values: Array, area: Array, floor: float, look: Look, field: str, crests: tuple[float, float] = (0.0, 0.0)
) -> tuple[float, float]:
    """Return the magnitudes of the negative and the positive value at which the colors end.

    Limits set by hand are in the units of the shown field, or of mean curvature while none is shown.
    """
    if look.range_mode == "MANUAL" and field == (look.view if look.view in SCALAR_VIEWS else "MEAN"):
        return look.range_negative, look.range_positive
    if field == "SHAPE_INDEX":
        return 1.0, 1.0
    negative, positive = side_limits(values, area, look.range_percent, floor)
    # Creases have little area. Counted by that alone they would be clipped, and a gentle wall would look like an edge.
    share = look.range_percent / 100
    return max(negative, share * (crests[0] or crests[1])), max(positive, share * (crests[1] or crests[0]))


def normalized(values: Array, limits: tuple[float, float]) -> Array:
    """Return the values as shares of their side's limit, clipped to −1 … 1."""
    return np.maximum(np.minimum(values, 0) / limits[0], -1) + np.minimum(np.maximum(values, 0) / limits[1], 1)


def map_colors(values: Array, limits: tuple[float, float], name: str) -> Array:
    """Return the named color map's linear Rec.709 and alpha for n values, in the shape (n, 4)."""
    entry = (normalized(values, limits) + 1) * ((TABLE_SIZE - 1) / 2) + 0.5
    return color_table(name).take(entry.astype(np.intp), axis=0)
