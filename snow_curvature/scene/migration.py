"""Scenes of format 1 keep their look. Left untouched, the settings of newer effects would switch them on.

A scene is of format 1 if it has no mark, holds snow that has none either, and was never seen without snow. Objects are
marked as their snow is switched, since an autosave calls no handler that could mark the scene in time.
"""

import bpy

from .callbacks import FORMAT_VERSION

_MARK = "snow_curvature_format"
_AS_IN_FORMAT_1 = {
    "sheen": 0.0,
    "sun_form": 0.0,
    "haze": False,
    "object_light": False,
    "near_shadows": False,
    "glitter_distance": 1e9,
    "horizon": False,
    "landscape": False,
    "ground": False,
}
_seen_without_snow: set[int] = set()  # so what they gain later, such as an appended object, joins a scene of today


def mark_scene(scene: bpy.types.Scene) -> None:
    scene[_MARK] = FORMAT_VERSION


def may_be_old(scene: bpy.types.Scene) -> bool:
    """It changes none of Blender's data."""
    if _MARK in scene or scene.session_uid in _seen_without_snow:
        return False
    if not (snow := _snow_in(scene)):
        _seen_without_snow.add(scene.session_uid)
    return bool(snow)


def migrate_if_unmarked(scene: bpy.types.Scene) -> None:
    """Cheap enough for any moment at which the scene may be changed."""
    if _MARK not in scene:
        migrate()


def migrate() -> None:
    """All scenes at once, since they may share their snow. A linked one stays migrated until it is loaded again."""
    snowy = list(filter(_is_snowy, bpy.data.objects))
    old = {item for item in snowy if item.snow_curvature.format_version < FORMAT_VERSION}
    to_mark = {item for item in old if not item.library}
    for scene in bpy.data.scenes if to_mark else ():
        if _MARK in scene:
            old -= to_mark.intersection(_snow_in(scene))
    for scene in [scene for scene in bpy.data.scenes if _MARK not in scene]:
        if not (snow := snowy and _snow_in(scene)):
            _seen_without_snow.add(scene.session_uid)
            continue
        mark_scene(scene)
        if scene.session_uid not in _seen_without_snow and not old.isdisjoint(snow):
            _keep_old_look(scene.snow_curvature)
    for item in to_mark:
        item.snow_curvature.format_version = FORMAT_VERSION


def _is_snowy(item: bpy.types.Object) -> bool:
    """Its switch has been used. Whether that is on may depend on the frame."""
    return item.is_property_set("snow_curvature") and item.snow_curvature.is_property_set("show")


def _keep_old_look(settings: bpy.types.PropertyGroup) -> None:
    for name, value in _AS_IN_FORMAT_1.items():
        if not settings.is_property_set(name):
            setattr(settings, name, value)


def _snow_in(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """Also in its background scenes and collection instances."""
    found, waiting = set(), set(scene.objects)
    while scene := scene.background_set:
        waiting.update(scene.objects)
    while waiting:
        found |= waiting
        instanced = {item.instance_collection for item in waiting if item.instance_type == "COLLECTION"}
        waiting = {member for collection in filter(None, instanced) for member in collection.all_objects} - found
    return list(filter(_is_snowy, found))
