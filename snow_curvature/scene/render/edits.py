"""Whether the user has changed a material, a world, a lamp, a camera or a ground that the add-on made."""

import hashlib
from collections.abc import Iterator
from typing import Any

import bpy

from ..material.marks import NODE
from ..sync.keyframes import has_users_animation
from ..sync.targets import has_own_values

_FINGERPRINT = "snow_curvature_fingerprint"
_IGNORED = (
    *("select", "dimensions", "rna_type", "inputs", "outputs", "internal_links", "node"),
    *("tag", "use_extra_user", "use_fake_user", "paint_active_slot", "is_runtime_data", "use_nodes"),
)
_FOLLOWING = ("color", "energy", "angle", "use_shadow")


def note_untouched(data: bpy.types.ID) -> None:
    data[_FINGERPRINT] = _fingerprint(data)


def is_edited(data: bpy.types.ID) -> bool:
    """A material of format 1 has no fingerprint, so it may be."""
    return data.get(_FINGERPRINT) != _fingerprint(data) or has_own_values(data) or has_users_animation(data)


def _fingerprint(data: bpy.types.ID) -> str:
    """Of all but the values that follow the panel."""
    if isinstance(data, bpy.types.Object):
        place = data.rotation_euler[:] if data.type != "LIGHT" else ()
        parts: list[Any] = [
            data.name,
            data.location[:],
            place,
            data.scale[:],
            len(data.constraints) + len(data.modifiers),
            bool(data.parent),
            len(data.children),
        ]
    elif isinstance(data, bpy.types.Mesh):
        parts = [len(data.vertices), *(vertex.co[:] for vertex in data.vertices[:4])]
    else:
        parts = list(_values(data, 0, _FOLLOWING if isinstance(data, bpy.types.Light) else ()))
    if isinstance(data, bpy.types.Material | bpy.types.World):
        links, nodes = data.node_tree.links, data.node_tree.nodes
        parts += sorted(
            (one.from_node.name, one.from_socket.name, one.to_node.name, one.to_socket.name) for one in links
        )
        for node in sorted((node for node in nodes if node.name != NODE), key=lambda node: node.name):
            sockets = (socket for socket in (*node.inputs, *node.outputs) if hasattr(socket, "default_value"))
            parts += [*_values(node, 3), *(value for socket in sockets for value in _values(socket, 0))]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _values(struct: Any, depth: int, ignored: tuple[str, ...] = ()) -> Iterator[Any]:
    for declared in struct.bl_rna.properties:
        name, is_nested = declared.identifier, declared.type in ("POINTER", "COLLECTION")
        if (
            name in (*_IGNORED, *ignored)
            or name.startswith("bl_")
            or (not depth if is_nested else declared.is_readonly)
        ):
            continue
        value = getattr(struct, name)
        if isinstance(value, bpy.types.ID):
            yield value.name
        elif is_nested:
            for part in filter(None, value if declared.type == "COLLECTION" else [value]):
                yield from _values(part, depth - 1)
        else:
            yield tuple(value) if getattr(declared, "is_array", False) else value
