"""Fit the models' dimensionless curvature to a mesh of any size."""

import numpy as np

from ...geometry.arrays import Array
from ...geometry.statistics import percentile
from ...geometry.surface import Surface
from .fields import Distribution

# On the sources' terrain, which the published constants suit, about this share of the area has |k| below 1.
_PERCENT_BELOW_ONE = 92.0


def automatic_feature_size(surface: Surface) -> float:
    """Return a smoothing radius that hides scanning noise and stepped heights, yet is small beside the surface."""
    return max(surface.size / 100, min(1.8 * surface.spacing, surface.size / 30))


def largest_scale(source: str, size: float) -> float:
    """Return the limit of the automatic scale, which keeps a flat surface's rounding noise from looking like hills."""
    return {"MEAN": size, "GAUSSIAN": size**2, "ATTRIBUTE": 1e15}[source]


def automatic_scale(values: Array, area: Array, largest: float, crest: float = 0.0) -> float:
    """Return the factor from the values to k that puts most of the area at |k| < 1, but at most `largest`.

    `crest` is the value on the creases, which have too little area to count otherwise.
    """
    typical = percentile(np.abs(values), area, _PERCENT_BELOW_ONE)
    return 1.0 / max(typical, 0.5 * crest, 1.0 / largest)


def scale_and_spread(surface: Surface, values: Array, largest: float) -> tuple[float, Distribution]:
    """Return the automatic scale and the distribution of values at the vertices of a smooth surface."""
    chosen, weights = surface.sample
    scale = automatic_scale(values[chosen], weights, largest)
    return scale, Distribution.of_vertices(values, surface.measures.area, 0.01 / scale, surface.sample)
