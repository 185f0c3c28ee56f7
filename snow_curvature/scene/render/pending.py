"""What F12 lacks until Set Up Render is used, so that the panel can say so. Loads no NumPy."""

import bpy

from ..material.cover_state import has_stale_cover, is_cover_switched
from ..ownership.materials import snow_materials_on
from ..ownership.records import Role, has_role, recorded
from .material_users import material_users


def missing_from_render(scene: bpy.types.Scene) -> str:
    """Return a sentence on the first surface whose snow a render would get wrong, or an empty string."""
    for item in material_users(scene)[0]:
        if item.hide_render or has_role(item, Role.FALLEN_SNOW):
            continue
        if not snow_materials_on(item):
            return f"F12 needs this to show {item.name} as snow"
        if is_cover_switched(item, scene) and not recorded(item, "scene_uid"):  # Set Up Render swaps only its own
            return f"The mountain cover of {item.name} was switched. For F12, use Add Snow Material again"
        if has_stale_cover(item, scene):
            return f"F12 needs this again: the mountain cover of {item.name} has changed"
    return ""
