"""The modifier's node groups, each declared as a function."""

from collections.abc import Callable

import bpy

from ..nodes.builder import Builder
from ..ownership.records import Role, find_group, update_record
from .names import NAME, VERSION


def node_group(part: str) -> Callable[[Callable[[Builder], None]], Callable[[], bpy.types.NodeTree]]:
    """Return a decorator that turns a function that builds nodes into one that returns their group.

    The group is built once per file. The first line of the function's docstring becomes its tooltip.
    """

    def decorate(build: Callable[[Builder], None]) -> Callable[[], bpy.types.NodeTree]:
        def group() -> bpy.types.NodeTree:
            if tree := find_group(part, VERSION):
                return tree
            # A leading dot keeps the parts out of Blender's menus.
            tree = bpy.data.node_groups.new(part if part == NAME else f".{NAME} {part}", "GeometryNodeTree")
            try:
                build(builder := Builder(tree))
                builder.arrange()
            except BaseException:
                bpy.data.node_groups.remove(tree)
                raise
            tree.description = (build.__doc__ or "").partition("\n")[0].removesuffix(".")
            update_record(tree, role=Role.NODE_GROUP, part=part, version=VERSION)
            return tree

        return group

    return decorate
