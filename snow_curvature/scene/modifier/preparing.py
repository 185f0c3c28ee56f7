"""Node groups that make a working copy fit to be measured: its space, its seams and its triangles."""

from typing import Any

import bpy

from ..nodes.builder import Builder
from .parts import node_group

_CRACK = 1e-5  # of the mesh's extent
_WIDEST_CRACK = 0.02  # of the mean edge


def _edge_length(m: Builder) -> Any:
    _, _, start, end = m.edge_ends()
    return m.length(end - start)


@node_group("Space")
def space(m: Builder) -> None:
    """The object's stretch without its turn or mirror, in a unit of about an edge so that 32 bits never overflow."""
    mesh = m.takes("Mesh", "Geometry")
    with m.frame("The object's axes"):
        matrix = m.output("ObjectInfo", "Transform", {"Object": m.field("SelfObject")})
        x, y, z = (m.transformed(axis, matrix) for axis in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
        scale = m.maximum(m.maximum(m.length(x), m.length(y)), m.length(z))
        edge = m.statistic("Mean", mesh, _edge_length(m), "EDGE")
        x, y, z = x / scale, y / scale, z / scale
    with m.frame("In a frame of their own"):
        # A QR decomposition: the stretch is its triangular factor.
        first, third = m.normalize(x), m.normalize(m.cross(x, y))
        second = m.cross(third, first)
        entries = {
            (1, 1): m.length(x),
            (2, 1): m.dot(y, first),
            (2, 2): m.dot(y, second),
            (3, 1): m.dot(z, first),
            (3, 2): m.dot(z, second),
            (3, 3): abs(m.dot(z, third)),
        }
        inputs = {f"Column {column} Row {row}": value / edge for (column, row), value in entries.items()}
        m.gives("Stretch", m.output("CombineMatrix", 0, inputs))
        m.gives("Unit", edge * scale)
        m.gives("Edge", edge)


@node_group("Weld")
def weld(m: Builder) -> None:
    """Close seams and collapsed edges, and tell where each vertex and corner went. Closed parts are never fused."""
    mesh, edge = m.takes("Mesh", "Geometry"), m.takes("Edge", "Float")
    with m.frame("Weld"):
        index, position = m.field("InputIndex"), m.field("InputPosition")
        box = m.outputs("BoundBox", {0: mesh})
        reach = m.minimum(_CRACK * m.length(box["Max"] - box["Min"]), _WIDEST_CRACK * edge)
        is_open = abs(m.field("InputMeshEdgeNeighbors") - 1.0) < 0.5
        is_seam = m.on("EDGE", is_open + (_edge_length(m) < 0.1 * reach)) > 0.0
        marked, is_seam = m.capture(mesh, "POINT", is_seam=is_seam)
        marked, face = m.capture(marked, "FACE", face=index)
        merged = m.output("MergeByDistance", 0, {0: marked, "Selection": is_seam, "Distance": reach})
        welded = m.switch(m.statistic("Max", marked, is_seam), merged, marked)
        m.gives("Mesh", welded)
    with m.frame("Vertices: those on seams by position, the rest by their order"):
        numbered, number = m.capture(welded, "POINT", number=index)
        seam, rest = m.points(numbered, is_seam), m.points(numbered, 1.0 - is_seam)
        was_seam = m.sample(marked, is_seam, index)
        scaled = position / edge  # the search cannot tell points apart that are closer than 1e-7
        nearest = m.output("SampleNearest", 0, {0: m.moved(seam, scaled), "Sample Position": scaled})
        rank = m.accumulate(1.0 - was_seam, result="Trailing")
        found = m.switch(was_seam, m.sample(seam, number, nearest), m.sample(rest, number, rank))
        vertex = m.switch(m.count(welded) < m.count(mesh), found, index)
        m.gives("Vertex", m.on("POINT", vertex))
    with m.frame("Corners: if some are lost, by their vertex and face"):
        own_vertex, faces = m.field("VertexOfCorner"), m.count(mesh, "Face")
        keyed, key = m.capture(welded, "CORNER", key=m.vector(own_vertex, 0.5 * face / faces))
        keys = m.moved(m.points(keyed, mode="CORNERS"), key)
        wanted = m.vector(m.at("POINT", vertex, own_vertex), 0.5 * m.field("FaceOfCorner") / faces)
        nearest = m.output("SampleNearest", 0, {0: keys, "Sample Position": wanted})
        is_lost = m.count(welded, "Face Corner") < m.count(mesh, "Face Corner")
        m.gives("Corner", m.on("CORNER", m.switch(is_lost, nearest, index)))


def corner_edges(m: Builder) -> list[Any]:
    """Return two vector fields on face corners: the edges to the face's next corner and to its previous one."""
    position = m.field("InputPosition")
    ends = (m.output("OffsetCornerInFace", 0, {"Offset": offset}, hide=True) for offset in (1, -1))
    return [m.at("CORNER", position, end) - position for end in ends]


def _triangulated(m: Builder, mesh: Any, quads: str, selection: Any = True) -> Any:
    inputs = {"Mesh": mesh, "Selection": selection}
    if "quad_method" in bpy.types.GeometryNodeTriangulate.bl_rna.properties:  # sockets since Blender 5.0
        return m.output("Triangulate", 0, inputs, quad_method=quads.upper().replace(" ", "_"), ngon_method="CLIP")
    return m.output("Triangulate", 0, inputs | {"Quad Method": quads, "N-gon Method": "Clip"})


@node_group("Triangles")
def triangles(m: Builder) -> None:
    """The triangles that Blender draws."""
    mesh = m.takes("Mesh", "Geometry")
    with m.frame("Quads that their first diagonal would fold"):
        position = m.field("InputPosition")
        corners = [m.outputs("CornersOfFace", {"Sort Index": number}, hide=True) for number in range(4)]
        first, *others = (m.at("CORNER", position, corner["Corner Index"]) for corner in corners)
        a, diagonal, b = (m.normalize(other - first) for other in others)
        folds = (m.dot(m.cross(a, diagonal), m.cross(b, diagonal)) > 0.0) * (abs(corners[0]["Total"] - 4.0) < 0.5)
        marked, folds = m.capture(mesh, "FACE", folds=folds)
        unfolded = m.switch(
            m.statistic("Max", marked, folds, "FACE"), _triangulated(m, marked, "Fixed Alternate", folds), mesh
        )
    with m.frame("All other faces"):
        has_polygons = m.count(mesh, "Face Corner") > 3.0 * m.count(mesh, "Face")
        m.gives("Mesh", m.switch(has_polygons, _triangulated(m, unfolded, "Fixed"), mesh))
