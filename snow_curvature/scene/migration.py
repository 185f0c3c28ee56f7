"""Scenes of format 1 keep their look. Left untouched, the settings of newer effects would switch them on."""

import bpy

from .rollback import assign_custom
from .settings import shows_snow

_FORMAT, _VERSION = "snow_curvature_format", 2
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


def _unmarked_snow_scenes() -> list[bpy.types.Scene]:
    scenes = (scene for scene in bpy.data.scenes if _FORMAT not in scene and not scene.library)
    return [scene for scene in scenes if any(map(shows_snow, scene.objects))]


def mark_scene(scene: bpy.types.Scene) -> None:
    """As soon as it gets snow, since an autosave calls no handler."""
    if _FORMAT not in scene and not scene.library:
        assign_custom(scene, _FORMAT, _VERSION)


def mark_snow_scenes() -> None:
    """Also those whose snow came from another file or scene."""
    for scene in _unmarked_snow_scenes():
        mark_scene(scene)


def migrate() -> None:
    for scene in _unmarked_snow_scenes():
        for name, value in _AS_IN_FORMAT_1.items():
            if not scene.snow_curvature.is_property_set(name):
                setattr(scene.snow_curvature, name, value)
        mark_scene(scene)
