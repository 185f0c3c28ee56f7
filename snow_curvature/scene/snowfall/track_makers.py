"""The objects that press tracks into snow, and so give it no shelter. Loads no NumPy."""

from collections.abc import Iterable, Iterator

import bpy

from ..ownership.records import recorded
from .pieces import Objects, is_addition, is_fallen_snow


def makes_tracks(item: bpy.types.Object) -> bool:
    return bool(recorded(item, "makes_tracks"))


def track_makers(scene: bpy.types.Scene) -> Objects:
    return list(filter(makes_tracks, scene.objects))


def has_tracks(scene: bpy.types.Scene) -> bool:
    """Return whether tracks were made in the scene. Their makers may have been deleted since."""
    return bool(recorded(scene, "tracks"))


def leaders_of(item: bpy.types.Object) -> Iterator[bpy.types.Object]:
    """Yield the object and then its parents, each followed by the armatures that deform it.

    A curve leads only itself.
    """
    leader = item
    while leader:
        if leader == item or leader.type != "CURVE":
            yield leader
        yield from (one.object for one in leader.modifiers if one.type == "ARMATURE" and one.object)
        leader = leader.parent


def maker_by_member(
    scene: bpy.types.Scene, makers: Iterable[bpy.types.Object]
) -> dict[bpy.types.Object, bpy.types.Object]:
    """For each object that presses along with one of the makers, return the nearest such maker."""
    if not (makers := set(makers)):
        return {}
    candidates = (item for item in scene.objects if not (is_fallen_snow(item) or is_addition(item)))
    found = {item: next((one for one in leaders_of(item) if one in makers), None) for item in candidates}
    return {item: maker for item, maker in found.items() if maker}
