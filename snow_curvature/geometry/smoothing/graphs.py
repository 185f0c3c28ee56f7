"""A surface as a weighted graph: a mesh's own edges, or clusters of its vertices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import (
    NEXT,
    PREVIOUS,
    Array,
    blocks,
    components,
    corner_rows,
    dot,
    edge_keys,
    length,
    ratio,
    renumber,
    run_starts,
    scatter_add,
    sums_by,
    zeros,
)
from ..measures import face_normals, opposite_edges
from ..steps import Progress, Steps

LARGEST_COTANGENT = 50.0  # slivers would otherwise stall the flow around them
EDGE_BLOCK = 32768


@dataclass
class Graph:
    points: Array
    area: Array
    first: Array  # of each edge; it never decreases
    second: Array
    flux: Array  # per edge: the normal of the border between its nodes, as long as that border

    @cached_property
    def spans(self) -> tuple[Array, Array]:
        """Two arrays with each edge's squared length, and the dot product of its vector with its flux."""
        squared, moment = np.empty((2, len(self.first)), np.float32)
        for block in blocks(len(squared), EDGE_BLOCK):
            span = _spans(self.points, self.first[block], self.second[block])
            squared[block], moment[block] = dot(span, span), dot(span, self.flux[:, block])
        return squared, moment

    def clustered(self, cell: float) -> Steps[tuple["Graph", Array]]:
        """Return a coarser graph, and each node's node in it.

        Only nodes that are connected inside one grid cell merge, so that heat never jumps across a gap.
        """
        key = _cell_keys(self.points, cell)
        is_inside = np.empty(len(self.first), bool)
        for block in blocks(len(is_inside), EDGE_BLOCK):
            is_inside[block] = key.take(self.first[block]) == key.take(self.second[block])
        inside, crossing = np.flatnonzero(is_inside), np.flatnonzero(~is_inside)
        parent, count = renumber(components(len(key), self.first.take(inside), self.second.take(inside)))
        yield Progress("Smoothing")
        area = np.bincount(parent, self.area, count)
        centres = ratio(sums_by(parent, self.points * self.area, count), area)
        keys, flux = np.empty(len(crossing), np.int64), self.flux.take(crossing, axis=1)
        for block in blocks(len(keys), EDGE_BLOCK):
            first, second = (parent.take(ends.take(crossing[block])) for ends in (self.first, self.second))
            keys[block] = edge_keys(first, second, count)
            flux[:, block] *= 1 - 2 * (first > second).astype(np.float32)
        yield Progress("Smoothing")
        return Graph(centres.astype(np.float32), area.astype(np.float32), *_merged(keys, flux, count)), parent


def mesh_graph(points: Array, triangles: Array, area: Array) -> Steps[Graph]:
    """Return the graph whose heat flow is the cotangent Laplacian. `points` must be centred and of moderate size."""
    keys: Array = np.empty((3, len(triangles)), np.int64)
    weights = np.empty((3, len(triangles)), np.float32)
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        weights[:, block] = _edge_weights(opposite_edges(points, corners))
        for corner in range(3):
            keys[corner, block] = edge_keys(corners[NEXT[corner]], corners[PREVIOUS[corner]], len(area))
        yield Progress("Smoothing", block.stop / len(triangles))
    first, second, (weight,) = _merged(keys.ravel(), weights.reshape(1, -1), len(area))
    yield Progress("Smoothing")
    points, flux = points.astype(np.float32), np.empty((3, len(first)), np.float32)
    for block in blocks(len(first), EDGE_BLOCK):
        np.multiply(_spans(points, first[block], second[block]), weight[block], out=flux[:, block])
    return Graph(points, area.astype(np.float32), first, second, flux)


def clustered_mesh_graph(points: Array, triangles: Array, area: Array, cell: float) -> Steps[tuple[Graph, Array]]:
    """Return what `mesh_graph` and then `clustered` would, without building the fine graph. `points` has 32 bits."""
    key, inside = _cell_keys(points, cell), []
    for block in blocks(len(triangles), EDGE_BLOCK):
        corners = corner_rows(triangles[block])
        keys, following = key.take(corners), corners[NEXT]
        chosen = np.flatnonzero((keys == keys[NEXT]) & (corners < following))  # the other half goes the other way
        inside.append(np.array([corners.take(chosen), following.take(chosen)], np.int32))
    yield Progress("Smoothing")
    parent, count = renumber(components(len(key), *np.hstack(inside)))
    borders = []
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        nodes = parent.take(corners)
        crossing = np.flatnonzero((nodes[0] != nodes[1]) | (nodes[0] != nodes[2]))
        edge, nodes = opposite_edges(points, corners.take(crossing, axis=1)), nodes.take(crossing, axis=1)
        start, end = nodes[NEXT], nodes[PREVIOUS]
        edge *= _edge_weights(edge) * np.sign(end - start).astype(np.float32)
        chosen = np.flatnonzero(start != end)
        keys = edge_keys(start.take(chosen), end.take(chosen), count)
        first, second, flux = _merged(keys, edge.reshape(3, -1).take(chosen, axis=1), count)  # most of it, in the cache
        borders.append((edge_keys(first, second, count), flux.copy()))
        yield Progress("Smoothing", block.stop / len(triangles))
    totals = np.bincount(parent, area, count)
    centres = ratio(sums_by(parent, points * area, count), totals).astype(np.float32)
    keys, flux = map(np.hstack, zip(*borders, strict=True))
    return Graph(centres, totals.astype(np.float32), *_merged(keys, flux, count)), parent


def _edge_weights(edge: Array) -> Array:
    """Return half the cotangent of each corner, [corner, triangle], which weights the edge that faces it."""
    squared = dot(edge, edge)
    halves = (0.5 * squared.sum(axis=0) - squared) * ratio(np.full(1, 0.5, edge.dtype), length(face_normals(edge)))
    return halves.clip(-LARGEST_COTANGENT / 2, LARGEST_COTANGENT / 2)


def _cell_keys(points: Array, cell: float) -> Array:
    keys = np.empty(points.shape[1], np.int64)
    for block in blocks(len(keys), EDGE_BLOCK):
        # The odd offset keeps the cells' walls off the rows of a regular grid.
        voxel = np.floor(points[:, block] / np.float32(cell) + np.float32(0.37)).astype(np.int64)
        keys[block] = (voxel[0] << 42) + (voxel[1] << 21) + voxel[2]
    return keys


def _spans(points: Array, first: Array, second: Array) -> Array:
    return points.take(second, axis=1, mode="wrap") - points.take(first, axis=1, mode="wrap")


def _merged(keys: Array, rows: Array, count: int) -> tuple[Array, Array, Array]:
    """Return the two ends of each distinct edge, in order, and the sums of the rows over its copies."""
    order = np.argsort(keys, kind="stable")
    first, second = np.empty((2, len(keys)), np.int32)
    sums, found, last = zeros(rows.shape, np.float32), 0, -1
    for block in blocks(len(keys), EDGE_BLOCK):
        ordered = keys.take(order[block])
        is_new = run_starts(ordered)
        is_new[0], last = ordered[0] != last, ordered[-1]
        number, new = np.cumsum(is_new, dtype=np.intp) + (found - 1), ordered.take(np.flatnonzero(is_new))
        for total, row in zip(sums, rows, strict=True):
            scatter_add(total, number, row.take(order[block]))
        first[found : found + len(new)] = low = new // count
        second[found : found + len(new)] = new - low * count
        found += len(new)
    return first[:found], second[:found], sums[:, :found]
