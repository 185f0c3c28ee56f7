"""Geometry Nodes groups that are declared as a function, and built once per file."""

from collections.abc import Callable

import bpy

from ..nodes.builder import Builder
from .records import Role, find_group, update_record

Build = Callable[[Builder], None]


def node_group(part: str, version: int, name: str = "") -> Callable[[Build], Callable[[], bpy.types.NodeTree]]:
    """Turn a function that builds nodes into one that returns their group. Its docstring describes the group."""

    def decorate(build: Build) -> Callable[[], bpy.types.NodeTree]:
        def group() -> bpy.types.NodeTree:
            if tree := find_group(part, version):
                return tree
            tree = bpy.data.node_groups.new(name or part, "GeometryNodeTree")
            try:
                build(builder := Builder(tree))
                builder.arrange()
            except BaseException:
                bpy.data.node_groups.remove(tree)
                raise
            tree.description = (build.__doc__ or "").partition("\n")[0].removesuffix(".")
            update_record(tree, role=Role.NODE_GROUP, part=part, version=version)
            return tree

        return group

    return decorate
