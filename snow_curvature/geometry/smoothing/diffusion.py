"""Heat flow on a weighted graph: a mesh's own edges, or clusters of its vertices."""

from dataclasses import dataclass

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
    group,
    length,
    rank_in_run,
    ratio,
    renumber,
    run_starts,
    scatter_add,
)
from ..measures import face_normals, opposite_edges
from ..steps import Progress, Steps

LARGEST_COTANGENT = 50.0  # slivers would otherwise stall the flow around them
MOST_OUTFLOW = 0.85  # the share of its heat that a node may pass on in one step


@dataclass
class Graph:
    points: Array
    area: Array
    first: Array
    second: Array
    flux: Array  # per edge: the normal of the border between its nodes, as long as that border

    def spans(self) -> Array:
        span = self.points.take(self.second, axis=1)
        for row, axis in zip(span, self.points, strict=True):
            row -= axis.take(self.first)
        return span

    def clustered(self, cell: float) -> Steps[tuple["Graph", Array]]:
        """Merge the nodes that are connected inside one grid cell, so that heat never jumps across a gap."""
        # The odd offset keeps the cells' walls off the rows of a regular grid.
        voxel = np.floor(self.points / np.float32(cell) + np.float32(0.37)).astype(np.int64)
        key = (voxel[0] << 42) + (voxel[1] << 21) + voxel[2]
        inside = key.take(self.first) == key.take(self.second)
        parent, count = renumber(components(len(self.area), self.first[inside], self.second[inside]))
        yield Progress("Smoothing")
        area = np.bincount(parent, self.area, count)
        centres = np.array([ratio(np.bincount(parent, row * self.area, count), area) for row in self.points])
        first, second = parent.take(self.first[~inside]), parent.take(self.second[~inside])
        edge, sample = group(edge_keys(first, second, count))
        yield Progress("Smoothing")
        sign = np.where(first < second, np.float32(1), np.float32(-1))
        flux = np.array([np.bincount(edge, row[~inside] * sign, len(sample)) for row in self.flux], np.float32)
        first, second = first[sample], second[sample]
        low, high = np.minimum(first, second), np.maximum(first, second)
        return Graph(centres.astype(np.float32), area.astype(np.float32), low, high, flux), parent


def mesh_graph(points: Array, triangles: Array, area: Array) -> Steps[Graph]:
    """The graph whose heat flow is the cotangent Laplacian. `points` must be centred and of moderate size."""
    keys: Array = np.empty((len(triangles), 3), np.int64)
    weights = np.empty((len(triangles), 3), np.float32)
    for block in blocks(len(triangles)):
        corners = corner_rows(triangles[block])
        edge = opposite_edges(points, corners)
        squared = dot(edge, edge)
        cotangent = ratio(0.5 * squared.sum(axis=0) - squared, length(face_normals(edge)))
        weights[block] = 0.5 * cotangent.clip(-LARGEST_COTANGENT, LARGEST_COTANGENT).T
        keys[block] = edge_keys(corners[NEXT], corners[PREVIOUS], len(area)).T
        yield Progress("Smoothing", block.stop / len(triangles))
    weight = weights.ravel()[np.argsort(keys.ravel(), kind="stable")]
    yield Progress("Smoothing")
    keys = keys.ravel()
    keys.sort(kind="stable")
    starts = np.flatnonzero(run_starts(keys))
    keys, weight = keys[starts], np.add.reduceat(weight, starts)
    first, second = (keys // len(area)).astype(np.int32), (keys % len(area)).astype(np.int32)
    del keys, weights, starts
    graph = Graph(points.astype(np.float32), area.astype(np.float32), first, second, np.empty(0))
    graph.flux = graph.spans() * weight
    return graph


class Diffusion:
    """Explicit steps of heat flow, stored as a table with a fixed number of neighbours per node.

    A node too small for the step gets extra heat capacity. That keeps each step stable and loses no heat.
    """

    def __init__(self, graph: Graph, time_step: float) -> None:
        count = len(graph.area)
        first, second, weight = _conductances(graph)
        weight *= np.float32(time_step)
        outflow = np.bincount(first, weight, count) + np.bincount(second, weight, count)
        self.capacity = np.maximum(np.maximum(graph.area, outflow / MOST_OUTFLOW), 1e-20).astype(np.float32)
        self.time_step = time_step * float(graph.area.sum() / self.capacity.sum())
        self._loss = (outflow / self.capacity).astype(np.float32)

        degree = np.bincount(first, minlength=count) + np.bincount(second, minlength=count)
        width = max(int(np.searchsorted(np.cumsum(np.bincount(degree)), 0.8 * count)), 1)
        self._neighbours = np.zeros((width, count), np.int32)
        self._weights = np.zeros((width, count), np.float32)
        filled = np.zeros(count, np.intp)
        spilled = [(first[:0], second[:0], weight[:0])]
        for node, other in ((first, second), (second, first)):
            for block in blocks(len(node), 1 << 18):
                order = np.argsort(node[block], kind="stable") + block.start
                here, there = node[order], other[order]
                share = weight[order] / self.capacity.take(here)
                slot = rank_in_run(here) + filled.take(here)
                scatter_add(filled, here, np.ones_like(slot))
                fits = slot < width
                place = (slot * count + here)[fits]
                self._neighbours.put(place, there[fits])
                self._weights.put(place, share[fits])
                spilled.append((here[~fits], there[~fits], share[~fits]))
        self._spilled = [np.concatenate(part) for part in zip(*spilled, strict=True)]

    def step(self, temperature: Array, fraction: float = 1.0) -> Array:
        """Advance each row of node temperatures by a fraction of the time step."""
        change = np.empty_like(temperature)
        for block in blocks(temperature.shape[1]):
            neighbours = self._neighbours[:, block].astype(np.intp)
            for row, out in zip(temperature, change, strict=True):
                np.einsum("sn,sn->n", row.take(neighbours, mode="clip"), self._weights[:, block], out=out[block])
        node, other, share = self._spilled
        for row, out in zip(temperature, change, strict=True):
            scatter_add(out, node, row.take(other) * share)
        change -= self._loss * temperature
        change *= np.float32(fraction)
        change += temperature
        return change


def _conductances(graph: Graph) -> tuple[Array, Array, Array]:
    """Edges with a positive weight, scaled so that leaving out the negative ones does not speed the flow up."""
    span = graph.spans()
    moment = dot(graph.flux, span)
    weight = ratio(moment, dot(span, span))
    count = len(graph.area)
    signed, positive = (
        np.bincount(graph.first, part, count) + np.bincount(graph.second, part, count)
        for part in (moment, np.maximum(moment, 0))
    )
    correction = ratio(signed, positive).clip(0.1, 1.0).astype(np.float32)
    kept = weight > 0
    first, second = graph.first[kept], graph.second[kept]
    return first, second, weight[kept] * 0.5 * (correction.take(first) + correction.take(second))
