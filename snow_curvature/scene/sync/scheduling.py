"""When a scene's followers are brought in step with its panel. An update that changes nothing must cost little."""

from dataclasses import dataclass

import bpy

from ..ownership.scenes import followers
from .animated import animation_signature
from .keyframes import sync_keyframes
from .targets import SyncTargets
from .writing import sync_feature_size, sync_values


@dataclass
class _Synced:
    """What a scene's followers were last brought in step with."""

    values: object = None
    feature_size: object = None
    animation: object = "unknown"
    frame: float | None = None
    has_stale_keys: bool = False
    is_restored: bool = False  # by undo, whose updates are no edits


_scenes: dict[int, _Synced] = {}  # by the scene's session_uid


def forget_scenes() -> None:
    """Forget what was synced, since after an undo or a load the followers may hold anything."""
    _scenes.clear()


def assume_in_step(scene: bpy.types.Scene) -> None:
    """Take the scene's keyframes for current until its next edit. Its values are compared again."""
    _scenes.clear()
    _scenes[scene.session_uid] = _Synced(animation=animation_signature(scene), is_restored=True)


def has_stale_keys(scene: bpy.types.Scene) -> bool:
    return scene.session_uid in _scenes and _scenes[scene.session_uid].has_stale_keys


def sync_scene(depsgraph: bpy.types.Depsgraph, is_forced: bool = False) -> None:
    """Write the values of the current frame, and note whether the followers' keyframes are out of date.

    `is_forced` is for a change that the panel's values do not show, such as a lamp's animation.
    """
    scene = depsgraph.scene
    if not scene.snow_curvature.follow_panel:
        _scenes.pop(scene.session_uid, None)
        return
    last, targets = _scenes.setdefault(scene.session_uid, _Synced()), SyncTargets(depsgraph)
    values, animation, look = targets.signature, animation_signature(scene), targets.look
    is_edit = is_forced or (values != last.values and scene.frame_float == last.frame)
    last.has_stale_keys |= animation != last.animation or (is_edit and animation is not None and not last.is_restored)
    last.is_restored = False
    last.animation, last.frame = animation, scene.frame_float
    if values == last.values and not (is_forced or depsgraph.id_type_updated("COLLECTION")):  # as by deleting a lamp
        return
    last.values, following = values, followers(scene)
    sync_values(scene, following, targets)
    if (feature_size := (look.auto_scale, look.feature_size)) != last.feature_size:
        last.feature_size = feature_size
        sync_feature_size(scene, following, look)


def renew_stale_keys(depsgraph: bpy.types.Depsgraph) -> None:
    if has_stale_keys(scene := depsgraph.scene):
        _scenes[scene.session_uid].has_stale_keys = False
        sync_keyframes(scene, followers(scene), SyncTargets(depsgraph))


def sync_now(depsgraph: bpy.types.Depsgraph) -> None:
    """Write values and keyframes at once, as an operator must after it has made new followers."""
    sync_scene(depsgraph, is_forced=True)
    renew_stale_keys(depsgraph)
