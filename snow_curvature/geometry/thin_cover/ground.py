"""What the snow's depth depends on, apart from the weather. None of it changes with the scene's scale. Z is up."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..statistics import percentile, percentiles
from ..steps import Steps
from ..surface import Surface
from .crags import steepening
from .sliding import Downhill


@dataclass(frozen=True, eq=False)
class Ground:
    area: Array
    normals: Array
    height: Array  # 0 at the foot and 1 at the top
    gullies: Array  # concavity, −1 … 1
    basins: Array  # the same, of wider forms
    downhill: Downhill
    steepening: float  # the real slopes' tangent over that of the mesh

    @classmethod
    def of(cls, surface: Surface, mean_curvature: Array) -> Steps["Ground"]:
        area, size, z = surface.measures.area, surface.size, surface.points[2]
        side = -1 if surface.measures.normals[2] @ area < -0.3 * area.sum() else 1  # terrain with flipped faces
        foot, top = percentiles(z, area, (0.5, 99.5))
        # Nearly level ground is all top, or its rounding errors would get a snow line.
        relief = max(top - foot, size / 100)
        height = np.clip(1 - (top - z) / relief, 0, 1)
        radii = [size / 100, size / 20]
        averages = yield from surface.smoother.quick_averages(side * mean_curvature[None], radii)
        gullies, basins = (
            np.tanh(-row.astype(float) / max(percentile(np.abs(row), area, 80), 1 / size)) for (row,) in averages
        )
        triangles, normals = surface.connectivity.triangles, side * surface.measures.normals
        downhill = yield from Downhill.of(surface.points, triangles)
        return cls(area, normals, height, gullies, basins, downhill, steepening(triangles, normals, area, relief))
