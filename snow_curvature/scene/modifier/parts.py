"""The modifier's node groups, each declared as a function."""

from collections.abc import Callable

import bpy

from ..nodes.builder import Builder
from .marks import NAME, ROLE_PROPERTY, VERSION, VERSION_PROPERTY, find_group


def node_group(role: str) -> Callable[[Callable[[Builder], None]], Callable[[], bpy.types.NodeTree]]:
    """Turns a function that builds nodes into one that returns their group, and builds it once per file."""

    def decorate(build: Callable[[Builder], None]) -> Callable[[], bpy.types.NodeTree]:
        def group() -> bpy.types.NodeTree:
            if tree := find_group(role):
                return tree
            # A leading dot keeps the parts out of Blender's menus.
            tree = bpy.data.node_groups.new(role if role == NAME else f".{NAME} {role}", "GeometryNodeTree")
            try:
                build(builder := Builder(tree))
                builder.arrange()
            except BaseException:
                bpy.data.node_groups.remove(tree)
                raise
            tree.description = (build.__doc__ or "").partition("\n")[0].removesuffix(".")
            tree[ROLE_PROPERTY], tree[VERSION_PROPERTY] = role, VERSION
            return tree

        return group

    return decorate
