"""Fallen snow as a mesh with attributes, and back."""

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array
from ...geometry.cutouts import AlphaMask
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.crests import snow_curvature
from ...geometry.snowfall.quads import corner_mask
from ...geometry.steps import finish
from ..data.attributes import Attribute, write_attributes
from ..data.buffers import read_array, write_array
from ..data.meshes import build_mesh, read_corner_vertices, read_triangles, read_vertices
from ..material.dusting import dusting_material
from ..ownership.materials import is_dusting_material
from ..shader_nodes.dusting import DUSTING, DUSTING_PLACE, DUSTING_UV
from ..shader_nodes.snow import CURVATURE, WIND
from .names import CARRIER, FOOT, LIFE, MASK_UV, NODE, PAINT, PLACES
from .riding import padded
from .snow_scene import Plan

_UNPAINTED = 0.02  # less than this is the rounding of a color, or the far edge of a soft brush
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)


def snow_mesh(name: str, blanket: Blanket, plan: Plan, places: Array | None = None) -> bpy.types.Mesh:
    """Return a new mesh.

    With `places`, [instance, 4, 4], it also has a loose vertex for each, which holds that matrix.
    """
    quads = blanket.quads.T
    is_corner = corner_mask(blanket.quads)
    loose = 0 if places is None else len(places)
    vertices = np.pad(blanket.vertices.T, ((0, loose), (0, 0)))
    mesh = build_mesh(name, Polygons(vertices, quads[is_corner], is_corner.sum(axis=1)), is_valid=True)
    write_attributes(mesh, padded(blanket_attributes(blanket) | _surface_attributes(blanket, plan), len(vertices)))
    if len(keys := _mask_keys(blanket)):
        slots = ((1 + np.searchsorted(keys, np.rint(blanket.uv[2]))) * blanket.is_dusting).astype(np.int32)
        write_array(mesh.attributes.new("material_index", "INT", "FACE").data, "value", slots[blanket.quads[0]])
    if blanket.uv.any():
        write_array(mesh.uv_layers.new(name=MASK_UV, do_init=False).uv, "vector", blanket.uv[:2].T[quads[is_corner]])
    if places is not None:
        matrices = np.pad(places.transpose(0, 2, 1), ((len(blanket.owner), 0), (0, 0), (0, 0)))
        write_array(mesh.attributes.new(PLACES, "FLOAT4X4", "POINT").data, "value", matrices)
    return mesh


def give_materials(
    mesh: bpy.types.Mesh, blanket: Blanket, materials: list[bpy.types.Material | None], masks: list[AlphaMask]
) -> None:
    """Fill a new mesh's slots: the snow's material, the dusting's for each alpha mask, and the rest of `materials`."""
    snow, *others = [one for one in materials if not is_dusting_material(one)] or [None]
    by_key = {mask.key: mask for mask in masks}
    dustings = [dusting_material(snow, key, by_key.get(key)) for key in _mask_keys(blanket).tolist()]
    for material in (snow, *dustings, *others):
        mesh.materials.append(material)


def _mask_keys(blanket: Blanket) -> Array:
    """Return the keys of the dusting's masks. They start with 0, for solid carriers, which melting snow needs too."""
    keys = np.rint(blanket.uv[2, blanket.is_dusting]).astype(np.int64)
    return np.union1d(keys, 0) if len(keys) else keys


def _surface_attributes(blanket: Blanket, plan: Plan) -> dict[str, Attribute]:
    """Return what the materials read. The dusting's pattern runs on from one piece to the next."""
    values = {WIND: blanket.wind}
    if blanket.is_dusting.any():
        values[DUSTING] = np.column_stack([blanket.cover, blanket.openness, blanket.is_dusting])
        values[DUSTING_PLACE] = (blanket.foot.T + (plan.offset or 0.0)) / plan.depth
    if blanket.uv.any():
        values[DUSTING_UV] = blanket.uv.T
    return {name: Attribute(column) for name, column in values.items()}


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


def has_blanket(mesh: bpy.types.Mesh) -> bool:
    return all(name in mesh.attributes for name in (FOOT, LIFE, NODE, CARRIER, CURVATURE))


def _read_quads(mesh: bpy.types.Mesh) -> Array:
    """Return the faces as [corner, face]. A triangle repeats its last corner, and a larger face has its first four."""
    starts = read_array(mesh.polygons, "loop_start", np.int32)
    corners = read_corner_vertices(mesh)
    sizes = np.diff(starts, append=len(corners))
    return corners.take(starts + np.minimum(np.arange(4)[:, None], sizes - 1)).astype(np.intp)


def read_blanket(mesh: bpy.types.Mesh) -> Blanket:
    """Return the snow in its own space. Its carriers count as in the piece's record, and all of it has owner 0."""
    foot, life, node, dusting, uv = (read_rows(mesh, name, 3) for name in (FOOT, LIFE, NODE, DUSTING, DUSTING_UV))
    (carrier,), (curvature,), (wind,) = (read_rows(mesh, name, 1) for name in (CARRIER, CURVATURE, WIND))
    blanket = Blanket.of(
        _read_quads(mesh),
        read_vertices(mesh).T.astype(float),
        foot.astype(float),
        np.rint(carrier).astype(np.intp),
        node=np.rint(node).astype(np.int32),
        thaw=life[0],
        onset=life[1],
        curvature=curvature,
        paint=read_paint(mesh),
        wind=wind,
        cover=dusting[0],
        openness=dusting[1],
        uv=uv,
    )
    return blanket._replace(owner=np.zeros(len(carrier), np.intp))


def read_rows(mesh: bpy.types.Mesh, name: str, rows: int) -> Array:
    """Return a point attribute as [row, vertex], or zeros if the mesh lacks it."""
    if (attribute := mesh.attributes.get(name)) is None or attribute.domain != "POINT":
        return np.zeros((rows, len(mesh.vertices)), np.float32)
    return read_array(attribute.data, "value" if rows == 1 else "vector", np.float32, rows).reshape(-1, rows).T


def read_paint(mesh: bpy.types.Mesh) -> Array:
    """Return the painting at each vertex, from −1 to 1.

    It is a color attribute while the brush is on it, and else a float.
    """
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
