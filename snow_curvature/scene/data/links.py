"""What feeds a socket of the user's node tree."""

import bpy


def live_link(socket: bpy.types.NodeSocket) -> bpy.types.NodeLink | None:
    """Blender marks a link that closes a loop as invalid."""
    link = socket.links[0] if socket.is_linked else None
    return link if link and link.is_valid and not link.is_muted else None
