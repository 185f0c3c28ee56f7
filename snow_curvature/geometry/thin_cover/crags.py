"""The cliffs that a coarse mesh of a mountain is too smooth to show.

Terrain is rough at every scale, so each halving of an elevation model's cells finds steeper slopes.
scripts/benchmarks/rock_share.py measures how well the correction keeps the share of rock.
"""

import numpy as np

from ..arrays import Array, dot, ratio, sums_by
from ..statistics import percentile

_RELIEF = 2500.0  # metres from foot to top that a mountain is taken to have, whatever the scene's scale
_CRAG_CELL, _GROWTH = 50.0, 0.44  # the factor is (1 + cell / this many metres) to this power
_STEEPEST = 4.0  # more would make cliffs of slopes under 14°, and so of rolling ground
_ROUGH = 0.08  # elevation models have at least this roughness; a smoother mesh hides less


def steepening(triangles: Array, normals: Array, area: Array, relief: float) -> float:
    """Return the factor, from 1 up, by which the tangent of each slope falls short. `relief` is in the mesh's units."""
    tilt, corners = normals[:2], triangles.ravel()
    if not (sloping := dot(tilt, tilt) * area).any():
        return 1.0
    around = sums_by(corners, tilt[:, triangles].mean(axis=2).repeat(3, axis=1), len(area))
    unevenness = tilt - ratio(around, np.bincount(corners, minlength=len(area)))
    # The share of the slope that changes from one vertex to the next.
    roughness = np.sqrt(dot(unevenness, unevenness) @ area / sloping.sum())
    cell = np.sqrt(percentile(area, sloping, 50)) * _RELIEF / relief
    factor = min((1 + cell / _CRAG_CELL) ** _GROWTH, _STEEPEST)
    return float(factor ** min(roughness / _ROUGH, 1.0) ** 2)


def steepened(upness: Array, factor: float) -> Array:
    """Return the normal's Z of slopes whose tangent is `factor` times that of these."""
    return upness / np.sqrt(upness**2 + factor**2 * (1 - upness**2))
