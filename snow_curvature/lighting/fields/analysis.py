"""Makes the fields of one surface, and remembers the costly parts for the next recipe."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...geometry.arrays import NEXT, PREVIOUS, Array, ratio
from ...geometry.comparison import Comparison, compare
from ...geometry.curvature import Curvature, borrowing, estimate, estimate_directions, half_difference, pointwise
from ...geometry.estimators.edges import edge_mean_curvature
from ...geometry.options import Options
from ...geometry.smoothing.normals import smoothed_normals
from ...geometry.statistics import area_sample
from ...geometry.steps import Steps
from ...geometry.surface import Surface
from ..inspection.color_maps import noise_floor
from .auto_scale import automatic_feature_size, automatic_scale
from .fields import Distribution, Fields, Overview
from .recipe import DataRecipe, Estimation, Recipe
from .surroundings import neighbourhoods, surroundings

_MOST_STROKES = 8000


class _Data(NamedTuple):
    values: Array  # per input vertex
    distribution: Distribution
    edge_values: Array | None = None
    comparison: Comparison | None = None


class Analysis:
    def __init__(self, surface: Surface, triangles: Array, attributes: dict[str, Array]) -> None:
        """`triangles` and `attributes` refer to the input's vertices."""
        self.surface = surface
        self._triangles = triangles
        self._attributes = attributes
        self._memory: dict[str, tuple[Hashable, Any]] = {}

    def fields(self, recipe: Recipe) -> Steps[Fields]:
        surface, remember = self.surface, self._remember
        feature_size = automatic_feature_size(surface) if recipe.feature_size is None else recipe.feature_size
        method = recipe.source_method
        key = (recipe.source, method, recipe.source_attribute, feature_size)
        values, scale = yield from remember("source", key, lambda: self._source(recipe, feature_size))
        columns = {"normal_curvature": self._column(*surface.measures.normals, values)}
        source = _distribution(columns["normal_curvature"][:, 3], surface.input_area, 0.01 / scale)
        cover = data = strokes = None
        if recipe.with_surroundings:
            columns["surroundings"] = yield from remember("surroundings", method, lambda: self._surroundings(method))
            cover = columns["surroundings"][area_sample(surface.input_area)[0], 3]
        if recipe.with_lift:
            columns["lift"] = self._column(self._lift((yield from self._pointwise(method))))
        if passes := recipe.smoothing_passes:
            normals = yield from remember("normals", passes, lambda: smoothed_normals(surface, passes))
            columns["smooth_normal"] = self._column(*normals)
        if shown := recipe.data:
            data = yield from remember("data", shown, lambda: self._data(shown))
            columns["data"] = data.values.astype(np.float32)[:, None].repeat(4, axis=1)
        if (radius := recipe.direction_radius) is not None:
            strokes = yield from remember("strokes", radius, lambda: self._strokes(radius))
        overview = Overview(
            scale, feature_size, surface.size, source, cover, data and data.distribution, data and data.comparison
        )
        return Fields(columns, overview, strokes, data and data.edge_values)

    def _remember(self, name: str, key: Hashable, make: Callable[[], Steps[Any]]) -> Steps[Any]:
        if name not in self._memory or self._memory[name][0] != key:
            self._memory[name] = (key, (yield from make()))
        return self._memory[name][1]

    def _pointwise(self, method: str) -> Steps[Array]:
        return self._remember("pointwise", method, lambda: pointwise(self.surface, method))

    def _estimated(self, name: str, estimation: Estimation) -> Steps[Curvature]:
        return self._remember(name, estimation, lambda: estimate(self.surface, Options(**estimation._asdict())))

    def _source(self, recipe: Recipe, feature_size: float) -> Steps[tuple[Array, float]]:
        surface, area = self.surface, self.surface.measures.area
        if recipe.source == "ATTRIBUTE":
            values, largest = surface.connectivity.from_input(_finite(self._attributes[recipe.source_attribute])), 1e15
        else:
            mean, gaussian = yield from self._pointwise(recipe.source_method)
            values, largest = (mean, surface.size) if recipe.source == "MEAN" else (gaussian, surface.size**2)
        if feature_size > 0:
            (values,) = yield from surface.smoother.average(values[None], area, feature_size, exact=False)
        return values, automatic_scale(values, area, largest)

    def _surroundings(self, method: str) -> Steps[Array]:
        averages = yield from neighbourhoods(self.surface, (yield from self._pointwise(method))[0])
        return self._column(*surroundings(self.surface.measures.normals, averages))

    def _lift(self, curvature: Array) -> Array:
        """How far the smooth surface may lie above the flat triangles. Shadows start there, or facets would show."""
        mean, gaussian = curvature
        area = self.surface.measures.area
        sharpest = np.maximum(mean + half_difference(mean, gaussian), 0)
        return np.minimum(0.4 * sharpest * area, 0.15 * np.sqrt(area))

    def _data(self, recipe: DataRecipe) -> Steps[_Data]:
        area, floor = self.surface.input_area, noise_floor(recipe.field, self.surface.size)
        if recipe.estimation is None:
            values = _finite(self._attributes[recipe.attribute])
            return _Data(values, _distribution(values, area, floor))
        if recipe.field == "EDGE_MEAN":
            return self._edge_data(floor)
        compared = [(yield from self._estimated("shown", recipe.estimation))]
        values = getattr(compared[0], recipe.field.lower())
        if not recipe.is_difference:
            return _Data(values, _distribution(values, area, floor))
        if recipe.other:
            compared.append((yield from self._estimated("other", recipe.other)))
            reference = getattr(compared[1], recipe.field.lower())
        else:
            reference = self._attributes[recipe.attribute]
        difference = _finite(values - reference) * (area > 0)
        comparison = compare(values[area > 0], reference[area > 0])
        notices = [comparison.notice, *(borrowing(curvature, recipe.field) for curvature in compared)]
        comparison = replace(comparison, notice=". ".join(dict.fromkeys(filter(None, notices))))
        return _Data(difference, _distribution(difference, area, 1e-4 * floor), comparison=comparison)

    def _edge_data(self, floor: float) -> _Data:
        ends = np.column_stack([self._triangles[:, NEXT].ravel(), self._triangles[:, PREVIOUS].ravel()])
        values, area = edge_mean_curvature(self.surface, ends), self.surface.input_area
        totals, counts = (np.bincount(ends.ravel(), part, len(area)) for part in (values.repeat(2), None))
        weights = ratio(area, counts)[ends].sum(axis=1)
        return _Data(ratio(totals, counts), _distribution(values, weights, floor), values.reshape(-1, 3))

    def _strokes(self, radius: float) -> Steps[Array]:
        area = self.surface.input_area
        directions = np.stack((yield from estimate_directions(self.surface, radius)), axis=1)
        share = area.sum() / _MOST_STROKES
        is_drawn = np.random.default_rng(0).random(len(area)) * share < area
        return directions * (0.45 * np.sqrt(np.maximum(area, share)) * is_drawn)[:, None, None]

    def _column(self, *rows: Array) -> Array:
        column = np.zeros((4, len(rows[0])), np.float32)
        column[: len(rows)] = rows
        return np.ascontiguousarray(self.surface.connectivity.to_input(column).T)


def _distribution(values: Array, area: Array, floor: float) -> Distribution:
    chosen, weights = area_sample(area)
    used = values[area > 0]
    mean = float(np.average(values, weights=area))
    return Distribution(values[chosen].astype(float), weights, float(used.min()), float(used.max()), mean, floor)


def _finite(values: Array) -> Array:
    return np.nan_to_num(values, posinf=0.0, neginf=0.0)
