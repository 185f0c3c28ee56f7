"""Parts of the snow's shader as groups of their own, since Blender takes four times as long to build twice the tree."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

import bpy

from ..nodes.node_math import Value, is_vector
from ..nodes.shader_math import ShaderMath
from ..ownership.records import Role, find_group, update_record
from .inputs import socket_name

VERSION = 10  # of all the snow's groups. Raise it with any change; older groups stay with the materials that use them

Formula = Callable[..., Any]


def subgroup(part: str, *outputs: str) -> Callable[[Formula], Formula]:
    """Make a function of a ShaderMath and of sockets or constants add one group node, whose group is built once.

    The function returns a socket for each of `outputs`, alone or as a tuple.
    """

    def decorate(formula: Formula) -> Formula:
        @wraps(formula)
        def call(m: ShaderMath, *arguments: Any) -> Any:
            group = find_group(part, VERSION) or _built(part, formula, arguments, outputs)
            node = m.node("Group", dict(enumerate(arguments)), node_tree=group)
            results = tuple(Value(m, socket) for socket in node.outputs)
            return results if len(results) > 1 else results[0]

        return call

    return decorate


def _built(part: str, formula: Formula, arguments: tuple[Any, ...], outputs: tuple[str, ...]) -> bpy.types.NodeTree:
    group = bpy.data.node_groups.new(f".Snow {part}", "ShaderNodeTree")  # the dot keeps it out of menus

    def declare(name: str, value: Any, side: str) -> None:
        kind = "NodeSocketVector" if is_vector(value) else "NodeSocketFloat"
        group.interface.new_socket(socket_name(name), in_out=side, socket_type=kind)

    for name, value in zip(list(signature(formula).parameters)[1:], arguments, strict=False):
        declare(name, value, "INPUT")
    m = ShaderMath(group)
    inputs = [Value(m, socket) for socket in group.nodes.new("NodeGroupInput").outputs[: len(arguments)]]
    with m.frame(part):
        results = formula(m, *inputs)
        results = results if isinstance(results, tuple) else (results,)
        for name, value in zip(outputs, results, strict=True):
            declare(name, value, "OUTPUT")
        sockets = [value.socket for value in results]
    for source, socket in zip(sockets, group.nodes.new("NodeGroupOutput").inputs, strict=False):
        group.links.new(source, socket)
    m.arrange()
    update_record(group, role=Role.NODE_GROUP, part=part, version=VERSION)
    return group
