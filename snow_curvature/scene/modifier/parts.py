"""The modifier's node groups, each declared as a function."""

from collections.abc import Callable

import bpy

from ..ownership import node_groups
from .names import NAME, VERSION


def node_group(part: str) -> Callable[[node_groups.Build], Callable[[], bpy.types.NodeTree]]:
    """Declare one of the Curvature modifier's groups. A leading dot keeps its inner ones out of Blender's menus."""
    return node_groups.node_group(part, VERSION, part if part == NAME else f".{NAME} {part}")
