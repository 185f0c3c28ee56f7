"""Which snow lies on which object. Loads no NumPy."""

import re

import bpy

from ..selection import can_show_snow, chosen

MARK = "snowfall"  # on the snow's collection and node group; on a snow object, its name and its number of faces
CARRIERS = "snowfall_carriers"  # on snow that spans several objects: their names


def is_fallen_snow(item: bpy.types.Object) -> bool:
    return MARK in item


def signature(item: bpy.types.Object) -> str:
    """Renamed, joined or remodelled snow no longer has it, and is the user's to keep."""
    return re.sub(r"\.\d+$", "", item.name) + f" {len(item.data.polygons) if item.type == 'MESH' else 0}"


def _lies_on(snow: bpy.types.Object, scene: bpy.types.Scene) -> list[bpy.types.Object]:
    source = snow.parent or next((one.target for one in snow.constraints if one.type == "CHILD_OF"), None)
    return list(filter(None, [source, *map(scene.objects.get, snow.get(CARRIERS, ()))])) if source else []


def chosen_sources(context: bpy.types.Context) -> list[bpy.types.Object]:
    """Selected snow stands for the objects under it, and no selection for all that renders."""
    objects = chosen(context, can_show_snow)
    if not context.selected_objects:
        seen = (item for item in context.visible_objects if item.visible_shadow and not item.hide_render)
        objects = [item for item in seen if can_show_snow(item) and item.display_type not in ("WIRE", "BOUNDS")]
    groups = (_lies_on(item, context.scene) if is_fallen_snow(item) else [item] for item in objects)
    return list(dict.fromkeys(item for group in groups for item in group))


def with_companions(scene: bpy.types.Scene, sources: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """And the objects that share a piece of snow with them, since it can only be replaced whole."""
    while more := {item for snow in snow_on(scene, sources) for item in _lies_on(snow, scene)} - set(sources):
        sources = [*sources, *sorted(more, key=lambda item: item.name)]
    return sources


def snow_on(scene: bpy.types.Scene, objects: list[bpy.types.Object]) -> list[bpy.types.Object]:
    """With the snow among them, but without what the user has made their own."""
    wanted = set(objects)
    fallen = (item for item in scene.objects if is_fallen_snow(item) and not item.library)
    found = (item for item in fallen if item in wanted or not wanted.isdisjoint(_lies_on(item, scene)))
    return [item for item in found if item[MARK] == signature(item)]
