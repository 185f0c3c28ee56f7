"""Which of the user's node trees and links are in effect."""

from typing import Any, NamedTuple

import bpy


def has_nodes(material: bpy.types.Material) -> bool:
    return bool(material.node_tree and (bpy.app.version >= (5, 0) or material.use_nodes))


def material_output(material: bpy.types.Material) -> bpy.types.Node | None:
    outputs = map(material.node_tree.get_output_node, ("EEVEE", "CYCLES")) if has_nodes(material) else ()
    return next(filter(None, outputs), None)


def live_link(socket: bpy.types.NodeSocket) -> bpy.types.NodeLink | None:
    """Return the socket's first link, or None if it has none or that one is muted or invalid.

    Blender marks a link that closes a loop as invalid.
    """
    link = socket.links[0] if socket.is_linked else None
    return link if link and link.is_valid and not link.is_muted else None


class Plug(NamedTuple):
    """A socket, with the group nodes that lead to its tree, the outermost first."""

    socket: bpy.types.NodeSocket
    groups: tuple[bpy.types.Node, ...] = ()

    @property
    def node(self) -> Any:
        return self.socket.node

    def input(self, key: int | str) -> "Plug":
        """Return an input of the same node."""
        return Plug(self.node.inputs[key], self.groups)

    def source(self) -> "Plug":
        """Return the output that feeds this input, or else the unlinked input that holds its value.

        Reroutes, muted nodes and the borders of node groups are passed through.
        """
        plug = self
        while link := live_link(plug.socket):
            output = Plug(link.from_socket, plug.groups)
            if (before := output._passed_on()) is None:
                return output
            plug = before
        return plug

    def _passed_on(self) -> "Plug | None":
        """Return the input whose value this output merely repeats, if there is one."""
        node, groups = self.node, self.groups
        if node.type == "REROUTE":
            return self.input(0)
        if node.mute:
            inner = (link.from_socket for link in node.internal_links if link.to_socket == self.socket)
            return next((Plug(socket, groups) for socket in inner), None)
        if node.type == "GROUP_INPUT" and groups:
            sockets, groups = groups[-1].inputs, groups[:-1]
        elif node.type == "GROUP" and node.node_tree:
            ends = (one for one in node.node_tree.nodes if one.type == "GROUP_OUTPUT" and one.is_active_output)
            sockets, groups = next((end.inputs for end in ends), ()), (*groups, node)
        else:
            return None
        return next((Plug(one, groups) for one in sockets if one.identifier == self.socket.identifier), None)
