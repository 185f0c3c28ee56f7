"""Node groups that average along the surface: the node form of `geometry/smoothing/smoother.py`.

This is heat diffusion by explicit Euler steps, in the order of a multigrid V-cycle: a few steps on the mesh, then on
ever coarser clusters of its vertices, and back again.
"""

from ...geometry.smoothing.smoother import FEWEST_STEPS, MOST_STEPS, PASSING_STEPS
from ..nodes.builder import Builder
from ..nodes.node_math import Value
from .levels import LEVELS, take_levels
from .parts import node_group


@node_group("Flow")
def _flow(m: Builder) -> None:
    """Explicit steps of heat flow."""
    level, steps = m.takes("Level", "Geometry"), m.takes("Steps", "Float")
    with m.frame("Steps"):
        count, heat = m.apply("CEIL", steps), m.read_vector("heat")
        inflow = m.on("EDGE", heat * m.read("weight")) * m.read("gain")
        warmed = heat + (inflow - heat * m.read("loss")) * (steps / count)
        m.gives("Level", m.repeat(count, level, lambda graph: m.keep(graph, heat=warmed)))


@node_group("Down")
def _down(m: Builder) -> None:
    """Hand the heat on to the coarser level."""
    level, coarser, time = m.takes("Level", "Geometry"), m.takes("Coarser", "Geometry"), m.takes("Time", "Float")
    with m.frame("Heat"):
        (flowed,) = m.call(_flow, level, PASSING_STEPS)
        capacity = m.read("capacity")
        total = m.accumulate(m.read_vector("heat") * capacity, m.read("parent", "INT"))
        m.gives("Coarser", m.keep(coarser, heat=m.sample(flowed, total, m.read("child", "INT")) / capacity))
    with m.frame("Time left"):
        spent = 2 * PASSING_STEPS * m.sample(level, m.read("time_step"), 0) + m.sample(coarser, m.read("spread"), 0)
        m.gives("Time", m.maximum(time - spent, 0.0))


@node_group("Up")
def _up(m: Builder) -> None:
    """Spend the time on this level if that is cheap, or else take the coarser level's result."""
    level, time = m.takes("Level", "Geometry"), m.takes("Time", "Float")
    coarser, is_last = m.takes("Coarser", "Geometry"), m.takes("Is Last", "Bool")
    budget = m.takes("Budget", "Float")
    with m.frame("Which"):
        steps = time / m.sample(level, m.read("time_step"), 0)
        cheap = m.clamp(budget / m.count(level), 2 * PASSING_STEPS + 4 * FEWEST_STEPS, MOST_STEPS)
        stays = m.maximum(1.0 - (steps > cheap), is_last)
    with m.frame("Flow"):
        taken = m.keep(level, heat=m.sample(coarser, m.read_vector("heat"), m.read("parent", "INT")))
        steps = m.switch(stays, m.minimum(steps, MOST_STEPS), PASSING_STEPS)
        m.gives("Level", m.call(_flow, m.switch(stays, level, taken), steps)[0])


@node_group("Average")
def average(m: Builder) -> None:
    """Average a vector over a radius. Divide the result by the average of 1, which small nodes take below it."""
    value, radius, vertex = m.takes("Value", "Vector"), m.takes("Radius", "Float"), m.takes("Vertex", "Int")
    budget = m.takes(
        "Budget", "Float", description="Nodes times steps that are worth spending to stay on a finer level"
    )
    mesh = m.takes("Mesh", "Geometry")
    graphs = take_levels(m)
    with m.frame("Down"):
        # A Gaussian with half the radius as its standard deviation.
        stages = [(m.keep(graphs[0], heat=value * (m.read("area") / m.read("capacity"))), radius * radius / 8.0)]
        for coarser in graphs[1:]:
            level, time = m.call(_down, stages[-1][0], coarser, stages[-1][1])
            stages.append((level, time))
    with m.frame("Up"):
        result: Value = graphs[-1]
        for number in reversed(range(LEVELS)):
            (result,) = m.call(_up, *stages[number], result, number == LEVELS - 1, budget)
        averaged = m.sample(result, m.read_vector("heat"), vertex)
        m.gives("Value", m.switch(radius > 0.0, averaged, m.sample(mesh, value, vertex)))
