"""Which scene's panel a material, a lamp or a world follows. Loads no NumPy.

Both hold the same token. A pointer would drag the scene along when the material is appended or exported.
"""

import secrets

import bpy

from ..data.animation import animated_paths
from ..material.marks import is_snow_material, materials_of
from ..rollback import assign_custom

OWNER, WRITTEN, SET_UP = "snow_curvature_owner", "snow_curvature_written", "snow_curvature_render"
DRESSED = "snow_curvature_dressed"  # on an object that has its material from Set Up Render
BACKDROP = "snow_curvature_backdrop"  # on the ground that it has put under an object


def claim(scene: bpy.types.Scene, data: bpy.types.ID) -> None:
    assign_custom(data, OWNER, token_of(scene))


def token_of(scene: bpy.types.Scene) -> str:
    _part_from_twins(scene)
    if OWNER not in scene:
        assign_custom(scene, OWNER, secrets.token_hex(8))
    return scene[OWNER]


def is_owned(scene: bpy.types.Scene, data: bpy.types.ID) -> bool:
    return OWNER in scene and data.get(OWNER) == scene[OWNER] and not data.library


def followers(scene: bpy.types.Scene) -> list[bpy.types.ID]:
    if OWNER not in scene or scene.library:
        return []
    _part_from_twins(scene)
    return [data for data in _candidates(scene) if is_owned(scene, data)]


def is_animated(scene: bpy.types.Scene) -> bool:
    lamp = scene.snow_curvature.sun_object
    has_keys = any(path.startswith("snow_curvature.") for path in animated_paths(scene))
    return has_keys or bool(lamp and (lamp.animation_data or lamp.parent or lamp.constraints))


def unclaimed_materials() -> list[tuple[bpy.types.Scene, bpy.types.Material]]:
    """In a file of format 1 nothing has an owner: each material that was made there goes to the first scene with it."""
    old = {
        item
        for item in bpy.data.materials
        if is_snow_material(item) and OWNER not in item and not item.library_weak_reference
    }
    scenes = [bpy.context.scene, *bpy.data.scenes] if old else []
    first = {
        item: scene for scene in reversed(scenes) if not scene.library for item in materials_of(scene) if item in old
    }
    return [(scene, material) for material, scene in first.items()]


def _candidates(scene: bpy.types.Scene) -> list[bpy.types.ID]:
    made = scene.get(SET_UP, {})
    sun, ground = made.get("sun"), made.get("ground")
    parts = (made.get("world"), sun, sun and sun.data, ground and ground.active_material)
    return [*materials_of(scene), *filter(None, parts)]


def _part_from_twins(scene: bpy.types.Scene) -> None:
    """A copy of a scene has its token too. It gets a new one, and keeps what the original does not use."""
    token = scene.get(OWNER)
    twins = sorted(
        (other for other in bpy.data.scenes if token and other.get(OWNER) == token and not other.library),
        key=lambda other: other.session_uid,
    )
    for copy in twins[1:]:
        copy[OWNER] = secrets.token_hex(8)
        for data in set(_candidates(copy)) - set(_candidates(twins[0])):
            if data.get(OWNER) == token and not data.library:
                data[OWNER] = copy[OWNER]
        for item in set(copy.objects) - set(twins[0].objects):
            if item.get(DRESSED) == token and not item.library:
                item[DRESSED] = copy[OWNER]
