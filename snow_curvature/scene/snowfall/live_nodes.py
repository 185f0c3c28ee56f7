"""The Geometry Nodes groups that keep fallen snow alive. They only move and drop what the mesh holds.

None has a simulation zone, so any frame can be opened directly, and none needs the add-on.
"""

from typing import Any

from ..nodes.builder import Builder
from ..nodes.node_math import Value
from ..nodes.season import AMOUNT, MELT
from ..ownership.node_groups import node_group
from ..shader_nodes.dusting import DUSTING
from ..shader_nodes.snow import CURVATURE, WIND
from . import names

_VERSION = 2  # raise it with any change to the nodes
_WHOLE_FROM = 0.5  # the amount from which no spot is bare; less fills the patches sooner
_LATEST_ONSET = 0.17  # the amount that the last spots lag behind; more keeps the dusting patchy for longer
_LEAST_LASTING = 0.35  # of its thaw that the thinnest dusting lasts; more makes melt heed the amount less
_EDGE_SHARE, _EDGE_WIDTH = 0.4, 0.13  # of the height that a melting edge gains within this much life; more is steeper
_DEEPEST_SINK = 0.25  # of its height by which a bare corner dips into the surface, which then cuts a smooth outline
_NO_LIMIT = 9.0  # more than any share of its height that a vertex gets
_ERASING = 1.1  # more than 1, so that black erases before the brush has saturated
_CANVAS_GAIN, _CANVAS_THRESHOLD = 1.15, 0.1  # it must stay below the fallen snow that it overlaps
_THAWING = 0.7  # of a dusting's life, in which it thins out; less is more sudden
_LINGERING = (-0.16, 0.08)  # the life of thick snow over which its fringe goes from bare to white; wider is slushier
_FRINGE_RINGS, _FRINGE_GAIN = 4, 1.4  # it is blurred, so that it is wide also where the snow ends abruptly
_LAST_MELT = 0.1  # within which even the fringes of drifts go
_FRINGE_HEIGHT, _SOLID_DUSTING_SLOT = 0.035, 1  # the first is of the snow's height, and clears the fallen dusting
_MOST_STRETCH = 2.5  # of an edge, beyond which the snow tears; more leaves webs between limbs
_BLUR_STEPS = 2  # more hide the carrier's facets better, and round the rims of a turned limb more


def _without_attributes(m: Builder, mesh: Value, *attributes: str) -> Value:
    for name in attributes:
        mesh = m.output("RemoveAttribute", 0, {0: mesh, "Name": name})
    return mesh


def _without_faces(m: Builder, mesh: Value, selection: Value, has_places: Value) -> Value:
    """Deleting faces would take the loose vertices too, which say where the instances are."""
    kept = m.without(mesh, selection, "FACE")
    return m.switch(has_places, m.joined(kept, m.without(mesh, m.field("InputMeshVertexNeighbors"), "POINT")), kept)


def _rounded(m: Builder, share: Value) -> Value:
    """Return a height that rises quickly from zero, so that a retreating edge is a rounded step and no wedge."""
    return (1.0 - _EDGE_SHARE) * share + _EDGE_SHARE * m.tanh(m.maximum(share, -1.0) / _EDGE_WIDTH)


