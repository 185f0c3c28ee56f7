"""Curvature of a triangle mesh: the public function and its result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .meyer import meyer_curvature
from .steps import Steps, finish
from .surface import Surface, prepare_surface


@dataclass
class Curvature:
    """One value per input vertex, convex-positive, in 1/length (Gaussian curvature: 1/length²)."""

    mean: Array
    gaussian: Array
    surface: Surface

    @property
    def area(self) -> Array:
        return self.surface.measures.area

    @cached_property
    def k1(self) -> Array:
        return self.mean + self._half_difference

    @cached_property
    def k2(self) -> Array:
        return self.mean - self._half_difference

    @cached_property
    def _half_difference(self) -> Array:
        return np.sqrt(np.maximum(self.mean**2 - self.gaussian, 0.0))


def compute_curvature(
    vertices: ArrayLike, triangles: ArrayLike, repair: bool = True, *, boundary: str = "continue"
) -> Curvature:
    return finish(estimate(finish(prepare_surface(vertices, triangles)), boundary=boundary))


def estimate(surface: Surface, radius: float = 0.0, boundary: str = "continue") -> Steps[Curvature]:
    is_open = surface.connectivity.is_open
    mean, gaussian = meyer_curvature(surface.measures, np.flatnonzero(is_open), False)
    for values in (mean, gaussian):
        surface.connectivity.continuation.fill(values)
    if radius > 0:
        mean, gaussian = yield from surface.smoother.average(np.array([mean, gaussian]), surface.measures.area, radius)
    if boundary == "zero":
        mean[is_open] = gaussian[is_open] = 0.0
    return Curvature(mean, gaussian, surface)
