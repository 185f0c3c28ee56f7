"""Scenes of format 1 keep their look. Left untouched, the settings of newer effects would switch them on."""

import bpy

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


def mark_format() -> None:
    """Before saving."""
    for scene in _unmarked_snow_scenes():
        scene[_FORMAT] = _VERSION


def migrate() -> None:
    """After loading."""
    for scene in _unmarked_snow_scenes():
        for name, value in _AS_IN_FORMAT_1.items():
            if not scene.snow_curvature.is_property_set(name):
                setattr(scene.snow_curvature, name, value)
        scene[_FORMAT] = _VERSION
