"""Animated settings as keyframes on what follows the panel; without the add-on, nothing else would move them."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import bpy
import numpy as np

from ..data.animation import keeping_unkeyed_changes, keyed_curves
from ..modifier.marks import find_modifier
from ..render.owners import is_animated
from ..rollback import assign, on_success
from .targets import SyncedValue, SyncTargets, rewrite

_COPIED = "snow_curvature_keys"  # on an action of ours: a checksum of its keys


def has_users_animation(data: bpy.types.ID) -> bool:
    holder = _holder(data)
    if holder != data and data.animation_data:
        return True
    if not (animation := holder.animation_data):
        return False
    action = animation.action
    return bool(animation.drivers or animation.nla_tracks or (action and action.get(_COPIED) != _checksum(holder)))


def copy_animation(context: bpy.types.Context, following: list[bpy.types.ID]) -> None:
    """In place of earlier copies. What the user has animated is left alone."""
    following = [data for data in following if not has_users_animation(data)]
    targets_by_frame = _targets_by_frame(context) if following and is_animated(context.scene) else {}
    now = SyncTargets(context.evaluated_depsgraph_get())
    for data in following:
        holder = _holder(data)
        if action := holder.animation_data and holder.animation_data.action:
            stale = {curve.data_path for curve in keyed_curves(holder)}
            assign(holder.animation_data, "action", None)
            on_success(_discard, action)
            rewrite(data, [slot for slot in now.slots(data) if slot.holder.path_from_id(slot.name) in stale])
        for track in zip(*(list(targets.slots(data)) for targets in targets_by_frame.values()), strict=True):
            _insert_keys(dict(zip(targets_by_frame, track, strict=True)))
        if action := holder.animation_data and holder.animation_data.action:
            action[_COPIED] = _checksum(holder)


def _holder(data: bpy.types.ID) -> bpy.types.ID:
    return data.node_tree if isinstance(data, bpy.types.Material | bpy.types.World) else data


def _checksum(holder: bpy.types.ID) -> str:
    curves = keyed_curves(holder)
    return f"{len(curves)} {sum(key.co.x + key.co.y for curve in curves for key in curve.keyframe_points):.9g}"


def _discard(action: bpy.types.Action) -> None:
    if not action.users:
        bpy.data.actions.remove(action)


def _targets_by_frame(context: bpy.types.Context) -> dict[int, SyncTargets]:
    scene, targets_by_frame = context.scene, {}
    current = scene.frame_current
    with keeping_unkeyed_changes(), _without_measuring(scene):
        try:
            for frame in range(scene.frame_start, scene.frame_end + 1):
                scene.frame_set(frame)
                targets_by_frame[frame] = SyncTargets(context.evaluated_depsgraph_get())
        finally:
            scene.frame_set(current)
    return targets_by_frame


@contextmanager
def _without_measuring(scene: bpy.types.Scene) -> Iterator[None]:
    """The Curvature modifiers would run on every frame."""
    running = [one for item in scene.objects if not item.library and (one := find_modifier(item)) and one.show_viewport]
    try:
        for modifier in running:
            modifier.show_viewport = False
        yield
    finally:
        for modifier in running:
            modifier.show_viewport = True


def _insert_keys(track: dict[int, SyncedValue]) -> None:
    if not all(np.array_equal(one.value, other.value) for one, other in pairwise(track.values())):
        for frame, slot in track.items():
            setattr(slot.holder, slot.name, slot.value)
            slot.holder.keyframe_insert(slot.name, frame=frame)
