"""Which of the user's node trees and links are in effect."""

import bpy


def has_nodes(material: bpy.types.Material) -> bool:
    return bool(material.node_tree and (bpy.app.version >= (5, 0) or material.use_nodes))


def live_link(socket: bpy.types.NodeSocket) -> bpy.types.NodeLink | None:
    """Return the socket's first link, or None if it has none or that one is muted or invalid.

    Blender marks a link that closes a loop as invalid.
    """
    link = socket.links[0] if socket.is_linked else None
    return link if link and link.is_valid and not link.is_muted else None
