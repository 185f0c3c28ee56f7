"""Node groups for the mean curvature H and the Gaussian K at each vertex: the node form of `geometry/measures.py`.

After Meyer et al. (2003), H is the cotangent Laplacian projected on the normal and K the angle defect, each over the
mixed Voronoi area.
"""

from math import tau

from ...geometry.repair.continuation import MOST_RINGS
from ...geometry.smoothing.graphs import LARGEST_COTANGENT
from ..nodes.builder import Builder
from ..nodes.node_math import Value
from .parts import node_group
from .preparing import corner_edges, triangles

_ROUNDING = 5e-7  # of a coordinate


@node_group("Corner")
def _corner(m: Builder) -> None:
    """What a triangle's corner adds to its vertex."""
    a, b, normal, rounding = (
        *(m.takes(name, "Vector") for name in ("To Next", "To Previous", "Vertex Normal")),
        m.takes("Rounding", "Float"),
    )
    with m.frame("Cotangents"):
        cross, aa, bb, ab = m.cross(a, b), m.dot(a, a), m.dot(b, b), m.dot(a, b)
        double_area = m.length(cross)
        longest = m.sqrt(m.maximum(m.maximum(aa, bb), aa + bb - 2.0 * ab))
        has_area = double_area > longest * m.clamp(rounding, 1e-6 * longest, 1e-3 * longest)
        per_area = has_area / double_area
        own, at_next, at_previous = ab * per_area, (aa - ab) * per_area, (bb - ab) * per_area
    with m.frame("Mixed area"):
        is_obtuse = m.minimum(m.minimum(own, at_next), at_previous) < 0.0
        area = m.switch(is_obtuse, double_area * (1.0 + (own < 0.0)), aa * at_previous + bb * at_next) / 8.0
    with m.frame("Bending"):
        rise_a, rise_b = m.dot(a, normal), m.dot(b, normal)
        bending = -0.25 * (at_previous * rise_a + at_next * rise_b)
    with m.frame("The angle's gain when projected on the tangent plane"):
        # Projected angles add up to a full turn, so the gains add up to the defect, and no large numbers cancel.
        lean = cross * per_area - normal
        tilt, rise = 0.5 * m.dot(lean, lean), rise_a * rise_b
        cosine = (ab - rise) * ab + double_area * double_area * (1.0 - tilt)
        gain = m.apply("ARCTAN2", double_area * (rise - ab * tilt), cosine)
    with m.frame("Results"):
        m.gives("Bending, Gain, Area", m.vector(bending, gain, area))
        m.gives("Angle, Flat, Length", m.vector(m.apply("ARCTAN2", double_area, ab), 1.0 - has_area, longest))
        # An edge takes the mean of the corners at its ends, which leaves the cotangent opposite.
        limited = (m.clamp(value, -LARGEST_COTANGENT, LARGEST_COTANGENT) for value in (own, at_next, at_previous))
        m.gives("Cotangent", m.dot(m.vector(*limited), (-1.0, 1.0, 1.0)))


@node_group("Continue")
def _continue(m: Builder) -> None:
    """Ring by ring, vertices whose curvature is not known take the mean of their neighbours'."""
    mesh = m.takes("Mesh", "Geometry")
    with m.frame("Rings"):
        rows, is_known = m.read_vector("rows"), m.read("is_known")

        def ring(mesh: Value) -> Value:
            around = m.on("EDGE", m.on("POINT", rows * is_known) * m.field("InputMeshEdgeNeighbors"))
            marked, around = m.capture(mesh, "POINT", around=around)
            weight = m.parts(around)[2]
            is_reached = (weight > 0.0) * (1.0 - is_known)
            filled = m.keep(marked, rows=m.switch(is_reached, around / weight, rows), is_known=is_known + is_reached)
            return m.switch(m.statistic("Min", mesh, is_known), mesh, filled)

        m.gives("Mesh", m.repeat(MOST_RINGS, mesh, ring))


@node_group("Measure")
def measure(m: Builder) -> None:
    """The stretched triangles with their area, normal, cotangent weights and the rows (H, K, 1)."""
    mesh, stretch = m.takes("Mesh", "Geometry"), m.takes("Stretch", "Matrix")
    with m.frame("Edges and normals"):
        (mesh,) = m.call(triangles, mesh)
        # Subtracting before stretching keeps the edges exact far from the origin.
        a, b = (m.transformed(edge, stretch) for edge in corner_edges(m))
        mesh, a, b = m.capture(mesh, "CORNER", to_next=a, to_previous=b)
        position = m.field("InputPosition")
        mesh = m.moved(mesh, m.transformed(position, stretch))
        mesh = m.keep(mesh, normal=m.normalize(m.on("CORNER", m.cross(a, b))))
    with m.frame("Sums around each vertex"):
        normal = m.read_vector("normal")
        sums, checks, cotangent = m.call(_corner, a, b, normal, m.on("POINT", _ROUNDING * m.length(position)))
        mesh, sums, checks, cotangent = m.capture(mesh, "CORNER", sums=sums, checks=checks, cotangent=cotangent)
        count, faces = m.field("InputMeshVertexNeighbors", "Face Count"), m.field("InputMeshEdgeNeighbors")
        mesh, sums, checks, gap, rim = m.capture(
            m.keep(mesh, "EDGE", cotangent=0.5 * faces * cotangent),
            "POINT",
            sums=sums * count,
            checks=checks * count,
            gap=m.on("CORNER", a - b),  # zero around a closed fan whose faces are wound alike
            rim=m.on("EDGE", abs(faces - 2.0) * faces),
        )
    with m.frame("H and K"):
        (bending, gain, area), (angle, flat, length) = m.parts(sums), m.parts(checks)
        is_whole = ((rim + flat) < 1e-9) * (m.length(gap) * count < 1e-4 * length) * (m.length(normal) > 0.5)
        # A fan that overhangs does not project to one full turn; its defect is large, and needs no such care.
        defect = m.switch(abs(tau - angle - gain) < 1e-3, gain, tau - angle)
        rows = m.vector(bending / area, is_whole * defect / area, 1.0)
        mesh = m.keep(mesh, area=area, rows=rows, is_known=m.maximum(is_whole, count < 0.5))
        m.gives("Mesh", m.call(_continue, mesh)[0])
