"""The Geometry Nodes groups that weld a patch into the snow and press it. They need no cache and no add-on."""

from ..nodes.builder import Builder
from ..nodes.node_math import Value
from ..ownership.node_groups import node_group
from ..shader_nodes.snow import CURVATURE, PACKED
from ..snowfall.names import STILL_TRACKS_PART, TRACKS_PART

_VERSION = 1  # raise it with any change to the nodes

# The attributes of a patch; `geometry/tracks/patches.py` describes their values.
PREFIX = "snow_track_"
CORNERS, WEIGHTS, BULGE, RISE = (PREFIX + name for name in ("corners", "weights", "bulge", "rise"))
SINK, FIRST, DEEPEST, LAST, REFILL = (PREFIX + name for name in ("sink", "first", "deepest", "last", "refill"))
CURVATURE_CHANGE, MATERIAL = PREFIX + "curvature", PREFIX + "material"
REPLACED = PREFIX + "replaced"  # a bit for each of the snow's faces, spread over the patch's vertices
BITS = 16  # of those in each vertex
_ATTRIBUTES = (CORNERS, WEIGHTS, BULGE, RISE, SINK, FIRST, DEEPEST, LAST, REFILL, CURVATURE_CHANGE, MATERIAL, REPLACED)

PATCH, COUNTS, WELD = "Patch", "Counts", "Weld Distance"  # the modifier's inputs

_AT_CONTACT = 0.3  # of its sink that a print has at the frame of contact
_EARLY = 0.01  # frames, so that rounding never makes a print late
_AT_ONCE = 1e4  # per frame: a slope so steep that it is a step
_ON_VERTEX = 0.99999  # the weight from which a patch's vertex is one of the snow's
_PACKED_FROM = (0.02, 0.2)  # the sink over which snow turns from loose to packed
_RIM_ENDS_AT = 0.05  # the sink of one print that flattens the rim of another


def _extremes(m: Builder, vector: Value) -> tuple[Value, Value]:
    """Return the greatest component and the least one's negative, but neither under zero."""
    x, y, z = m.parts(vector)
    return m.maximum(m.maximum(x, y), m.maximum(z, 0.0)), -m.minimum(m.minimum(x, y), m.minimum(z, 0.0))


def _progress(m: Builder, frame: Value) -> Value:
    """Return how much of each of a vertex's visits shows at this frame."""
    first, deepest, last, refill = (m.attribute(name) for name in (FIRST, DEEPEST, LAST, REFILL))
    since = frame + _EARLY - first
    has_come, sunk = m.clamp(since * _AT_ONCE, 0.0, 1.0), m.clamp(since / m.maximum(deepest - first, 1e-6), 0.0, 1.0)
    filled = m.clamp((frame - last) * refill, 0.0, 1.0)
    return has_come * (_AT_CONTACT + (1.0 - _AT_CONTACT) * sunk) * (1.0 - filled * filled * (3.0 - 2.0 * filled))


def _build(m: Builder, is_timed: bool) -> None:
    mesh = m.takes("Geometry", "Geometry")
    binding = m.tree.interface.new_panel("Binding", default_closed=True)
    holder, counts, weld = (
        m.takes(name, kind, parent=binding, force_non_field=True)
        for name, kind in ((PATCH, "Object"), (COUNTS, "Vector"), (WELD, "Float"))
    )
    with m.frame("Lay the patch on the snow as that is now"):
        stored = m.output("ObjectInfo", "Geometry", {"Object": holder})
        position, weights = m.field("InputPosition"), m.parts(m.attribute(WEIGHTS))
        corners = (m.sample(mesh, position, vertex) for vertex in m.parts(m.attribute(CORNERS)))
        untouched = sum(corner * weight for corner, weight in zip(corners, weights, strict=True))
    with m.frame("Press the prints that exist at this frame"):
        whole = m.attribute(SINK)
        down, up = _extremes(m, whole * _progress(m, m.field("InputSceneTime", "Frame")) if is_timed else whole)
        sink = down - up * (1.0 - m.minimum(down / _RIM_ENDS_AT, 1.0))
        most = m.maximum(*_extremes(m, whole))
        patch, sink, is_border = m.capture(
            stored,
            "POINT",
            sink=sink,
            is_border=(most < 1e-9) * (m.maximum(m.maximum(*weights[:2]), weights[2]) > _ON_VERTEX),
        )
        patch = m.moved(patch, untouched + m.attribute(BULGE) - m.attribute(RISE) * sink)
        patch = m.store(patch, PACKED, m.smoothstep(*_PACKED_FROM, sink))
        curvature = m.outputs("InputNamedAttribute", {"Name": CURVATURE}, data_type="FLOAT", hide=True)
        change = m.attribute(CURVATURE_CHANGE, "FLOAT") * m.minimum(abs(sink) / most, 1.0)
        lit = m.store(patch, CURVATURE, curvature["Attribute"] + change)
        patch = m.switch(m.sample(stored, curvature["Exists"], 0), lit, patch)
        patch, material = m.capture(patch, "FACE", material=m.attribute(MATERIAL, "INT") + 1.0)
        for name in _ATTRIBUTES:
            patch = m.output("RemoveAttribute", 0, {0: patch, "Name": name})
        patch = m.without(patch, m.field("InputMeshVertexNeighbors") < 0.5, "POINT")
    with m.frame("Take out the faces that it replaces"):
        index = m.field("InputIndex")
        bits = m.sample(stored, m.attribute(REPLACED, "FLOAT"), m.apply("FLOOR", index / float(BITS)))
        shifted = m.apply(
            "FLOOR", bits / m.apply("ROUND", m.apply("POWER", 2.0, m.apply("MODULO", index, float(BITS))))
        )
        marked, is_replaced = m.capture(mesh, "FACE", is_replaced=m.apply("MODULO", shifted, 2.0))
        marked, is_beside = m.capture(marked, "POINT", is_beside=is_replaced > 0.0)
        rest = m.without(marked, is_replaced, "FACE")
    with m.frame("Weld it in"):
        joined = m.joined(patch, rest)
        joined = m.output("SetMaterialIndex", 0, {0: joined, "Selection": material, "Material Index": material - 1.0})
        welded = m.output("MergeByDistance", 0, {0: joined, "Selection": is_border + is_beside, "Distance": weld})
    with m.frame("Only while the snow has the faces that the patch was made for"):
        present = m.vector(*(m.count(mesh, element) for element in ("Point", "Face", "Face Corner")))
        m.gives("Geometry", m.switch((m.length(present - counts) < 0.5) * m.count(stored), welded, mesh))


@node_group(TRACKS_PART, _VERSION)
def tracks_group(m: Builder) -> None:
    """Press each print into the snow from its frame of contact on."""
    _build(m, is_timed=True)


@node_group(STILL_TRACKS_PART, _VERSION)
def still_tracks_group(m: Builder) -> None:
    """Press prints into the snow that are the same at every frame, and cost nothing to play."""
    _build(m, is_timed=False)
