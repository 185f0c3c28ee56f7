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


@dataclass(frozen=True)
class Recipe:
    """The settings that the fields depend on."""

    source: str
    source_attribute: str
    feature_size: float | None  # None: automatic

    @classmethod
    def of(cls, look: Look) -> "Recipe":
        return cls(
            source=look.source,
            source_attribute=look.source_attribute if look.source == "ATTRIBUTE" else "",
            feature_size=None if look.auto_scale else look.feature_size,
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

    def _column(self, *rows: Array) -> Array:
        column = np.zeros((4, len(rows[0])), np.float32)
        column[: len(rows)] = rows
        return np.ascontiguousarray(self.surface.connectivity.to_input(column).T)
