"""Node groups for a multigrid hierarchy of ever coarser graphs of a surface: the node form of `geometry/smoothing`.

Each level comes from the one before by vertex clustering on a grid.
"""

from typing import Any

from ...geometry.smoothing.diffusion import MOST_OUTFLOW
from ..nodes.builder import Builder
from .parts import node_group

LEVELS = 10  # each has cells twice as wide as the last


def take_levels(m: Builder) -> list[Any]:
    """Give the group an input for each graph that `levels` gives, and return them from fine to coarse."""
    return [m.takes(f"Level {number}", "Geometry") for number in range(LEVELS)]


def _span(m: Builder) -> Any:
    """Return each edge's vector. Like the edge's flux, it points from the lower vertex index to the higher."""
    first, second, start, end = m.edge_ends()
    return (end - start) * m.apply("SIGN", second - first)


@node_group("Level")
def _level(m: Builder) -> None:
    """A graph's conductances and heat capacities, and the cluster that each of its nodes joins."""
    graph, cell = m.takes("Graph", "Geometry"), m.takes("Cell", "Float")
    with m.frame("Conductances: leaving out the negative ones must not speed the flow up"):
        span, area, time_step = _span(m), m.read("area"), cell * cell / 8.0
        moment = m.dot(m.read_vector("flux"), span)
        graph, moment, weight = m.capture(graph, "EDGE", moment=moment, weight=moment / m.dot(span, span))
        correction = m.on("POINT", m.clamp(moment / m.on("EDGE", m.maximum(moment, 0.0)), 0.1, 1.0))
        graph = m.keep(graph, "EDGE", weight=m.maximum(weight, 0.0) * correction * time_step)
    with m.frame("Capacities: a node too small for the step gets more"):
        degree, outflow, capacity = m.field("InputMeshVertexNeighbors"), m.read("outflow"), m.read("capacity")
        graph = m.keep(graph, outflow=m.read("weight") * degree, capacity=m.maximum(area, outflow / MOST_OUTFLOW))
        slowed = time_step * m.statistic("Sum", graph, area) / m.statistic("Sum", graph, capacity)
        graph = m.keep(graph, gain=2.0 * degree / capacity, loss=2.0 * outflow / capacity, time_step=slowed)
    with m.frame("Clusters: nodes connected within one cell, so that heat never jumps a gap"):
        next_cell = 2.0 * cell
        start, end = (m.apply("FLOOR", position / next_cell + 0.37) for position in m.edge_ends()[2:])
        islands = m.without(graph, m.length(end - start), "EDGE", "EDGE_FACE")
        m.gives("Level", m.keep(graph, parent=m.sample(islands, m.field("InputMeshIsland"), m.field("InputIndex"))))
        m.gives("Next Cell", next_cell)


@node_group("Coarsen")
def _coarsen(m: Builder) -> None:
    """The graph of a level's clusters."""
    level = m.takes("Level", "Geometry")
    with m.frame("A node for each cluster"):
        index, position = m.field("InputIndex"), m.field("InputPosition")
        area, parent = m.read("area"), m.read("parent", "INT")
        total = m.accumulate(area, parent)
        level, total, centre, is_first, child = m.capture(
            level,
            "POINT",
            area=total,
            centre=m.accumulate(position * area, parent) / total,
            is_first=m.accumulate(1.0, parent, result="Trailing") < 0.5,
            child=index,
        )
        nodes = m.sorted(m.points(level, is_first), parent)
        # Merging and splitting nodes blurs as much as flowing for this long.
        offset = position - centre
        spread = 0.5 * m.statistic("Sum", level, area * m.dot(offset, offset)) / m.statistic("Sum", level, area)
    with m.frame("An edge for each pair of clusters, with the sum of their fluxes"):
        first, second = (m.at("POINT", parent, end) for end in m.edge_ends()[:2])
        graph, low, high, flux = m.capture(
            level,
            "EDGE",
            low=m.minimum(first, second),
            high=m.maximum(first, second),
            flux=m.read_vector("flux") * m.apply("SIGN", (second - first) * (m.edge_ends()[1] - m.edge_ends()[0])),
        )
        graph = m.sorted(m.without(graph, high - low < 0.5, "EDGE", "EDGE_FACE"), high, "EDGE", low)
        pair = m.vector(low, high)
        graph, starts = m.capture(graph, "EDGE", starts=m.length(pair - m.at("EDGE", pair, index - 1.0)) > 0.5)
        run = m.accumulate(starts, domain="EDGE", result="Leading")
        graph = m.keep(graph, "EDGE", flux=m.accumulate(flux, run, "EDGE"))
        graph = m.without(graph, 1.0 - starts, "EDGE", "EDGE_FACE")
    with m.frame("Join them on a grid of the clusters' numbers"):
        graph = m.without(graph, m.field("InputMeshVertexNeighbors") + is_first < 0.5, "POINT")
        graph = m.moved(graph, m.vector(m.apply("MODULO", parent, 1024.0), m.apply("FLOOR", parent / 1024.0)))
        graph = m.output("MergeByDistance", 0, {0: graph, "Distance": 0.25})
        graph = m.sorted(graph, m.dot(position, (1.0, 1024.0, 0.0)))
        graph = m.moved(graph, m.sample(nodes, centre, index))
        m.gives(
            "Graph",
            m.keep(graph, area=m.sample(nodes, total, index), child=m.sample(nodes, child, index), spread=spread),
        )


@node_group("Levels")
def levels(m: Builder) -> None:
    """A measured mesh as graphs, from its own edges to wide clusters. Only those that are used get built."""
    mesh = m.takes("Mesh", "Geometry")
    with m.frame("The mesh's own graph"):
        span = _span(m)
        graph = m.keep(m.without(mesh, True, "FACE", "ONLY_FACE"), "EDGE", flux=span * m.read("cotangent"))
        area, position = m.read("area"), m.field("InputPosition")
        centre = m.statistic("Sum", graph, position * area) / m.statistic("Sum", graph, area)
        graph, length = m.capture(m.moved(graph, position - centre), "EDGE", length=m.length(span))
    with m.frame("The first cell: a fifth of the edges are shorter"):
        # Padding with zeros moves the median there, which is cheaper than sorting.
        edges = m.count(graph, "Edge")
        padding = m.output("Points", 0, {"Count": 0.6 * edges})
        cell = m.maximum(m.statistic("Median", m.joined(m.points(graph, mode="EDGES"), padding), length), 1e-4)
    with m.frame("Coarser and coarser"):
        for number in range(LEVELS):
            level, cell = m.call(_level, graph, cell)
            m.gives(f"Level {number}", level)
            if number + 1 < LEVELS:
                (graph,) = m.call(_coarsen, level)
