"""The surroundings of a large mesh while it deforms: worked out for clusters of its vertices, so a little blurred.

Vertices that have not moved get their detail back, so a brush stroke leaves the rest of the mesh as it looked.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.steps import Steps
from ...geometry.surface import Surface
from ..models.calibration import CALIBRATION
from .surroundings import RADII, surroundings

FEWEST_VERTICES = 30_000  # a smaller mesh is measured in full about as quickly
_CELL = 1 / 96  # of the surface's size


class Draft(NamedTuple):
    surroundings: Array
    mean_curvature: Array  # averaged over about the automatic feature size


@dataclass
class Settled:
    """A smooth surface as it was last measured in full."""

    surface: Surface
    pointwise_mean: Array
    surroundings: Array
    mean_curvature: Array | None  # None if something else drives the model
    _detail: Array | None = None

    def draft(self, moved: Surface, pointwise_mean: Array) -> Steps[Draft]:
        rows = yield from _blurred(moved, pointwise_mean)
        if moved.connectivity is self.surface.connectivity:
            is_still = (moved.points == self.surface.points).all(axis=0)
            if is_still.any():
                rows += (yield from self._lost_detail()) * is_still.astype(np.float32)
        rows[3].clip(0, 1, out=rows[3])
        return Draft(rows[:4], rows[4].astype(float))

    def _lost_detail(self) -> Steps[Array]:
        if self._detail is None:
            blurred = yield from _blurred(self.surface, self.pointwise_mean)
            mean = blurred[4] if self.mean_curvature is None else self.mean_curvature
            self._detail = np.vstack([self.surroundings, mean]).astype(np.float32) - blurred
        return self._detail


def _blurred(surface: Surface, pointwise_mean: Array) -> Steps[Array]:
    """The rows of the surroundings, and then the averaged H."""
    proxy, smoother = yield from surface.smoother.proxy(_CELL)
    normals = surface.measures.normals.astype(np.float32)
    means = proxy.means([(pointwise_mean * -surface.size).astype(np.float32), *normals])
    averages = yield from smoother.quick_averages(means, list(RADII))
    narrowest = averages[-1][0] / np.float32(-surface.size)
    for average, radius in zip(averages, RADII, strict=True):
        average[0] *= radius
    rows = surroundings(means[1:], averages)
    # A point's own normal counts linearly in what it sees, so that part need not be blurred.
    own = np.float32(CALIBRATION.facing[1])
    rows[:3] += own * means[1:]
    rows = proxy.at_vertices(np.vstack([rows, narrowest]))
    rows[:3] -= own * normals
    return rows
