"""Where meltwater leaves the snow, and how much of it: flow accumulation over the surface under the snow."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, components, cross, expand_runs, length, mask_of, ratio, scatter_add, sums_by, unit
from ..snowfall.blankets import CANVAS, RINGS, Blanket
from ..snowfall.quads import boundary_edges, half_edges
from ..steps import Progress, Steps

_LEVEL = 0.06  # the slope below which water leaves a surface on every side
_LEAST_FACING = 0.6  # the cosine between the way out and the way down; less lets gables drip
_CAMBER = 0.03  # the slope by which a level surface drains to its nearest edge
_SPREADING_STEPS = 6  # along the rim; fewer show the grid in the icicles' lengths
_GROUND_SLOPE = 0.36  # the mean slope from which a sheet is a roof, however low it lies
_GROUND_DEPTHS, _GROUND_SHARE = 2.0, 0.03  # how far ground may lie above the scene's floor: in depths, or of its width
_FIELD, _LANDSCAPE = 20, 300  # depths across, from which a low sheet may be ground, and is so at any slope


class Outlets(NamedTuple):
    """The edges of the snow's rim over which water leaves. The last axis counts them."""

    start: Array  # [axis, edge]
    end: Array
    outward: Array  # [axis, edge]: level, and of unit length
    supply: Array  # the volume of snow that drains over the edge, divided by its length
    thaw: Array  # the mean Melt at which that snow is gone
    may_be_ground: Array  # the sheet is level, wide and low, so it is ground unless something lies under it

    def only(self, index: Array) -> "Outlets":
        return Outlets(*(values[..., index] for values in self))


def upper_side(blanket: Blanket) -> Blanket:
    """Return the top of the thick snow, without what is painted off."""
    is_top = (blanket.node[2] % RINGS == 0) & (blanket.grid != CANVAS) & (blanket.paint > -0.5)
    return blanket.with_faces(is_top[blanket.quads].all(axis=0))


def outlets_of(top: Blanket, depth: float, heights: tuple[float, float]) -> Steps[Outlets]:
    """Return the convex edges that water runs to. `heights` are those of the scene's lowest and highest points."""
    sheet = components(len(top.owner), *half_edges(top.quads))
    is_ground, may_be_ground = _ground(top, sheet, depth, heights)
    is_kept = ~is_ground[top.quads[0]]
    top, may_be_ground = top.with_faces(is_kept), may_be_ground[mask_of(top.quads[:, is_kept], len(sheet))]
    if not (count := len(top.owner)):
        return Outlets(top.foot, top.foot, top.foot, top.thaw, top.thaw, may_be_ground)  # all are empty
    yield Progress("Draining")
    foot, normals, rim = top.foot, _vertex_areas(top), boundary_edges(top.quads, count)
    along = foot[:, rim[1]] - foot[:, rim[0]]
    across = np.array([along[1], -along[0], 0 * along[2]]) * np.sign(normals[2].sum())  # a mirror turns the faces
    outward = unit(sums_by(rim.ravel(), np.tile(across, 2), count))
    downhill = ratio(normals[:2] * np.sign(normals[2]), np.abs(normals[2]))
    slope, facing = np.hypot(*downhill), (downhill * outward[:2]).sum(axis=0)
    is_outlet = mask_of(rim, count) & (top.curvature > 0) & ((slope < _LEVEL) | (facing > _LEAST_FACING * slope))

    start, end = np.hstack([half_edges(top.quads), rim[::-1]])
    order = np.argsort(start, kind="stable")
    start, end = start[order], end[order]
    span = length(foot[:, end] - foot[:, start])
    height = foot[2] + _CAMBER * _distances(is_outlet, start, end, span)
    yield Progress("Draining")
    volume = np.abs(normals[2]) * np.maximum(top.vertices[2] - foot[2], 0)
    descent = ratio(height[start] - height[end], span) * ~is_outlet[start]
    flow = _accumulated(np.array([volume, volume * top.thaw]), start, end, descent)

    edges = rim[:, is_outlet[rim].all(axis=0)]
    widths = np.bincount(edges.ravel(), np.tile(length(foot[:, edges[1]] - foot[:, edges[0]]) / 2, 2), count)
    water, thaw, widths = _spread(np.vstack([flow, widths]), edges)
    direction = unit(outward[:, edges].sum(axis=1))
    first, second = foot[:, edges[0]], foot[:, edges[1]]
    return Outlets(first, second, direction, ratio(water, widths), ratio(thaw, water), may_be_ground[edges[0]])


