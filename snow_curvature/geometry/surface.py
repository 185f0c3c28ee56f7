"""A mesh made ready for the estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .continuation import Continuation
from .measures import Measures, measure
from .screening import screen_fans
from .smoothing import Smoother
from .statistics import percentile
from .steps import Steps
from .validation import checked_points, checked_triangles


@dataclass
class Connectivity:
    """What stays the same while a mesh deforms."""

    triangles: Array
    is_open: Array

    @cached_property
    def continuation(self) -> Continuation:
        return Continuation(self.triangles, self.is_open)


@dataclass
class Surface:
    points: Array
    connectivity: Connectivity
    measures: Measures

    @cached_property
    def size(self) -> float:
        """The side of a square of the same area: a size that stray vertices do not change."""
        return float(np.sqrt(self.measures.area.sum()))

    @cached_property
    def spacing(self) -> float:
        """The typical distance between vertices."""
        return float(np.sqrt(percentile(self.measures.area, self.measures.area, 50)))

    @cached_property
    def smoother(self) -> Smoother:
        return Smoother(self.points, self.connectivity.triangles, self.measures.area)


def prepare_surface(vertices: ArrayLike, triangles: ArrayLike, repair: bool = True) -> Steps[Surface]:
    points = checked_points(vertices)
    faces = checked_triangles(triangles, points.shape[1])
    measures = yield from measure(points, faces)
    return Surface(points, Connectivity(faces, screen_fans(faces, points.shape[1]).is_open), measures)
