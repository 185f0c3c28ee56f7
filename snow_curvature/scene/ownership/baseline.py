"""Whether the user has changed a data-block: its state now, against the baseline noted when the add-on last wrote it.

A baseline holds named values, and no hash over them. So another Blender, whose data-blocks have other properties, can
still compare those that both versions know.
"""

import json
import math
import re
import zlib
from array import array
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Any

import bpy
from mathutils import Color, Matrix, Vector

from ..data.animation import animated_holder, curve_checksums
from .records import RECORD, recorded, update_record

State = dict[str, Any]


class Aspect(StrEnum):
    """A side of a data-block that is noted, and compared, on its own. Files store these strings."""

    NAME = "name"  # without the number that Blender adds to an appended or copied data-block
    PLACE = "place"  # an object's transform, relative to its parent
    RELATIONS = "relations"  # an object's parent, children, constraints and modifiers
    VERTEX_GROUPS = "vertex groups"
    TOPOLOGY = "topology"  # a mesh's number of faces
    SHAPE = "shape"  # its vertex positions
    SURFACE = "surface"  # its corners, UV maps, colors and other attributes, apart from the add-on's
    VALUES = "values"  # the settings of the data-block and of its nodes
    NODES = "nodes"  # which nodes there are, and their links
    KEYS = "keys"  # keyframes, drivers and NLA tracks


SHADING = (Aspect.NAME, Aspect.VALUES, Aspect.NODES, Aspect.KEYS)  # all there is to a material, world, lamp or lens
_CHANNELS = ("location", "rotation_euler", "rotation_quaternion", "scale")
_BLENDER, _PRIMARIES = "blender", "primaries"  # in a baseline: the version that noted it, and the working space
_CONVERSION_ERROR = 1e-3  # of the colors that Blender converts to a new working space
_OUR_ATTRIBUTES = (".", "curvature_", "snow_")
# Layout, selection and bookkeeping are no work of the user's.
_IGNORED = {
    *(RECORD, "rna_type", "name", "select"),
    *("inputs", "outputs", "internal_links", "show_expanded", "node_tree", "animation_data", "preview", "original"),
    *("tag", "use_extra_user", "use_fake_user", "is_runtime_data", "use_nodes", "paint_active_slot", "library"),
    *("paint_clone_slot", "texture_paint_images", "texture_paint_slots", "library_weak_reference", "panel_states"),
}
_NODE_LAYOUT = {"location", "location_absolute", "width", "height", "hide", "parent"}
# Blender itself rewrites these when it opens the file of an older version.
_VERSIONED = re.compile(r"(use_backface_culling_lightprobe_volume|subsurface_method)$")


def note_baseline(data: bpy.types.ID, *aspects: Aspect) -> None:
    """Take the present state of these aspects for the untouched one."""
    amend_baseline(data, {aspect: state_of(data, aspect) for aspect in aspects})


def amend_baseline(data: bpy.types.ID, states: dict[Aspect, State]) -> None:
    """Replace the noted state of these aspects, and keep that of the others."""
    baseline = (
        {_BLENDER: bpy.app.version[:2], _PRIMARIES: _primaries()}
        | baseline_of(data)
        | {str(key): value for key, value in states.items()}
    )
    update_record(data, baseline=json.dumps(baseline, separators=(",", ":")))


def baseline_of(data: bpy.types.ID) -> dict[str, Any]:
    return json.loads(recorded(data, "baseline") or "{}")


def is_edited(data: bpy.types.ID, *aspects: Aspect) -> bool:
    """Whether one of these aspects differs from the baseline. With none given, all that were noted are compared."""
    baseline = baseline_of(data)
    if recorded(data, "is_released") or not baseline:
        return True
    noted = (aspect for aspect in aspects or Aspect if aspect in baseline)
    return any(differences(aspect, baseline, state_of(data, aspect)) for aspect in noted)


def renew_after_upgrade(data: bpy.types.ID) -> None:
    """Note an untouched data-block's baseline again, so that it has the properties that a newer Blender has added."""
    baseline = baseline_of(data)
    if Aspect.VALUES in baseline and tuple(baseline[_BLENDER]) != bpy.app.version[:2] and not is_edited(data):
        update_record(data, baseline="")
        note_baseline(data, *(aspect for aspect in Aspect if aspect in baseline))


def differences(aspect: Aspect, baseline: dict[str, Any], present: State) -> list[str]:
    """The names whose values differ from the baseline's. A setting that only one of the two has does not count."""
    noted = baseline[aspect]
    if aspect not in (Aspect.VALUES, Aspect.PLACE):
        return [name for name in noted.keys() | present.keys() if not is_same(noted.get(name), present.get(name))]
    is_same_blender = tuple(baseline.get(_BLENDER, ())) == bpy.app.version[:2]
    shared = (name for name in noted.keys() & present.keys() if is_same_blender or not _VERSIONED.search(name))
    return [name for name in shared if is_changed(baseline, present[name], noted[name])]


def is_changed(baseline: dict[str, Any], present: Any, noted: Any) -> bool:
    """Whether a value differs from the noted one, and is not just that color in the file's new working space."""
    if is_same(present, noted):
        return False
    before, now = baseline.get(_PRIMARIES), _primaries()
    if before is None or is_same(before, now) or not (isinstance(noted, list) and len(noted) in (3, 4)):
        return True
    converted = Vector(noted[:3]) @ Matrix(before).inverted() @ Matrix(now)
    return bool((converted - Vector(present[:3])).length > _CONVERSION_ERROR * max(converted.length, 1))


def _primaries() -> list[list[float]]:
    """Rec.709's red, green and blue in the working space."""
    return [list(Color(row).from_rec709_linear_to_scene_linear()) for row in Matrix.Identity(3)]


