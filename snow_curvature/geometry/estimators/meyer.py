"""Mean and Gaussian curvature after Meyer, Desbrun, Schröder and Barr (2003)."""

import numpy as np

from ..arrays import Array, blocks, dot, length, ratio, unit
from ..steps import Progress, Steps
from ..surface import Surface

_ANGLE_ROUNDING = 1e-13


def projected_curvature(surface: Surface) -> Steps[Array]:
    return meyer_curvature(surface, projected=True)


def meyer_curvature(surface: Surface, projected: bool = False) -> Steps[Array]:
    """Return rows of H and K: the cotangent Laplacian and the angle defect, each over the mixed Voronoi area.

    With `projected`, H is only the Laplacian's part along the normal.
    """
    yield Progress("Measuring", 1.0)
    measures = surface.measures
    mean, gaussian = rows = np.empty((2, len(measures.area)))
    for block in blocks(len(mean)):
        vector, normal = measures.cotangent_sum[:, block], measures.normal_sum[:, block]
        per_area = ratio(np.ones(1), measures.area[block])
        along = dot(vector, normal)
        size = ratio(along, length(normal)) if projected else np.copysign(length(vector), along)
        mean[block] = 0.25 * size * per_area
        defect = 2 * np.pi - measures.angle_sum[block]
        gaussian[block] = defect * (np.abs(defect) > _ANGLE_ROUNDING) * per_area
    rim = np.flatnonzero(surface.connectivity.is_open)  # their missing triangles would read as curvature
    along_normal = dot(measures.cotangent_sum[:, rim], unit(measures.normal_sum[:, rim]))
    mean[rim] = ratio(0.25 * along_normal, measures.area[rim])
    gaussian[rim] = 0.0
    return rows
