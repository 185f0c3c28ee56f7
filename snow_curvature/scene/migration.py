"""Scenes of format 1 keep their look. Left untouched, the settings of newer effects would switch them on.

A scene is of format 1 if it has no mark, holds snow that has none either, and was never seen without snow. Objects are
marked as their snow is switched on, since an autosave calls no handler that could mark the scene in time.
"""

import bpy

from .callbacks import FORMAT_VERSION
from .settings import shows_snow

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
    unmarked = [scene for scene in bpy.data.scenes if _MARK not in scene]
    has_snow = unmarked and any(map(shows_snow, bpy.data.objects))
    snow = {scene: _snow_in(scene) if has_snow else [] for scene in unmarked}
    _seen_without_snow.update(scene.session_uid for scene in unmarked if not snow[scene])
    old = {item for objects in snow.values() for item in objects if item.snow_curvature.format_version < FORMAT_VERSION}
    for scene in filter(snow.get, unmarked):
        mark_scene(scene)
        if scene.session_uid not in _seen_without_snow and not old.isdisjoint(snow[scene]):
            _keep_old_look(scene.snow_curvature)
    for item in old:
        if not item.library:
            item.snow_curvature.format_version = FORMAT_VERSION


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
    return list(filter(shows_snow, found))
