"""Node groups for H and K over a radius, also of a noisy mesh: the node form of `geometry/estimators/averaging.py`."""

from typing import Any

from ...geometry.estimators.averaging import (
    AFTER,
    BEFORE,
    EDGES,
    FLAT,
    LEAST_AREA,
    MISMATCH,
    NOISE_POWER,
    NOISY,
    RESOLVED,
)
from ..nodes.builder import Builder
from .averaging import average
from .levels import take_levels
from .parts import node_group
from .preparing import corner_edges

_BUDGET = 6e6  # nodes times steps for the plain average; the others take the quickest way


def _ramp(m: Builder, value: Any, limits: tuple[float, float]) -> Any:
    return m.clamp((value - limits[0]) / (limits[1] - limits[0]), 0.0, 1.0)


@node_group("Corrected Measures")
def _corrected_measures(m: Builder) -> None:
    """Each vertex's share of the area, of the integral of H and of that of K."""
    point, normal = m.takes("Point", "Vector"), m.takes("Normal", "Vector")
    with m.frame("Each triangle's measures"):
        corners = [m.output("CornersOfFace", "Corner Index", {"Sort Index": number}, hide=True) for number in range(3)]
        vertices = [m.at("CORNER", m.field("VertexOfCorner"), corner) for corner in corners]
        p, u = ([m.at("POINT", value, vertex) for vertex in vertices] for value in (point, normal))
        a, b, turn_a, turn_b, middle = p[1] - p[0], p[2] - p[0], u[1] - u[0], u[2] - u[0], (u[0] + u[1] + u[2]) / 3.0
        areas = (m.cross(a, b), (m.cross(a, turn_b) + m.cross(turn_a, b)) * 0.5, m.cross(turn_a, turn_b))
        measures = m.on("FACE", m.vector(*(m.dot(middle, area) for area in areas)))
    with m.frame("A third for each corner"):
        m.gives("Measures", m.on("POINT", measures * (m.field("InputMeshVertexNeighbors", "Face Count") / 6.0)))


@node_group("Over Radius")
def over_radius(m: Builder) -> None:
    """H and K over a radius. Where the mesh is noisy, they come from its averaged positions and normals."""
    radius, vertex, mesh = m.takes("Radius", "Float"), m.takes("Vertex", "Int"), m.takes("Mesh", "Geometry")
    graphs = take_levels(m)
    with m.frame("The measured mesh"):
        index, area, rows = m.field("InputIndex"), m.read("area"), m.read_vector("rows")

    def summed(value: Any, share: float, budget: float = 0.0) -> Any:
        return m.call(average, value, share * radius, index, budget, mesh, *graphs)[0]

    with m.frame("The plain average"):
        mean, gaussian, total = m.parts(summed(rows, 1.0, _BUDGET))
        mean, gaussian = mean / total, gaussian / total
    with m.frame("Noise: the part of |K| that cancels within a triangle"):
        defect, floor = m.parts(rows)[1], FLAT / radius
        cancelled = m.on("FACE", m.on("POINT", (1 - RESOLVED) * abs(defect)) - abs(m.on("FACE", defect)))
        roughness, _, total = m.parts(summed(m.vector(m.sample(mesh, cancelled, index), 0.0, 1.0), 1.0))
        roughness /= total
        noisiness = _ramp(m, roughness / (mean * mean + abs(gaussian) + floor * floor), NOISY)
        noisiness *= _ramp(m, radius / m.sqrt(area), EDGES)
        noise = m.apply("POWER", m.maximum(roughness, 0.0) * area, NOISE_POWER)
        plain, plain_rows, noisiness, noise = m.capture(
            mesh, "POINT", rows=m.vector(mean, gaussian), noisiness=noisiness, noise=noise
        )
    with m.frame("Averaged positions and normals"):
        count = m.field("InputMeshVertexNeighbors", "Face Count")
        vector_area = m.length(m.on("POINT", m.on("CORNER", m.cross(*corner_edges(m))))) * count
        weight = m.sample(mesh, vector_area / area, index)
        total = m.parts(summed(m.vector(weight, 0.0, 0.0), BEFORE))[0]
        point, normal = (
            summed(value * weight, BEFORE) for value in (m.field("InputPosition"), m.read_vector("normal"))
        )
        denoised, point, normal = m.capture(plain, "POINT", point=point / total, normal=normal / total)
    with m.frame("Their curvature"):
        denoised, measures = m.capture(denoised, "POINT", measures=m.call(_corrected_measures, point, normal)[0] / area)
        kept, mean, gaussian = m.parts(summed(m.sample(denoised, measures, index), AFTER))
        found = m.vector(mean, gaussian) / m.maximum(kept, LEAST_AREA)
        denoised, change = m.capture(denoised, "POINT", change=found - plain_rows)
    with m.frame("Edges and thin rims keep the plain average"):
        mismatch = abs(m.parts(change)[0]) * radius * (1.0 - m.length(normal))
        mismatch, noise, _ = m.parts(summed(m.sample(denoised, m.vector(mismatch, noise, 0.0), index), BEFORE))
        mixed = plain_rows + change * (noisiness * (1.0 - _ramp(m, mismatch / noise, MISMATCH)))
    with m.frame("Only what is needed is computed"):
        is_noisy = m.statistic("Max", plain, noisiness) > 0.0
        averaged = m.switch(is_noisy, m.sample(denoised, mixed, vertex), m.sample(plain, plain_rows, vertex))
        m.gives("Rows", m.switch(radius > 0.0, averaged, m.sample(mesh, rows, vertex)))
