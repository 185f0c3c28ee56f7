"""The curvature that lights fallen snow in a render."""

import numpy as np

from ..arrays import Array
from ..curvature import pointwise
from ..steps import Steps
from ..surface import prepare_surface

_RADIUS, _LEAST_RADIUS = 0.6, 2.0  # depths, and cells; more calms the light, and blurs crests into their hollows
_SHARPEST = 6.0  # per depth; the slivers of a skirt would outweigh all around them


def snow_curvature(vertices: Array, triangles: Array, depth: float, cell: float) -> Steps[Array]:
    """Return H at each of the vertices, [axis, vertex], averaged over a part of the depth."""
    surface = yield from prepare_surface(vertices.T, triangles, repair=False, keep_order=True)
    mean = (yield from pointwise(surface, "MEYER_PROJECTED"))[0].clip(-_SHARPEST / depth, _SHARPEST / depth)
    (averaged,) = yield from surface.smoother.quick_averages(mean[None], [max(_RADIUS * depth, _LEAST_RADIUS * cell)])
    return np.nan_to_num(averaged[0]).astype(np.float32)
