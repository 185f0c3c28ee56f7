"""Gaussian averaging along a surface, at a cost that does not grow with the radius.

It solves the heat equation on an aggregation multigrid, in one V-shaped pass: heat flows for a few steps on the mesh,
then on ever coarser clusters of its vertices, and back again.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, blocks, ratio, scatter_add, zeros
from ..steps import Progress, Steps
from .diffusion import CHANNELS, Diffusion
from .graphs import Graph, mesh_graph
from .proxy import Proxy

PASSING_STEPS = 2  # on each finer level, on the way down and again on the way up
FEWEST_STEPS = 8  # on the coarsest level; with fewer, its cells show
MOST_STEPS = 400
_DENSE = 400_000  # vertices, from which a proxy has a third of their number or less
_PROXY_CELL = 1 / 330  # of the surface's size
_NARROWEST_ON_PROXY = 2.4 * _PROXY_CELL
_MOST_QUICK_STEPS = 24
_SMOOTH_ENOUGH = 400  # steps of a level; after that long, the blocks of the next coarser one do not show
_MOST_STRETCH = 0.2  # the mean change of area; radii are then a tenth off
AFFORDABLE = 2e7  # nodes times steps that are worth spending to stay on a finer level


@dataclass
class _Level:
    diffusion: Diffusion
    parent: Array  # each node of the finer level's node here
    spread_time: float  # merging and splitting nodes blurs as much as flowing for this long


class Smoother:
    """Averages over a disc of a given radius: a Gaussian with half that radius as its standard deviation."""

    def __init__(self, points: Array, triangles: Array, area: Array) -> None:
        self._mesh = (points, triangles, area)
        self._unit = float(np.sqrt(area.sum()))
        self._levels: list[_Level] = []
        self._graph: Graph | None = None  # the coarsest so far
        self._cell = 0.0
        self.is_dense = len(area) >= _DENSE
        self._proxies: dict[float, tuple[Proxy, Smoother]] = {}
        self._shares: dict[tuple[float, ...], list[Array]] = {}  # what undoes the extra capacity, for recent times

    def average(self, rows: Array, weights: Array, radius: float, budget: float = AFFORDABLE) -> Steps[Array]:
        """Return each row of vertex values, [row, vertex], as its weighted average over `radius`.

        A `budget` of 0 takes the coarsest level that will do, which is quicker and a few percent off.
        """
        depth, remaining = yield from self._coarsest_level(self._time_of(radius), budget, 4 * FEWEST_STEPS)
        peak = np.abs(rows).max(axis=1, keepdims=True)
        heats, results = np.vstack([ratio(rows, peak), np.ones(len(weights))]) * (weights / weights.max()), []
        for some in blocks(len(heats), CHANNELS):
            temperature = _channels(heats[some] / self._levels[0].diffusion.capacity)
            for index in range(depth):
                flowed = yield from _flow(self._levels[index].diffusion, temperature, PASSING_STEPS)
                temperature = self._restricted(flowed, index)
            coarsest = self._levels[depth].diffusion
            temperature = yield from _flow(coarsest, temperature, remaining / coarsest.time_step)
            temperature = yield from self._prolonged(temperature, [PASSING_STEPS] * depth)
            results += list(temperature.T[: len(heats[some])])
        return ratio(np.array(results[:-1]), results[-1]) * peak

    def quick_averages(self, rows: Array | list[Array], radii: list[float]) -> Steps[list[Array]]:
        """Return for each radius the area-weighted averages, [row, vertex], of up to CHANNELS rows.

        They are a few percent off, which suits lighting. Each radius goes on from the last, and a wide one is so smooth
        that it needs no steps on the finest levels.
        """
        if self.is_dense and min(radii) >= _NARROWEST_ON_PROXY * self._unit:
            return (yield from self._on_proxy(rows, [radius / self._unit for radius in radii]))
        # Rounded, so that a mesh that deforms finds its shares again.
        times = [1.03 ** round(math.log(max(self._time_of(radius), 1e-30), 1.03)) for radius in radii]
        key = tuple(sorted(set(times)))
        yield from self._coarsest_level(key[-1], 0, _MOST_QUICK_STEPS)
        share = (self._mesh[2] / self._unit**2).astype(np.float32) / self._levels[0].diffusion.capacity
        if key not in self._shares:
            totals = yield from self._temperatures_at(share[:, None], key)
            self._shares = dict(list(self._shares.items())[-2:])
            self._shares[key] = [ratio(np.ones(1, np.float32), total[:, 0]) for total in totals]
        peak = np.array([[max(row.max(), -row.min())] for row in rows]).clip(1e-30, 1e38).astype(np.float32)
        scaled = [np.multiply(row, share / top, dtype=np.float32) for row, top in zip(rows, peak, strict=True)]
        results, flowed = {}, (yield from self._temperatures_at(_channels(scaled), key))
        for time, per_share, sums in zip(key, self._shares[key], flowed, strict=True):
            results[time] = result = np.empty((len(rows), len(share)), np.float32)
            for block in blocks(len(share)):
                for row, total, top in zip(result[:, block], sums[block].T, peak, strict=False):
                    np.multiply(total, per_share[block] * top, out=row)
        return [results[time] if time not in times[:at] else results[time].copy() for at, time in enumerate(times)]

    def still_fits(self, area: Array) -> bool:
        """Return whether a deformed mesh, with these vertex areas, is near enough to keep using the same weights."""
        return bool(np.abs(area - self._mesh[2]).sum() < _MOST_STRETCH * area.sum())

    def proxy(self, cell: float) -> Steps[tuple[Proxy, "Smoother"]]:
        """Return clusters of that width, and a smoother for their values. For both, the surface has a size of 1."""
        if cell not in self._proxies:
            proxy = yield from Proxy.of(self._centred(), self._mesh[1], self._mesh[2] / self._unit**2, cell)
            coarse = Smoother(proxy.graph.points, np.empty(0), proxy.graph.area)
            coarse._graph, coarse._cell, coarse._levels = proxy.graph, cell, [_Level(proxy.diffusion, np.empty(0), 0.0)]
            coarse.is_dense, self._proxies[cell] = False, (proxy, coarse)
        return self._proxies[cell]

    def _on_proxy(self, rows: Array | list[Array], radii: list[float]) -> Steps[list[Array]]:
        proxy, coarse = yield from self.proxy(_PROXY_CELL)
        results = []
        for average in (yield from coarse.quick_averages(proxy.means(rows), radii)):
            results.append(proxy.at_vertices(average))
            yield Progress("Smoothing", len(results) / len(radii))
        return results

    def _centred(self) -> Array:
        points, _, area = self._mesh
        centred = points - (np.einsum("an,n->a", points, area) / area.sum())[:, None]
        centred *= (area > 0) / self._unit
        return centred

    def _time_of(self, radius: float) -> float:
        # Beyond some tens of the surface's size, only the long arms of very thin shapes would still change.
        return min(radius / self._unit, 50.0) ** 2 / 8

    def _temperatures_at(self, temperature: Array, times: tuple[float, ...]) -> Steps[list[Array]]:
        """Return the temperatures, [vertex, channel], after each of these times, which increase."""
        levels, depth, elapsed, steps_here, results = self._levels, 0, 0.0, 0.0, []
        for time in times:
            for index in range(depth, (yield from self._coarsest_level(time, 0, _MOST_QUICK_STEPS))[0]):
                steps = max(np.ceil(PASSING_STEPS - steps_here), 0)
                temperature = self._restricted((yield from _flow(levels[index].diffusion, temperature, steps)), index)
                elapsed += steps * levels[index].diffusion.time_step + levels[index + 1].spread_time
                depth, steps_here = index + 1, 0.0
            own_steps = [level.diffusion.time_step for level in levels[: depth + 1]]
            passes = [PASSING_STEPS * (time < _SMOOTH_ENOUGH * step) for step in own_steps[:-1]]
            steps = max(time - elapsed - np.dot(passes, own_steps[:-1]), 0) / own_steps[-1]
            steps = round(steps) if steps > 5 else steps  # whole steps are cheaper
            for part in (steps % 1, steps // 1):
                temperature = yield from _flow(levels[depth].diffusion, temperature, part)
            elapsed, steps_here = elapsed + steps * own_steps[-1], steps_here + steps
            results.append((yield from self._prolonged(temperature, passes)))
        return results

    def _restricted(self, temperature: Array, index: int) -> Array:
        """Return the temperatures of level `index` on the next coarser level, with no heat lost."""
        fine, coarse = self._levels[index : index + 2]
        heat = zeros((len(coarse.diffusion.capacity), temperature.shape[1]), np.float32)
        for block in blocks(len(temperature)):
            for total, row in zip(heat.T, temperature[block].T, strict=True):
                scatter_add(total, coarse.parent[block], row * fine.diffusion.capacity[block])
        return heat / coarse.diffusion.capacity[:, None]

    def _prolonged(self, temperature: Array, passes: list[int]) -> Steps[Array]:
        """Return a coarse level's temperatures at the vertices. `passes` has each level's steps, the finest first."""
        for index, steps in reversed(list(enumerate(passes))):
            temperature = temperature.take(self._levels[index + 1].parent, axis=0, mode="wrap")
            temperature = yield from _flow(self._levels[index].diffusion, temperature, steps)
        return temperature

    def _coarsest_level(self, time: float, affordable: float, most_steps: int) -> Steps[tuple[int, float]]:
        """Return the index of the coarsest level to use, and the time left to spend there. Missing levels are built."""
        depth = 0
        if not self._levels:
            yield from self._add_level()
        while True:
            time_step = self._levels[depth].diffusion.time_step
            passing = 2 * PASSING_STEPS * time_step
            cheap_steps = min(affordable / len(self._levels[depth].diffusion.capacity), MOST_STEPS)
            if time < passing + max(most_steps, cheap_steps) * time_step:
                return depth, time
            if depth + 1 == len(self._levels):
                yield from self._add_level()
            depth += 1
            time = max(time - passing - self._levels[depth].spread_time, 0.0)

    def _finest_graph(self, points: Array, area: Array) -> Steps[Graph]:
        return mesh_graph(points, self._mesh[1], area)

    def _add_level(self) -> Steps[None]:
        if self._graph is None:
            graph = yield from self._finest_graph(self._centred(), self._mesh[2] / self._unit**2)
            self._cell = max(float(np.sqrt(np.percentile(graph.spans[0], 20))) if len(graph.first) else 1.0, 1e-6)
            parent, spread_time = np.empty(0, np.intp), 0.0
        else:
            self._cell *= 2
            graph, parent = yield from self._graph.clustered(self._cell)
            offset = self._graph.points - graph.points.take(parent, axis=1)
            spread_time = 0.5 * float(np.einsum("an,an,n->n", offset, offset, self._graph.area).sum(dtype=float))
        yield Progress("Smoothing")
        self._levels.append(_Level(Diffusion(graph, self._cell**2 / 8), parent, spread_time))
        self._graph = graph


def _channels(rows: Array | list[Array]) -> Array:
    """Return rows of values as the temperatures, [node, channel], that a Diffusion takes."""
    table = zeros((len(rows[0]), 1 if len(rows) == 1 else CHANNELS), np.float32)
    for block in blocks(len(table)):
        for channel, row in zip(table[block].T, rows, strict=False):
            channel[:] = row[block]
    return table


def _flow(diffusion: Diffusion, temperature: Array, steps: float) -> Steps[Array]:
    count = int(np.ceil(steps))
    for done in range(count):
        temperature = diffusion.step(temperature, steps / count)
        yield Progress("Smoothing", (done + 1) / count)
    return temperature
