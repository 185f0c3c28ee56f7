"""Heat flow on a graph, by explicit Euler steps of its Laplacian."""

from functools import cached_property

import numpy as np

from ..arrays import Array, blocks, rank_in_run, ratio, scatter_add, zeros
from .graphs import EDGE_BLOCK, Graph

MOST_OUTFLOW = 0.85  # the share of its heat that a node may pass on in one step
CHANNELS = 4  # of 32 bits: NumPy fetches that many from a node as fast as one
_MOST_NODES_PER_CHANNEL = 400_000  # nodes whose weights are worth keeping once for each channel


class Diffusion:
    """Explicit steps of heat flow, stored as a table with a fixed number of neighbours per node.

    A node too small for the step gets extra heat capacity. That keeps each step stable and loses no heat.
    """

    def __init__(self, graph: Graph, time_step: float) -> None:
        count = len(graph.area)
        edges = _conductances(graph, time_step)
        # A complex number carries two sums for the price of one scattered addition.
        totals = zeros(count, np.complex64)
        for first, second, weight in edges:
            for node in (first, second):
                scatter_add(totals, node, weight + np.complex64(1j))
        outflow, degree = totals.real, totals.imag.astype(np.intp)
        self.capacity = np.maximum(np.maximum(graph.area, outflow / np.float32(MOST_OUTFLOW)), np.float32(1e-20))
        self.time_step = time_step * float(graph.area.sum(dtype=float) / self.capacity.sum(dtype=float))

        width = max(int(np.searchsorted(np.cumsum(np.bincount(degree)), 0.8 * count)), 1)
        neighbours, weights = zeros((width + 1, count), np.int32), zeros((width + 1, count), np.float32)
        filled = zeros(count, np.intp)
        spilled = [(np.empty(0, np.intp), np.empty(0, np.int32), np.empty(0, np.float32))]
        for first, second, weight in edges:
            order = np.argsort(second, kind="stable")
            for here, there, share in ((first, second, weight), [one.take(order) for one in (second, first, weight)]):
                here = here.astype(np.intp)
                share, slot = share / self.capacity.take(here), rank_in_run(here) + filled.take(here)
                filled[here] = slot + 1  # of a node's several, the last one stays
                place = np.minimum(slot, width) * count + here  # what does not fit lands in a spare row
                neighbours.ravel()[place], weights.ravel()[place] = there, share
                over = np.flatnonzero(slot >= width)
                spilled.append((here.take(over), there.take(over), share.take(over)))
        self._spilled = [np.concatenate(part) for part in zip(*spilled, strict=True)]
        neighbours[width], weights[width] = np.arange(count), 1 - outflow / self.capacity
        self._table = [(some, neighbours[:, some].copy(), weights[:, some].copy()) for some in blocks(count)]

    @property
    def table(self) -> tuple[Array, Array]:
        """Two arrays, each [slot, node], with most of each node's neighbours and their weights."""
        return np.hstack([part[1][:-1] for part in self._table]), np.hstack([part[2][:-1] for part in self._table])

    def step(self, temperature: Array, fraction: float = 1.0) -> Array:
        """Return the temperatures, [node, channel], a fraction of the time step later. Channels are 1 or CHANNELS."""
        result, width = np.empty_like(temperature), temperature.shape[1]
        for index, (block, neighbours, weights) in enumerate(self._table):
            around = temperature.take(neighbours, axis=0, mode="wrap")
            if width > 1 and len(result) > _MOST_NODES_PER_CHANNEL:
                np.einsum("snc,sn->nc", around, weights, out=result[block])
            else:
                weights = weights if width == 1 else self._weights_per_channel[index]
                np.einsum("sn,sn->n", around.reshape(weights.shape), weights, out=result[block].ravel())
        node, other, share = self._spilled
        for total, inflow in zip(result.T, temperature.take(other, axis=0).T * share, strict=True):
            scatter_add(total, node, inflow)
        if fraction != 1:
            result -= temperature
            result *= np.float32(fraction)
            result += temperature
        return result

    @cached_property
    def _weights_per_channel(self) -> list[Array]:
        return [weights.repeat(CHANNELS, axis=1) for *_, weights in self._table]


def _conductances(graph: Graph, time_step: float) -> list[tuple[Array, Array, Array]]:
    """Return blocks of (first, second, weight) for the edges with a positive weight.

    The weights are scaled so that leaving out the other edges does not speed the flow up.
    """
    (squared, moment), totals, edges = graph.spans, zeros(len(graph.area), np.complex64), []
    for block in blocks(len(moment), EDGE_BLOCK):
        signed_and_positive = moment[block] + np.complex64(1j) * np.maximum(moment[block], 0)
        for node in (graph.first, graph.second):
            scatter_add(totals, node[block], signed_and_positive)
    share = ratio(totals.real, totals.imag).clip(0.1, 1.0).astype(np.float32) * np.float32(time_step / 2)
    for block in blocks(len(moment), EDGE_BLOCK):
        kept = np.flatnonzero((moment[block] > 0) & (squared[block] > 0))
        first, second, product, square = (one[block].take(kept) for one in (graph.first, graph.second, moment, squared))
        edges.append((first, second, product / square * (share.take(first) + share.take(second))))
    return edges