@node_group(names.LIVE_PART, _VERSION)
def live_group(m: Builder) -> None:
    """Build the snow up and melt it with the scene's snow_amount and snow_melt, and show what is painted."""
    mesh = m.takes("Geometry", "Geometry")
    is_painted, has_places = (
        m.takes(name, "Bool", force_non_field=True) for name in (names.IS_PAINTED, names.HAS_PLACES)
    )
    with m.frame("The scene's amount and melt"):
        amount, melt = m.season(AMOUNT), m.season(MELT)
    with m.frame("The share of its height that each vertex has"):
        thaw, onset, is_canvas = m.parts(m.attribute(names.LIFE))
        grown = amount - onset * (_LATEST_ONSET * m.maximum(1.0 - amount / _WHOLE_FROM, 0.0))
        life = 1.0 - melt / m.maximum(thaw * (_LEAST_LASTING + (1.0 - _LEAST_LASTING) * amount), 1e-6)
        left = m.switch(melt > 0.0, _rounded(m, life), 1.0)
        paint = 2.0 * m.attribute(names.PAINT, "FLOAT") - 1.0
        fallen = _rounded(m, 1.0 + _ERASING * m.minimum(paint, 0.0)) + m.maximum(paint, 0.0)
        painted = m.switch(is_canvas, _rounded(m, _CANVAS_GAIN * paint - _CANVAS_THRESHOLD), fallen)
        painted = m.switch(is_painted, painted, 1.0)
        is_there = m.minimum(m.minimum(grown, left), painted) > 0.0
        height = m.minimum(abs(grown) * abs(left) * abs(painted), _DEEPEST_SINK * amount + _NO_LIMIT * is_there)
    with m.frame("The share that the dusting covers"):
        cover, openness, is_dusting = m.parts(m.attribute(DUSTING))
        built_up = m.minimum(amount / m.maximum(onset, 1e-6), 1.0)
        thawed = m.clamp((1.0 - melt / m.maximum(thaw, 1e-6)) / _THAWING, 0.0, 1.0)
        spared = m.switch(is_painted, m.clamp(1.0 + _ERASING * paint, 0.0, 1.0), 1.0)
        lingering = m.smoothstep(*_LINGERING, life) * m.clamp((1.0 - melt) / _LAST_MELT, 0.0, 1.0)
        cover = built_up * spared * m.switch(is_dusting, cover * thawed, lingering * openness * (1.0 - is_canvas))
        share = m.switch(is_dusting, 1.0, height * (2.0 * is_there - 1.0))
        is_fringe = (life < _LINGERING[1]) * (1.0 - is_dusting)
        marked, share, cover, is_fringe = m.capture(mesh, "POINT", share=share, cover=cover, is_fringe=is_fringe)
    with m.frame("Raise it from its foot"):
        foot = m.attribute(names.FOOT)
        rise = m.field("InputPosition") - foot
        shaped = m.moved(marked, foot + rise * share)
        shaped = m.store(shaped, CURVATURE, m.attribute(CURVATURE, "FLOAT") * m.clamp(share, 0.0, 1.0))
        has_dusting = m.statistic("Max", mesh, is_dusting)
        dusted = m.store(shaped, DUSTING, m.vector(cover * is_dusting, openness, is_dusting))
        shaped = m.switch(has_dusting, dusted, shaped)
    with m.frame("Drop the bare faces"):
        cut = _without_faces(m, shaped, m.on("POINT", m.switch(is_dusting, cover, share) > 0.0) < 1e-6, has_places)
        has_bare = (amount < _WHOLE_FROM) + (melt > 0.0) + is_painted
        shaped = m.switch(has_bare, cut, shaped)
    with m.frame("Where thick snow has just melted, its footprint stays as a dusting"):
        spread = m.output("BlurAttribute", 0, {0: cover, "Iterations": _FRINGE_RINGS}, data_type="FLOAT")
        spread = m.minimum(_FRINGE_GAIN * spread, 1.0) * m.minimum(openness, spared)
        fringe, cover = m.capture(marked, "POINT", cover=spread * spread)  # even a faint veil shows on dark ground
        fringe = m.without(fringe, m.on("POINT", is_fringe) * m.on("POINT", cover) < 1e-4, "FACE")
        fringe = m.store(m.moved(fringe, foot + rise * _FRINGE_HEIGHT), DUSTING, m.vector(cover, 1.0, 1.0))
        fringe = m.store(m.store(fringe, CURVATURE, 0.0), WIND, 0.0)
        fringe = m.output("SetMaterialIndex", 0, {0: fringe, "Material Index": _SOLID_DUSTING_SLOT})
        shaped = m.switch(has_dusting * (melt > 0.0), m.joined(shaped, fringe), shaped)
        shaped = _without_attributes(m, shaped, names.FOOT, names.LIFE, names.NODE, names.CARRIER)
    with m.frame("Whole snow costs nothing, and a remeshed one has no feet to rise from"):
        has_feet = m.sample(mesh, thaw, 0) > 0.0
        shaped = m.switch(has_feet, shaped, m.switch(amount * (1.0 - melt), mesh, m.without(mesh, True, "POINT")))
        m.gives("Geometry", m.switch(has_bare + (amount < 1.0), shaped, mesh))


def _frame_of(m: Builder, along: Value, normal: Value) -> list[Value]:
    along, normal = m.normalize(along), m.normalize(normal)
    return [along, m.cross(normal, along), normal]


