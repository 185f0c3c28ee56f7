"""Quick averages on a dense mesh, taken on clusters of its vertices.

Within a cluster, a result follows the slope that its neighbours give, so the clusters do not show. Values go down to
the clusters by the same weights, which keeps the noise of a scan's curvature from folding into wide bumps.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import BLOCK, Array, blocks, cross, dot, ratio, sums_by
from ..steps import Progress, Steps
from .diffusion import Diffusion
from .graphs import Graph, clustered_mesh_graph


@dataclass
class Proxy:
    graph: Graph
    diffusion: Diffusion
    parent: Array  # each vertex's node
    offsets: Array  # of each vertex from its node
    area: Array  # of each vertex
    neighbours: Array  # [slot, node]
    slopes: Array  # [axis, slot, node]: the gradient that a neighbour's lead over the node gives

    @classmethod
    def of(cls, points: Array, triangles: Array, area: Array, cell: float) -> Steps["Proxy"]:
        """Return the clusters, `cell` wide, of a mesh that is centred and has an area of 1."""
        points, area = points.astype(np.float32), area.astype(np.float32)
        graph, parent = yield from clustered_mesh_graph(points, triangles, area, cell)
        yield Progress("Smoothing")
        diffusion = Diffusion(graph, cell**2 / 8)
        neighbours, weights = diffusion.table
        spans = (graph.points.take(neighbours, axis=1) - graph.points[:, None]) / np.float32(cell)
        weighted = spans * ratio(weights, weights.sum(axis=0))
        # Least squares. The neighbours span only a plane, or less at a rim, so the system needs a little support.
        a, b, c = np.einsum("isn,jsn->ijn", weighted, spans) + 0.02 * np.eye(3, dtype=np.float32)[..., None]
        inverse = np.array([cross(b, c), cross(c, a), cross(a, b)]) / (dot(a, cross(b, c)) * np.float32(cell))
        slopes = np.einsum("ijn,jsn->isn", inverse, weighted)
        offsets = points - graph.points.take(parent, axis=1)
        return cls(graph, diffusion, parent, offsets, area, neighbours, slopes)

    def means(self, rows: Array | list[Array]) -> Array:
        """Return the area-weighted means of rows of vertex values, [row, node].

        Only the first row is taken as noisy.
        """
        count, noisy = len(self.graph.area), rows[0] * self.area
        sums = np.array([np.bincount(self.parent, row * self.area, count) for row in rows])
        passed = np.einsum("isn,in->sn", self.slopes, sums_by(self.parent, self.offsets * noisy, count))
        sums[0] += np.bincount(self.neighbours.ravel(), passed.ravel(), count) - passed.sum(axis=0)
        return ratio(sums, self.graph.area)

    def at_vertices(self, rows: Array) -> Array:
        planes = np.empty((len(rows), 4, rows.shape[1]), np.float32)  # each node's value and gradient
        planes[:, 0] = rows
        for block in blocks(rows.shape[1]):
            neighbours = self.neighbours[:, block].astype(np.intp)
            for plane in planes:
                leads = plane[0].take(neighbours, mode="wrap")
                leads -= plane[0, block]
                np.einsum("isn,sn->in", self.slopes[..., block], leads, out=plane[1:, block])
        result = np.empty((len(rows), len(self.parent)), np.float32)
        for block in blocks(len(self.parent), 2 * BLOCK):
            for plane, out in zip(planes, result[:, block], strict=True):
                own = plane.take(self.parent[block], axis=1, mode="wrap")
                np.add(own[0], dot(own[1:], self.offsets[:, block]), out=out)
        return result