def is_same(one: Any, other: Any) -> bool:
    """Whether two values, or two sequences of them, are equal within the rounding of 32-bit floats."""
    if isinstance(one, float | int) and isinstance(other, float | int):
        return math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-12)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(is_same, one, other))
    return bool(one == other)


def state_of(data: bpy.types.ID, aspect: Aspect) -> State:
    """The aspect's values by name, in types that JSON can hold."""
    return _READERS[aspect](data)


def socket_key(socket: bpy.types.NodeSocket) -> str:
    """The name of a socket's value in the aspect VALUES. A group's sockets get new identifiers when it is rebuilt."""
    own = socket.name if socket.node.type == "GROUP" else socket.identifier
    return f"{socket.node.name}{'>' if socket.is_output else '/'}{own}"


def plain_value(value: Any) -> Any:
    """A property's value as JSON holds it. A data-block is known by its name."""
    if isinstance(value, bpy.types.ID):
        return name_stem(value.name)
    if isinstance(value, set):
        return sorted(value)
    return value if value is None or isinstance(value, str | int | float) else [plain_value(part) for part in value]


def name_stem(name: str) -> str:
    """The name without the number by which Blender makes it unique."""
    return re.sub(r"\.\d+$", "", name)


def _relations(item: bpy.types.Object) -> State:
    counts = {name: len(getattr(item, name)) for name in ("children", "constraints", "modifiers")}
    return counts | {"has_parent": bool(item.parent)}


def _place(item: bpy.types.Object) -> State:
    keyed = curve_checksums(item)
    return {name: plain_value(getattr(item, name)) for name in _CHANNELS if name not in keyed}


def _shape(mesh: bpy.types.Mesh) -> State:
    positions = array("f", bytes(12 * len(mesh.vertices)))
    if positions:
        mesh.attributes["position"].data.foreach_get("vector", positions)
    return {"positions": zlib.crc32(positions), "has_shape_keys": bool(mesh.shape_keys)}


def _surface(mesh: bpy.types.Mesh) -> State:
    from ..data.attributes import read_stored

    kept = (one for one in mesh.attributes if one.name == ".corner_vert" or not one.name.startswith(_OUR_ATTRIBUTES))
    return {attribute.name: zlib.crc32(read_stored(attribute).values.tobytes()) for attribute in kept}


def _values(data: bpy.types.ID) -> State:
    """The settings of the data-block and its nodes. One that has keys changes with the frame, and is left out."""
    keyed = curve_checksums(animated_holder(data))
    state = {name: value for name, value in _settings(data, depth=1) if name not in keyed}
    for node in _nodes_of(data):
        state |= {f"{node.name}.{name}": value for name, value in _settings(node, depth=3) if name not in _NODE_LAYOUT}
        for socket in (*node.inputs, *node.outputs):
            if hasattr(socket, "default_value") and not (keyed and socket.path_from_id("default_value") in keyed):
                state[socket_key(socket)] = plain_value(socket.default_value)
    return state


def _settings(struct: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """The writable properties by path, and down to `depth` those of nested structures, such as a color ramp's stops."""
    for declared in struct.bl_rna.properties:
        name, is_nested = declared.identifier, declared.type in ("POINTER", "COLLECTION")
        if name in _IGNORED or name.startswith("bl_") or (declared.is_readonly and not is_nested):
            continue
        value = getattr(struct, name)
        if declared.type == "COLLECTION":
            yield name, len(value)
            for index, part in enumerate(value if depth else ()):
                yield from ((f"{name}[{index}].{path}", inner) for path, inner in _settings(part, depth - 1))
        elif not is_nested or value is None or isinstance(value, bpy.types.ID):
            yield name, plain_value(value)
        elif depth:
            yield from ((f"{name}.{path}", inner) for path, inner in _settings(value, depth - 1))


def _nodes_of(data: bpy.types.ID) -> list[bpy.types.Node]:
    """The nodes to compare. A lamp's two default nodes are none: Blender 5 gives them to every lamp."""
    nodes = tree.nodes[:] if (tree := getattr(data, "node_tree", None)) else []
    return [] if isinstance(data, bpy.types.Light) and _is_default_lamp(nodes) else nodes


def _is_default_lamp(nodes: list[bpy.types.Node]) -> bool:
    emitting = [
        plain_value(socket.default_value) for node in nodes if node.type == "EMISSION" for socket in node.inputs
    ]
    return len(nodes) <= 2 and emitting[:2] in ([], [[1, 1, 1, 1], 1])


def _nodes(data: bpy.types.ID) -> State:
    nodes = _nodes_of(data)
    links = data.node_tree.links if nodes else ()
    sources = {socket_key(link.to_socket): [socket_key(link.from_socket), link.is_muted] for link in links}
    return {node.name: node.bl_idname for node in nodes} | sources


def _keys(data: bpy.types.ID) -> State:
    state: State = dict(curve_checksums(animated_holder(data)))
    if animated_holder(data) != data:
        state |= {f"own {path}": checksum for path, checksum in curve_checksums(data).items()}
    return state


_READERS: dict[Aspect, Callable[[Any], State]] = {
    Aspect.NAME: lambda data: {"name": name_stem(data.name)},
    Aspect.PLACE: _place,
    Aspect.RELATIONS: _relations,
    Aspect.VERTEX_GROUPS: lambda item: {"count": len(item.vertex_groups)},
    Aspect.TOPOLOGY: lambda mesh: {"faces": len(mesh.polygons)},
    Aspect.SHAPE: _shape,
    Aspect.SURFACE: _surface,
    Aspect.VALUES: _values,
    Aspect.NODES: _nodes,
    Aspect.KEYS: _keys,
}
