"""Whether an object's snow material shows the thin cover that the panel describes. Loads no NumPy."""

import math

import bpy

from ...lighting.settings.thin_cover import STORED_NAMES
from ..ownership.materials import snow_materials_on
from ..ownership.records import recorded
from ..settings import has_thin_cover


def settings_key(scene: bpy.types.Scene) -> str:
    """Return a text that changes with any setting that a stored cover depends on."""
    settings = scene.snow_curvature
    is_own = settings.is_property_set("cover_wind_direction")
    wind = settings.cover_wind_direction if is_own else settings.wind_from + math.pi
    return _as_text(*(getattr(settings, name) for name in STORED_NAMES), math.sin(wind), math.cos(wind))


def cover_key(item: bpy.types.Object, scene: bpy.types.Scene) -> str:
    """Return the `settings_key`, followed by the object's rotation and proportions. Its size does not matter."""
    linear = item.matrix_world.to_3x3()
    size = abs(linear.determinant()) ** (1 / 3) or 1.0
    return settings_key(scene) + _as_text(*(value / size for row in linear for value in row))


def _as_text(*values: float) -> str:
    """Return the rounded values as text. Adding 0 turns −0 into 0."""
    return "".join(f"{round(value, 3) + 0:g} " for value in values)


def is_cover_switched(item: bpy.types.Object, scene: bpy.types.Scene) -> bool:
    """Whether the thin cover was switched on or off since the object got its snow material."""
    is_thin = has_thin_cover(item, scene)
    return any(recorded(material, "is_thin_cover") != is_thin for material in snow_materials_on(item))


def has_stale_cover(item: bpy.types.Object, scene: bpy.types.Scene) -> bool:
    key = recorded(item, "cover_key") or ""  # a migrated object's has only the settings
    return is_cover_switched(item, scene) or (
        has_thin_cover(item, scene) and not cover_key(item, scene).startswith(key)
    )
