"""What the renderer needs per vertex. It depends on the mesh and a few settings, never on the sun or the view."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..geometry.arrays import Array
from ..geometry.curvature import pointwise
from ..geometry.steps import Steps
from ..geometry.surface import Surface
from .auto_scale import automatic_feature_size, automatic_scale
from .look import Look
from .surroundings import neighbourhoods, surroundings


@dataclass(frozen=True)
class Recipe:
    """The settings that the fields depend on."""

    source: str
    source_attribute: str
    feature_size: float | None  # None: automatic
    with_surroundings: bool
    with_lift: bool
    with_uvs: bool

    @classmethod
    def of(cls, look: Look) -> "Recipe":
        return cls(
            source=look.source,
            source_attribute=look.source_attribute if look.source == "ATTRIBUTE" else "",
            feature_size=None if look.auto_scale else look.feature_size,
            with_surroundings=look.model == "NATURAL",
            with_lift=look.shadows,
            with_uvs=look.normal_map_uv,
        )

    @property
    def attribute_names(self) -> tuple[str, ...]:
        return (self.source_attribute,) if self.source == "ATTRIBUTE" else ()


@dataclass(frozen=True, eq=False)
class Fields:
    columns: dict[str, Array]  # the shaders' vertex inputs, four floats each
    scale: float = 1.0  # the automatic one
    feature_size: float = 0.0
    size: float = 1.0

    @classmethod
    def blank(cls, vertex_count: int) -> "Fields":
        """No curvature, and zero normals, which the shaders replace by the triangles' own."""
        return cls({"normal_curvature": np.zeros((vertex_count, 4), np.float32)})


class Analysis:
    """Makes fields for one surface, and remembers the costly parts for the next recipe."""

    def __init__(self, surface: Surface, attributes: dict[str, Array]) -> None:
        self.surface = surface
        self.attributes = attributes
        self._memory: dict[str, tuple[Hashable, Any]] = {}

    def fields(self, recipe: Recipe) -> Steps[Fields]:
        surface = self.surface
        feature_size = automatic_feature_size(surface) if recipe.feature_size is None else recipe.feature_size
        key = (recipe.source, recipe.source_attribute, feature_size)
        values, scale = yield from self._remember("source", key, lambda: self._source(recipe, feature_size))
        columns = {"normal_curvature": self._column(*surface.measures.normals, values)}
        if recipe.with_surroundings:
            columns["surroundings"] = yield from self._remember("surroundings", None, self._surroundings)
        if recipe.with_lift:
            columns["extras"] = self._column(self._lift((yield from self._pointwise())))
        return Fields(columns, scale, feature_size, surface.size)

    def _remember(self, name: str, key: Hashable, make: Callable[[], Steps[Any]]) -> Steps[Any]:
        if name not in self._memory or self._memory[name][0] != key:
            self._memory[name] = (key, (yield from make()))
        return self._memory[name][1]

    def _pointwise(self) -> Steps[Array]:
        return self._remember("pointwise", None, lambda: pointwise(self.surface, "MEYER_PROJECTED"))

    def _source(self, recipe: Recipe, feature_size: float) -> Steps[tuple[Array, float]]:
        surface, area = self.surface, self.surface.measures.area
        if recipe.source == "ATTRIBUTE":
            values, largest = surface.connectivity.from_input(self.attributes[recipe.source_attribute]), 1e15
        else:
            mean, gaussian = yield from self._pointwise()
            is_mean = recipe.source == "MEAN"
            values, largest = (mean, surface.size) if is_mean else (gaussian, surface.size**2)
        if feature_size > 0:
            (values,) = yield from surface.smoother.average(values[None], area, feature_size, exact=False)
        return values, automatic_scale(values, area, largest)

    def _surroundings(self) -> Steps[Array]:
        averages = yield from neighbourhoods(self.surface, (yield from self._pointwise())[0])
        return self._column(*surroundings(self.surface.measures.normals, averages))

    def _lift(self, curvature: Array) -> Array:
        """How far the smooth surface may lie above the flat triangles. Shadows start there, or facets would show."""
        mean, gaussian = curvature
        area = self.surface.measures.area
        sharpest = np.maximum(mean + np.sqrt(np.maximum(mean * mean - gaussian, 0)), 0)
        return np.minimum(0.4 * sharpest * area, 0.15 * np.sqrt(area))

    def _column(self, *rows: Array) -> Array:
        column = np.zeros((4, len(rows[0])), np.float32)
        column[: len(rows)] = rows
        return np.ascontiguousarray(self.surface.connectivity.to_input(column).T)
