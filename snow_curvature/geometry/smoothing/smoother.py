"""Gaussian averaging along a surface, at a cost that does not grow with the radius.

Heat flows for a few steps on the mesh, then on ever coarser clusters of its vertices, and back again.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, length, ratio
from ..steps import Progress, Steps
from .diffusion import Diffusion, Graph, mesh_graph

PASSING_STEPS = 2  # on each finer level, on the way down and again on the way up
FEWEST_STEPS = 8  # on the coarsest level; with fewer, its cells show
MOST_STEPS = 400
_AFFORDABLE = 2e7  # nodes times steps that are worth spending to stay on a finer level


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

    def average(self, rows: Array, weights: Array, radius: float, exact: bool = True) -> Steps[Array]:
        """The weighted average of each row of vertex values. Without `exact` it is faster and a few percent off."""
        return (yield from self.averages(rows, weights, [radius], exact))[0].astype(float)

    def averages(self, rows: Array, weights: Array, radii: list[float], exact: bool = True) -> Steps[list[Array]]:
        """For several radii at once, which share the way down."""
        plans = []
        for radius in radii:
            # Beyond some tens of the surface's size, only the long arms of very thin shapes would still change.
            plans.append((yield from self._plan(min(radius / self._unit, 50.0) ** 2 / 8, _AFFORDABLE if exact else 0)))
        peak = np.abs(rows).max(axis=1, keepdims=True)
        heat = (np.vstack([ratio(rows, peak), np.ones(len(weights))]) * (weights / weights.max())).astype(np.float32)
        arrivals = [heat / self._levels[0].diffusion.capacity]
        for fine, coarse in zip(self._levels[: max(plans)[0]], self._levels[1:], strict=False):
            temperature = yield from _flow(fine.diffusion, arrivals[-1], PASSING_STEPS)
            heat = np.array([np.bincount(coarse.parent, row) for row in temperature * fine.diffusion.capacity])
            arrivals.append((heat / coarse.diffusion.capacity).astype(np.float32))
        results = []
        for depth, remaining in plans:
            coarsest = self._levels[depth].diffusion
            temperature = yield from _flow(coarsest, arrivals[depth], remaining / coarsest.time_step)
            for index in range(depth, 0, -1):
                temperature = temperature.take(self._levels[index].parent, axis=1)
                temperature = yield from _flow(self._levels[index - 1].diffusion, temperature, PASSING_STEPS)
            results.append(ratio(temperature[:-1], temperature[-1]) * peak.clip(max=1e38).astype(np.float32))
        return results

    def still_fits(self, area: Array) -> bool:
        """Whether a deformed mesh, with these areas, is near enough to keep using the same weights."""
        return bool(np.abs(area - self._mesh[2]).sum() < 0.05 * area.sum())

    def _plan(self, time: float, affordable: float) -> Steps[tuple[int, float]]:
        """The coarsest level to use, and the time left to spend there."""
        depth = 0
        if not self._levels:
            yield from self._add_level()
        while True:
            time_step = self._levels[depth].diffusion.time_step
            passing = 2 * PASSING_STEPS * time_step
            cheap_steps = min(affordable / len(self._levels[depth].diffusion.capacity), MOST_STEPS)
            if time < passing + max(4 * FEWEST_STEPS, cheap_steps) * time_step:
                return depth, time
            if depth + 1 == len(self._levels):
                yield from self._add_level()
            depth += 1
            time = max(time - passing - self._levels[depth].spread_time, 0.0)

    def _finest_graph(self, points: Array, area: Array) -> Steps[Graph]:
        return mesh_graph(points, self._mesh[1], area)

    def _add_level(self) -> Steps[None]:
        if self._graph is None:
            points, _, area = self._mesh
            centred = (points - (points @ area / area.sum())[:, None]) * ((area > 0) / self._unit)
            graph = yield from self._finest_graph(centred, area / self._unit**2)
            self._cell = max(float(np.percentile(length(graph.spans()), 20)) if len(graph.first) else 1.0, 1e-6)
            parent, spread_time = np.empty(0, np.intp), 0.0
        else:
            self._cell *= 2
            graph, parent = yield from self._graph.clustered(self._cell)
            offset = length(self._graph.points - graph.points.take(parent, axis=1))
            spread_time = 0.5 * float(offset**2 @ self._graph.area)
        yield Progress("Smoothing")
        self._levels.append(_Level(Diffusion(graph, self._cell**2 / 8), parent, spread_time))
        self._graph = graph


def _flow(diffusion: Diffusion, temperature: Array, steps: float) -> Steps[Array]:
    count = int(np.ceil(steps))
    for done in range(count):
        temperature = diffusion.step(temperature, steps / count)
        yield Progress("Smoothing", (done + 1) / count)
    return temperature
