"""Fallen snow as a mesh with attributes, and back."""

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.crests import snow_curvature
from ...geometry.steps import finish
from ..data.attributes import Attribute, write_attributes
from ..data.buffers import read_array, write_array
from ..data.meshes import build_mesh, read_corner_vertices, read_triangles, read_vertices
from ..shader_nodes.snow import CURVATURE
from .names import CARRIER, FOOT, LIFE, NODE, PAINT, PLACES

_UNPAINTED = 0.02  # less than this is the rounding of a color, or the far edge of a soft brush
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)


def snow_mesh(name: str, blanket: Blanket, places: Array | None = None) -> bpy.types.Mesh:
    """A new mesh. With `places`, [instance, 4, 4], it also has a loose vertex for each, which holds that matrix."""
    quads = blanket.quads.T
    is_corner = np.column_stack([np.ones((len(quads), 3), bool), quads[:, 2] != quads[:, 3]])
    loose = 0 if places is None else len(places)
    vertices = np.pad(blanket.vertices.T, ((0, loose), (0, 0)))
    mesh = build_mesh(name, Polygons(vertices, quads[is_corner], is_corner.sum(axis=1)), is_valid=True)
    write_attributes(mesh, padded(blanket_attributes(blanket), len(vertices)))
    if places is not None:
        matrices = np.pad(places.transpose(0, 2, 1), ((len(blanket.owner), 0), (0, 0), (0, 0)))
        write_array(mesh.attributes.new(PLACES, "FLOAT4X4", "POINT").data, "value", matrices)
    return mesh


def blanket_attributes(blanket: Blanket) -> dict[str, Attribute]:
    values = {
        FOOT: blanket.foot.T,
        LIFE: np.column_stack([blanket.thaw, blanket.onset, blanket.grid == CANVAS]),
        NODE: blanket.node.T,
        CARRIER: blanket.carrier,
        CURVATURE: blanket.curvature,
    }
    painting = {PAINT: 0.5 + blanket.paint / 2} if blanket.paint.any() else {}
    return {name: Attribute(column) for name, column in (values | painting).items()}


def padded(attributes: dict[str, Attribute], count: int) -> dict[str, Attribute]:
    """The attributes with zeros for the loose vertices, up to this many values."""
    return {
        name: Attribute(np.pad(values, ((0, count - len(values)), (0, 0))[: values.ndim]))
        for name, values in ((name, attribute.values) for name, attribute in attributes.items())
    }


def has_blanket(mesh: bpy.types.Mesh) -> bool:
    return all(name in mesh.attributes for name in (FOOT, LIFE, NODE, CARRIER, CURVATURE))


def read_quads(mesh: bpy.types.Mesh) -> Array:
    """The faces as [corner, face]. A triangle repeats its last corner, and a larger face has its first four."""
    starts = read_array(mesh.polygons, "loop_start", np.int32)
    corners = read_corner_vertices(mesh)
    sizes = np.diff(starts, append=len(corners))
    return corners.take(starts + np.minimum(np.arange(4)[:, None], sizes - 1)).astype(np.intp)


def read_blanket(mesh: bpy.types.Mesh) -> Blanket:
    """The snow in its own space. Its carriers count as in the piece's record, and all of it has owner 0."""
    foot, life, node = (
        read_array(mesh.attributes[name].data, "vector", np.float32, 3).T for name in (FOOT, LIFE, NODE)
    )
    carrier, curvature = (read_array(mesh.attributes[name].data, "value", np.float32) for name in (CARRIER, CURVATURE))
    vertices, owner = read_vertices(mesh).T.astype(float), np.zeros(len(carrier), np.intp)
    node, carrier = np.rint(node).astype(np.int32), np.rint(carrier).astype(np.intp)
    return Blanket(
        read_quads(mesh),
        vertices,
        foot.astype(float),
        owner,
        carrier,
        node,
        life[0],
        life[1],
        curvature,
        read_paint(mesh),
    )


def read_paint(mesh: bpy.types.Mesh) -> Array:
    """The painting at each vertex, from −1 to 1. It is a color attribute while the brush is on it, and else a float."""
    if (attribute := mesh.attributes.get(PAINT)) is None or attribute.domain != "POINT":
        return np.zeros(len(mesh.vertices), np.float32)
    if attribute.data_type == "FLOAT":
        grey = read_array(attribute.data, "value", np.float32)
    else:
        grey = read_array(attribute.data, "color", np.float32, 4)[:, :3] @ _LUMINANCE
    paint = (2 * grey - 1).clip(-1, 1)
    return paint * (np.abs(paint) > _UNPAINTED)


def refresh_curvature(mesh: bpy.types.Mesh, depth: float, cell: float) -> None:
    """Measure the curvature that the material reads again, as after sculpting."""
    if mesh.polygons:
        curvature = finish(snow_curvature(read_vertices(mesh).T.astype(float), read_triangles(mesh), depth, cell))
        write_attributes(mesh, {CURVATURE: Attribute(curvature)})