@node_group(names.RIDE_PART, _VERSION)
def ride_group(m: Builder) -> None:
    """Keep the snow on an object that deforms. It stays where it is if that object's faces have changed."""
    mesh, carrier = m.takes("Geometry", "Geometry"), m.takes("Carrier", "Object")
    binding = m.tree.interface.new_panel("Binding", default_closed=True)

    def takes(name: str, kind: str) -> Any:
        return m.takes(name, kind, parent=binding, force_non_field=True)

    prefix, number, counts = takes("Attributes", "String"), takes("Number", "Int"), takes("Counts", "Vector")
    moves, has_places = takes("Follow Object", "Bool"), takes(names.HAS_PLACES, "Bool")
    axes = [takes(name, "Vector") for name in ("X Axis", "Y Axis", "Z Axis", "Origin")]
    with m.frame("What each vertex is bound to"):
        corners, weights, anchor, along, normal = (
            m.attribute(_joined_text(m, prefix, f"_{name}"))
            for name in ("corners", "weights", "anchor", "along", "normal")
        )
        second, third, first_vertex = m.parts(weights)
        is_bound = abs(m.attribute(_joined_text(m, prefix, "_number"), "FLOAT") - number) < 0.5
    with m.frame("That triangle now, in the snow's space"):
        source = m.outputs("ObjectInfo", {"Object": carrier})
        local = m.field("InputPosition")
        x, y, z = m.parts(m.switch(moves, m.output("TransformPoint", 0, {0: local, 1: source["Transform"]}), local))
        position = m.on("POINT", axes[0] * x + axes[1] * y + axes[2] * z + axes[3])
        surface = m.output("SeparateComponents", "Mesh", {0: source["Geometry"]})
        a, b, c = (m.sample(surface, position, corner, "CORNER") for corner in m.parts(corners))
    with m.frame("Carry the vertex along, turning its offset with the triangle"):
        offset = local - anchor
        now, before = _frame_of(m, b - a, m.cross(b - a, c - a)), _frame_of(m, along, normal)
        turned = sum(axis * m.dot(offset, rest) for axis, rest in zip(now, before, strict=True))
        turn = m.output(
            "BlurAttribute", 0, {0: (turned - offset) * is_bound, "Iterations": _BLUR_STEPS}, data_type="FLOAT_VECTOR"
        )
        start, end = m.edge_ends()[2:]
        marked, rest_length = m.capture(mesh, "EDGE", length=m.length(end - start))
        moved = m.moved(marked, m.switch(is_bound, a + (b - a) * second + (c - a) * third + offset + turn, local))
    with m.frame("Tear where it spans parts that move apart"):
        slack = m.statistic("Mean", marked, rest_length, "EDGE")
        is_torn = m.on("EDGE", m.length(end - start) > _MOST_STRETCH * m.maximum(rest_length, slack))
        moved = _without_faces(m, moved, is_torn > 0.0, has_places)
    with m.frame("Only while the carrier has the faces that the snow was bound to"):
        present = m.vector(*(m.count(surface, element) for element in ("Point", "Face", "Face Corner")))
        found = m.sample(surface, m.field("VertexOfCorner"), m.parts(corners)[0], "CORNER")
        mismatch = m.statistic("Max", mesh, abs(found - first_vertex) * is_bound)
        m.gives("Geometry", m.switch(m.length(present - counts) + mismatch < 0.5, moved, mesh))


def _joined_text(m: Builder, start: Value, end: str) -> Value:
    return m.output("ReplaceString", 0, {0: "*" + end, 1: "*", 2: start}, hide=True)


@node_group(names.INSTANCES_PART, _VERSION)
def instances_group(m: Builder) -> None:
    """Repeat the snow where the instances under it stood."""
    mesh = m.takes("Geometry", "Geometry")
    with m.frame("The faces, once on each loose vertex"):
        parts = m.outputs("SeparateGeometry", {0: mesh, 1: m.field("InputMeshVertexNeighbors") < 0.5})
        instances = m.output("InstanceOnPoints", 0, {"Points": parts["Selection"], "Instance": parts["Inverted"]})
        place = m.attribute(names.PLACES, "FLOAT4X4")
        m.gives("Geometry", m.output("SetInstanceTransform", 0, {0: instances, "Transform": place}))
