"""Which scene's panel a material, a lamp or a world follows.

A follower holds its scene's uid. A pointer would drag the scene along when the material is appended or exported.
"""

from typing import Any

import bpy

from ..callbacks import is_sun
from .identity import by_uid, give_uid, uid_of
from .materials import is_snow_material, snow_materials_in
from .records import Role, has_role, record_of, recorded, update_record


def set_up_of(scene: bpy.types.Scene) -> Any:
    """The scene's record if Set Up Render has been used on it, else None."""
    return record if (record := record_of(scene)) and record.is_set_up else None


def lamp_to_match(settings: Any) -> bpy.types.Object | None:
    """The Sun lamp that gives the sun its color and strength, if any. Our own has them from the panel."""
    lamp = settings.sun_object
    return (
        lamp if settings.use_lamp_light and lamp and is_sun(settings, lamp) and not has_role(lamp, Role.SUN) else None
    )


def claim(scene: bpy.types.Scene, data: bpy.types.ID) -> None:
    """Hand the data-block to this scene."""
    _separate_from_twins(scene)
    if not uid_of(scene):
        give_uid(scene)
    update_record(data, scene_uid=uid_of(scene))


def belongs_to(scene: bpy.types.Scene, data: bpy.types.ID) -> bool:
    return bool(uid_of(scene)) and recorded(data, "scene_uid") == uid_of(scene) and not data.library


def followers(scene: bpy.types.Scene, may_write: bool = True) -> list[bpy.types.ID]:
    """The local data-blocks whose values follow this scene's panel. While Blender draws, `may_write` must be False."""
    if not uid_of(scene) or scene.library:
        return []
    if may_write:
        _separate_from_twins(scene)
    candidates = (*filter(is_snow_material, bpy.data.materials), *_set_up_parts(scene))
    return [data for data in candidates if belongs_to(scene, data)]


def overridden_objects(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The objects that have their snow material from this scene's Set Up Render."""
    _separate_from_twins(scene)
    return [item for item in bpy.data.objects if belongs_to(scene, item) and not has_role(item, Role.SUN)]


def _set_up_parts(scene: bpy.types.Scene) -> list[bpy.types.ID]:
    if not (made := set_up_of(scene)):
        return []
    parts = (made.world, made.sun, made.sun and made.sun.data, made.ground and made.ground.active_material)
    return list(filter(None, parts))


def _separate_from_twins(scene: bpy.types.Scene) -> None:
    """Give each copy of the scene a uid of its own, and hand it the followers that the original does not use."""
    uid = uid_of(scene)
    twins = by_uid(other for other in bpy.data.scenes if not other.library).get(uid, [])
    for copy in twins[1:]:
        give_uid(copy)
        for data in _contents(copy) - _contents(twins[0]):
            if recorded(data, "scene_uid") == uid and not data.library:
                update_record(data, scene_uid=uid_of(copy))


def _contents(scene: bpy.types.Scene) -> set[bpy.types.ID]:
    return {*scene.objects, *snow_materials_in(scene), *_set_up_parts(scene)}
