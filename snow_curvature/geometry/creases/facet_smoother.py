"""Averaging over a surface's planar facets, which does not depend on their triangulation."""

import numpy as np

from ..arrays import Array, cross, edge_keys, group, sums_by, unit
from ..smoothing.graphs import Graph
from ..smoothing.smoother import Smoother
from ..steps import Progress, Steps
from .folds import Folds


class FacetSmoother(Smoother):
    def __init__(self, folds: Folds, is_passable: Array) -> None:
        super().__init__(folds.facet_centres, folds.sides[:, is_passable], folds.facet_areas)
        self.is_dense = False  # a proxy is made of triangles
        normals = unit(folds.normals[:, folds.faces[:, is_passable]].sum(axis=1))
        self._flux = cross(folds.direction[:, is_passable], normals) * folds.lengths[is_passable]

    def _finest_graph(self, points: Array, area: Array) -> Steps[Graph]:
        yield Progress("Smoothing")
        first, second = self._mesh[1]
        border, sample = group(edge_keys(first, second, len(area)))
        flux = sums_by(border, self._flux * np.where(first == first[sample][border], 1, -1) / self._unit, len(sample))
        first, second = first[sample], second[sample]
        flux = (flux * np.where(first < second, 1, -1)).astype(np.float32)
        ends = np.minimum(first, second), np.maximum(first, second)
        return Graph(points.astype(np.float32), area.astype(np.float32), *ends, flux)
