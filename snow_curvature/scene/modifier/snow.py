"""Node groups for what only the snow material needs: creases, shading normals and ambient occlusion."""

from math import pi

from ...lighting.fields.surroundings import RADII, seen_and_occlusion
from ..nodes.builder import Builder
from .averaging import average
from .levels import take_levels
from .parts import node_group
from .preparing import corner_edges

_COPLANAR = 0.002  # radians
_DWARFING = (3.0, 8.0)  # times the smallest facet's area, over which a larger one comes to decide a vertex's normal


@node_group("Creases")
def creases(m: Builder) -> None:
    """The mesh split at its creases, and normals for its vertices that keep large flat faces flat."""
    mesh, stretch = m.takes("Mesh", "Geometry"), m.takes("Stretch", "Matrix")
    limit, corner = m.takes("Crease Angle", "Float"), m.takes("Corner", "Int")
    with m.frame("Split"):
        index, position, bend = m.field("InputIndex"), m.field("InputPosition"), m.field("InputMeshEdgeAngle")
        stretched = m.transformed(position, stretch)
        is_crease = m.maximum(bend > limit + 1e-4, 1.0 - m.field("InputEdgeSmooth"))
        is_crease = m.sample(m.moved(mesh, stretched), is_crease, index, "EDGE")
        split = m.output("SplitEdges", 0, {"Mesh": mesh, "Selection": is_crease})
        vertex = m.sample(split, m.field("VertexOfCorner"), corner, "CORNER")
        m.gives("Mesh", split)
        m.gives("Vertex", vertex)
    with m.frame("Weigh each corner by its angle and the area of its flat facet"):
        facet = m.output("EdgesToFaceGroups", 0, {0: bend > _COPLANAR}, hide=True)
        area = m.field("InputMeshFaceArea")
        shaded, area, normal = m.capture(
            m.moved(split, stretched),
            "FACE",
            area=m.accumulate(area, facet, "FACE") * (area > 1e-9),
            normal=m.field("InputNormal"),
        )
        a, b = corner_edges(m)
        angle = m.apply("FLOORED_MODULO", m.apply("ARCTAN2", m.dot(m.cross(a, b), normal), m.dot(a, b)), 2 * pi)
        shaded, angle = m.capture(shaded, "CORNER", angle=angle * (angle < 2 * pi - 1e-3))
    with m.frame("A facet that dwarfs the others at a vertex decides alone"):
        weight = area * angle
        # The harmonic mean is near the smallest facet's area.
        small = m.on("POINT", m.on("CORNER", angle * (area > 0.0)) / m.on("CORNER", angle / area))
        dominance = m.smoothstep(*_DWARFING, area / small) * (area / small)
        weighted = m.normalize(m.on("CORNER", normal * (weight * (1.0 + dominance))))
        m.gives("Normal", m.sample(shaded, weighted, vertex))


@node_group("Surroundings")
def surroundings(m: Builder) -> None:
    """What each vertex sees besides the sky."""
    size, vertex, mesh = m.takes("Size", "Float"), m.takes("Vertex", "Int"), m.takes("Mesh", "Geometry")
    graphs = take_levels(m)
    with m.frame("Curvature and normals at four radii"):
        index, rows, normal = m.field("InputIndex"), m.read_vector("rows"), m.read_vector("normal")
        averages = []
        for share in RADII:
            radius = share * size
            mean, _, weight = m.parts(m.call(average, rows, radius, index, 0.0, mesh, *graphs)[0])
            averages.append(
                (-radius * mean / weight, m.call(average, normal, radius, index, 0.0, mesh, *graphs)[0] / weight)
            )
    with m.frame("Cover and seen normal"):
        seen, occlusion = seen_and_occlusion(m, normal, averages)
        mesh, seen, occlusion = m.capture(mesh, "POINT", seen=seen, occlusion=occlusion)
        m.gives("Seen Normal", m.sample(mesh, seen, vertex))
        m.gives("Cover", m.sample(mesh, occlusion, vertex))
