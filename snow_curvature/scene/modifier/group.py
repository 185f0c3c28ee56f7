"""The Curvature modifier's own node group: its inputs, and the attributes that it stores."""

from math import pi
from typing import Any

from ...geometry.options import OPTIONS
from ..nodes.builder import Builder
from . import names
from .averaging import average
from .denoising import over_radius
from .levels import levels
from .measuring import measure
from .parts import node_group
from .preparing import space, weld
from .snow import creases, surroundings

_SUM_BLOCK = 1024.0  # vertices
_LARGEST_FLOAT = 1e38  # nearly, in 32 bits
_DISTANCE = {"subtype": "DISTANCE", "min_value": 0.0}
# fmt: off
INPUTS: dict[str, tuple[str, str, dict[str, Any]]] = {
    names.RADIUS: ("Float", OPTIONS["radius"].tooltip, _DISTANCE),
    names.BIND_SNOW: ("Bool", "Also store what the snow material reads", {}),
    names.SNOW_ONLY: ("Bool", "The modifier goes when the snow material does. At radius zero, it then leaves "
                      "the curvature attributes alone", {}),
    names.FEATURE_SHARE: ("Float", "The snow's feature size, as a share of the surface's size",
                          {"default_value": 0.01, "min_value": 0.0}),
    names.FIXED_SIZE: ("Bool", "Use Feature Size in place of the share", {}),
    names.FEATURE_SIZE: ("Float", "Bumps smaller than this radius do not affect the light", _DISTANCE),
    names.CREASE_ANGLE: ("Float", "Edges that bend more, or are marked sharp, are creases. At 180° there are none",
                         {"subtype": "ANGLE", "default_value": pi, "min_value": 0.0, "max_value": pi}),
    names.OWN_NORMALS: ("Bool", "Shade with the mesh's own normals", {}),
    names.SURROUNDINGS: ("Bool", "Measure what each point sees besides the sky, for the model Natural", {}),
}
# fmt: on


def _finite(m: Builder, value: Any) -> Any:
    is_vector = value.socket.type == "VECTOR"
    return m.switch((m.length(value) if is_vector else abs(value)) < _LARGEST_FLOAT, value, 0.0)


@node_group("Size")
def _size(m: Builder) -> None:
    """The side of a square of the same area."""
    mesh = m.takes("Mesh", "Geometry")
    with m.frame("In blocks, since one long sum would drift in 32 bits"):
        index = m.field("InputIndex")
        blocks = m.accumulate(m.read("area"), m.apply("FLOOR", index / _SUM_BLOCK))
        m.gives("Size", m.sqrt(m.statistic("Sum", mesh, blocks, among=m.apply("MODULO", index, _SUM_BLOCK) < 0.5)))


@node_group("Store")
def _store_curvature(m: Builder) -> None:
    """Store H, K, k1 and k2 in world units."""
    mesh, rows, unit = m.takes("Mesh", "Geometry"), m.takes("Rows", "Vector"), m.takes("Unit", "Float")
    with m.frame("Curvatures"):
        # Not captured, since Blender 4.2 would leave that attribute on the user's mesh.
        mean, gaussian, _ = m.parts(rows)
        mesh = m.store(mesh, "curvature_mean", _finite(m, mean / unit))
        mesh = m.store(mesh, "curvature_gaussian", _finite(m, gaussian / unit / unit))
    with m.frame("Principal curvatures"):
        mean, gaussian = (m.attribute(f"curvature_{name}", "FLOAT") for name in ("mean", "gaussian"))
        half = m.sqrt(m.maximum(mean * mean - gaussian, 0.0))
        mesh = m.store(mesh, "curvature_k1", _finite(m, mean + half))
        mesh = m.store(mesh, "curvature_k2", _finite(m, mean - half))
        m.gives("Mesh", mesh)


def _declare(m: Builder) -> dict[str, Any]:
    panel, given = m.tree.interface.new_panel("Snow Material", default_closed=True), {}
    for name, (kind, tooltip, details) in INPUTS.items():
        parent = None if name == names.RADIUS else panel
        given[name] = m.takes(name, kind, parent=parent, description=tooltip, force_non_field=True, **details)
    return given


@node_group(names.NAME)
def curvature_group(m: Builder) -> None:
    """Store the mean, Gaussian and principal curvatures of the mesh, in world units."""
    m.tree.is_modifier = True
    geometry, given = m.takes("Geometry", "Geometry"), _declare(m)
    with m.frame("Measure a welded copy"):
        others = m.outputs("SeparateComponents", {0: geometry})  # or the attributes would reach into instances
        mesh = others.pop("Mesh")
        stretch, unit, edge = m.call(space, mesh)
        welded, vertex, corner = m.call(weld, mesh, edge)
        (whole,) = m.call(measure, welded, stretch)
        (rows,) = m.call(over_radius, given[names.RADIUS] / unit, vertex, whole, *m.call(levels, whole))
    with m.frame("Snow: measure between the creases"):
        has_creases = given[names.CREASE_ANGLE] < pi - 1e-4
        split, split_vertex, split_normal = m.call(creases, welded, stretch, given[names.CREASE_ANGLE], corner)
        is_split = m.switch(has_creases, m.count(split) > m.count(welded), 0.0)
        sheets = m.switch(is_split, m.call(measure, split, stretch)[0], whole)
        sheet_vertex = m.switch(is_split, split_vertex, m.at("POINT", vertex, m.field("VertexOfCorner")))
        (size,), graphs = m.call(_size, sheets), m.call(levels, sheets)
        radius = m.switch(given[names.FIXED_SIZE], given[names.FEATURE_SIZE] / unit, given[names.FEATURE_SHARE] * size)
        (sums,) = m.call(average, m.read_vector("rows"), radius, sheet_vertex, 0.0, sheets, *graphs)
        snow_rows = m.on("CORNER", sums / m.parts(sums)[2])
        seen, occlusion = m.call(surroundings, size, sheet_vertex, sheets, *graphs)
    with m.frame("Snow: store"):
        normal = m.switch(has_creases, split_normal, m.sample(sheets, m.read_vector("normal"), sheet_vertex))
        # As a direction, not as a normal, which EEVEE would transform wrongly under an uneven scale.
        back = m.output("InvertMatrix", 0, {0: stretch}, hide=True)
        normal = m.normalize(m.transformed(normal, back) / edge)
        seen = m.transformed(seen, back) / unit
        bound = m.store(mesh, names.LIVE_SIZE, _finite(m, size * unit))
        for name, value in {
            names.LIVE_CURVATURE: m.parts(snow_rows)[0] / unit,
            names.LIVE_NORMAL: m.switch(given[names.OWN_NORMALS], 0.0, normal),
            names.LIVE_OCCLUSION: m.switch(given[names.SURROUNDINGS], occlusion, 0.0),
            names.LIVE_SEEN_NORMAL: m.switch(given[names.SURROUNDINGS], seen, 0.0),
        }.items():
            bound = m.store(bound, name, _finite(m, value), "CORNER")
    with m.frame("Store"):
        mesh = m.switch(given[names.BIND_SNOW], bound, mesh)
        is_for_snow = given[names.SNOW_ONLY] * (1.0 - (given[names.RADIUS] > 0.0))
        mesh = m.switch(is_for_snow, mesh, m.call(_store_curvature, mesh, rows, unit)[0])
        m.gives("Geometry", m.joined(*others.values(), mesh))
