"""Which snow lies on which object. Loads no NumPy."""

import bpy

from ..selection import can_show_snow, chosen

SOURCE = "snowfall_source"  # on a snow object: the object that it lies on
MARK = "snowfall"  # on a snow object, their collection, and the node group that instances them


def is_fallen_snow(item: bpy.types.Object) -> bool:
    return MARK in item


def chosen_sources(context: bpy.types.Context) -> list[bpy.types.Object]:
    """Selected snow stands for the object under it."""
    sources = (item.get(SOURCE) if is_fallen_snow(item) else item for item in chosen(context, can_show_snow))
    return list(dict.fromkeys(filter(None, sources)))


def snow_on(scene: bpy.types.Scene, sources: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """With the snow among them."""
    wanted = set(sources)
    fallen = (item for item in scene.objects if is_fallen_snow(item) and not item.library)
    return [item for item in fallen if item in wanted or item.get(SOURCE) in wanted]
