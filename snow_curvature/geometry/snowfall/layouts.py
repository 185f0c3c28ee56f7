"""The grid that a snowfall is made on. It is stored with the snow, so that a part can be made again to match."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..steps import Progress, Steps, within
from .blankets import RINGS, Blanket
from .crests import snow_curvature
from .detail import Site
from .dusting import dusting_mesh, dusting_on
from .meshing import closed
from .quadtree import OUTWARD, Quadtree
from .refining import Triangles
from .settling import settle
from .stitching import stitched

_AROUND_DUSTING = 5  # cells of each level around a window, for the neighbours that its cover is blurred with


class Layout(NamedTuple):
    """All that a grid depends on besides its site. Its cells start at the origin of the faces' coordinates."""

    number: int
    cell: float  # the finest
    top_level: int
    ground_budget: float  # of vertices, which limits how fine a wide part gets
    shelter_level: int  # of the cells under things that get no snow
    cluster: float = 0.0  # the size below which the dusting leaves its carriers' detail out

    def quadtree(self, site: Site) -> Quadtree:
        return site.quadtree(self.cell, self.top_level, self.ground_budget, self.shelter_level)

    def thick_snow(self, site: Site, tree: Quadtree, window: Array | None = None) -> Steps[Blanket | None]:
        """Return the snow without its dusting; with a window, [low or high, x or y] in finest cells, that in it."""
        depth, tops = site.weather.depth / self.cell, []
        patches = list(tree.patches(depth, window))
        work = np.cumsum([0, *(np.count_nonzero(patch.kinds) for patch in patches)])
        for patch, done in zip(patches, work / max(work[-1], 1), strict=False):
            tops.append((yield from within(settle(site.faces, site.weather, patch, self.cell), 0.7 * done)))
        yield Progress("Joining", 0.7)
        if not any(tops) or not (top := stitched(list(filter(None, tops)))).quads.size:
            return None
        if not (made := (yield from within(closed(top, depth), 0.7))).quads.size:
            return None
        yield Progress("Closing", 0.75)
        curvature = yield from within(snow_curvature(made.vertices, made.triangles, depth, 1.0), 0.75)
        scaled = made._replace(curvature=curvature).transformed(np.diag([self.cell] * 3 + [1]))
        return self.placed(scaled, site)

    def dusting(self, site: Site, tree: Quadtree, window: Array | None = None) -> Steps[Blanket | None]:
        """Return the dusting, likewise."""
        if window is None:
            mesh = yield from within(dusting_mesh(site, tree, self.cell, self.cluster), 0.85)
        else:
            widest = (window + _AROUND_DUSTING * 2 ** tree.coarsest_along(window) * OUTWARD) * self.cell
            mesh = yield from within(dusting_mesh(site, tree, self.cell, self.cluster, widest), 0.85)
            mesh = self._around(mesh, tree, window)
        dusting = yield from within(dusting_on(mesh, site, tree, self.cell), 0.85)
        return dusting and self.placed(dusting, site)

    def _around(self, mesh: Triangles, tree: Quadtree, window: Array) -> Triangles:
        """Return the triangles that are within the margin of their own level around the window."""
        xy = mesh.values[:2, mesh.corners] / self.cell
        gap = np.maximum(window[0][:, None] - xy.max(axis=1), xy.min(axis=1) - window[1][:, None]).max(axis=0)
        cells = np.maximum(2.0 ** tree.level_at(xy[:, 0]), self.cluster / self.cell)
        return mesh._replace(corners=mesh.corners[:, gap <= _AROUND_DUSTING * cells]).compacted()

    def placed(self, snow: Blanket, site: Site) -> Blanket:
        """Return snow of this grid with its number, and where the site's faces were before it shifted them."""
        node = snow.node + np.array([[0], [0], [RINGS * self.number]], np.int32)
        return snow._replace(node=node).shifted(np.full(3, -site.shift))