def _accumulated(rain: Array, start: Array, end: Array, descent: Array) -> Array:
    """Return all that passes each node, as [row, node], if `rain` falls on them. The edges are sorted by `start`.

    A node shares its water among its lower neighbours by their slopes (Quinn 1991), so the grid gives it no direction.
    """
    count, is_down = rain.shape[1], descent > 0
    start, end, descent = start[is_down], end[is_down], descent[is_down]
    share, flow = descent / np.bincount(start, descent, count)[start], rain.astype(float)
    firsts, waiting = np.searchsorted(start, np.arange(count + 1)), np.bincount(end, minlength=count)
    ready = np.flatnonzero(waiting == 0)
    while len(ready):
        edges = expand_runs(firsts[ready], firsts[ready + 1] - firsts[ready])[1]
        for row in flow:
            scatter_add(row, end[edges], row[start[edges]] * share[edges])
        reached, times = np.unique(end[edges], return_counts=True)
        waiting[reached] -= times
        ready = reached[waiting[reached] == 0]
    return flow


def _distances(is_goal: Array, start: Array, end: Array, span: Array) -> Array:
    """Return each node's distance from a goal along the fewest edges, or 0 if it reaches none."""
    firsts, front = np.searchsorted(start, np.arange(len(is_goal) + 1)), np.flatnonzero(is_goal)
    distance = np.where(is_goal, 0, np.inf)
    while len(front):
        edges = expand_runs(firsts[front], firsts[front + 1] - firsts[front])[1]
        edges = edges[np.isinf(distance[end[edges]])]
        np.minimum.at(distance, end[edges], distance[start[edges]] + span[edges])
        front = np.unique(end[edges])
    return np.where(np.isinf(distance), 0, distance)


def _spread(values: Array, edges: Array) -> Array:
    """Return the nodes' values, [row, node], as sums on these edges, blurred along them."""
    nodes, ends = np.unique(edges.ravel(), return_inverse=True)
    values, degree = values[:, nodes], np.bincount(ends)
    for _ in range(_SPREADING_STEPS):
        on_edges = ratio(values, degree)[:, ends.reshape(2, -1)].sum(axis=1)
        values = sums_by(ends, np.tile(on_edges / 2, 2), len(nodes))
    return on_edges


def _vertex_areas(top: Blanket) -> Array:
    """Return the normal under each vertex, as long as its share of the surface is large."""
    a, b, c, d = (top.foot[:, corner] for corner in top.quads)
    return sums_by(top.quads.ravel(), np.tile(cross(c - a, d - b) / 8, 4), len(top.owner))


def _ground(top: Blanket, sheet: Array, depth: float, heights: tuple[float, float]) -> tuple[Array, Array]:
    """Return masks of the vertices whose sheet is the ground, and of those whose sheet may be."""
    normals, (floor, ceiling) = _vertex_areas(top), heights
    area, rise = sums_by(sheet, [np.abs(normals[2]), np.hypot(*normals[:2])], len(sheet))
    lowest = np.full(len(sheet), np.inf)
    np.minimum.at(lowest, sheet, top.foot[2])
    is_flat = (rise < _GROUND_SLOPE * area) | (area > (_LANDSCAPE * depth) ** 2)
    is_lowest = lowest - floor < np.maximum(_GROUND_DEPTHS * depth, _GROUND_SHARE * np.sqrt(area))
    is_wide_and_low = (area > (_FIELD * depth) ** 2) & (lowest < (floor + ceiling) / 2)
    return (is_flat & is_lowest)[sheet], (is_flat & is_wide_and_low)[sheet]
