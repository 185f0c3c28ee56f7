"""Animated settings as keyframes on the followers.

A render then needs no handler, which could crash Blender by writing from the render's thread, and not even the add-on.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import numpy as np

from ...geometry.arrays import Array
from ..data.animation import animated_holder, curve_checksums, curve_lists, keyed_curves, share_animation
from ..data.scratch import scratch_scene, suspended_handlers
from ..ownership.baseline import Aspect, amend_baseline, baseline_of
from ..ownership.records import update_record
from ..ownership.scenes import set_up_of
from ..rollback import on_success, unrecorded
from ..settings import copy_settings
from .animated import SETTINGS_PATH, is_animated
from .suns import main_sun
from .targets import SyncedValue, SyncTargets
from .writing import following_values, write_values

_RENDER_SETTINGS = ("resolution_x", "resolution_y", "resolution_percentage", "fps", "frame_map_old", "frame_map_new")
_SET_UP_FIELDS = ("is_set_up", "sun", "camera", "ground", "metered_normal")
Tracks = dict[str, Array]  # by a synced value's key: its values as [frame, component]


def sync_keyframes(scene: bpy.types.Scene, following: list[bpy.types.ID], now: SyncTargets) -> None:
    """Key the followers' values that change over the frames, and drop such keys from those that no longer do."""
    frames = _frames_of(scene) if following and is_animated(scene) else range(0)
    tracks = _sampled(scene, following, frames) if frames else {}
    for data in following:
        on_success(_write_tracks, data, following_values(data, now), frames, tracks.get(data, {}))


def _frames_of(scene: bpy.types.Scene) -> range:
    """Return the scene's frames, and those up to the settings' first and last keys."""
    curves = (curve for curve in keyed_curves(scene) if curve.data_path.startswith(SETTINGS_PATH))
    ends = [scene.frame_start, scene.frame_end, *(end for curve in curves for end in curve.range())]
    return range(math.floor(min(ends)), math.ceil(max(ends)) + 1)


def _sampled(scene: bpy.types.Scene, following: list[bpy.types.ID], frames: range) -> dict[bpy.types.ID, Tracks]:
    """Return, for each follower, the values that are not the same at all frames."""
    rows: dict[tuple[bpy.types.ID, str], list[object]] = {}
    cuts = sorted((marker for marker in scene.timeline_markers if marker.camera), key=lambda marker: marker.frame)
    with _without_its_objects(scene, [marker.camera for marker in cuts]) as light_scene:
        for frame in frames:
            if cuts:
                light_scene.camera = next((cut for cut in reversed(cuts) if cut.frame <= frame), cuts[0]).camera
            light_scene.frame_set(frame)
            targets = SyncTargets(light_scene.view_layers[0].depsgraph, is_active=False)
            for data in following:
                for synced in targets.values_for(data):
                    rows.setdefault((data, synced.key), []).append(synced.value)
    tracks: dict[bpy.types.ID, Tracks] = {}
    for (data, key), values in rows.items():
        track = np.array(values, np.float32).reshape(len(values), -1)
        if len(track) == len(frames) and (track != track[0]).any():
            tracks.setdefault(data, {})[key] = track
    return tracks


@contextmanager
def _without_its_objects(scene: bpy.types.Scene, cameras: list[bpy.types.Object]) -> Iterator[bpy.types.Scene]:
    """Yield a scene with this one's settings and animation, and only the objects that the light depends on.

    Playing it is quick, and disturbs no unkeyed pose. It is no `scene.copy()`, which miscounts users on Blender 4.2.
    """
    made = set_up_of(scene)
    needed = {scene.snow_curvature.sun_object, scene.camera, main_sun(scene), made and made.ground, *cameras}
    with unrecorded(), scratch_scene() as scratch, suspended_handlers("frame_change_"):
        twin = scratch.scene
        for item in filter(None, needed):
            twin.collection.objects.link(item)
        copy_settings(scene, twin)
        twin.camera, twin.world = scene.camera, scene.world
        for name in ("sun_object", "use_lamp_light"):
            setattr(twin.snow_curvature, name, getattr(scene.snow_curvature, name))
        for name in _RENDER_SETTINGS:
            setattr(twin.render, name, getattr(scene.render, name))
        if made:
            update_record(twin, **{name: getattr(made, name) for name in _SET_UP_FIELDS})
        share_animation(scene, twin)
        yield twin


def _write_tracks(data: bpy.types.ID, values: list[SyncedValue], frames: range, tracks: Tracks) -> None:
    holder = animated_holder(data)
    keyed = curve_checksums(holder)
    changed = [
        synced
        for synced in values
        if (synced.key in tracks or (keyed and synced.path in keyed))
        and not _has_track(holder, synced.path, frames, tracks.get(synced.key))
    ]
    if not changed:
        return
    _give_own_action(holder)
    for synced in changed:
        for curves in curve_lists(holder):
            for curve in [curve for curve in curves if curve.data_path == synced.path]:
                curves.remove(curve)
        if synced.key in tracks:
            _insert_track(holder, synced, frames, tracks[synced.key])
    if not keyed_curves(holder):
        action, holder.animation_data.action = holder.animation_data.action, None
        bpy.data.actions.remove(action)
    paths, keyed = {synced.path for synced in changed}, curve_checksums(holder)
    noted = {path: value for path, value in baseline_of(data).get(Aspect.KEYS, {}).items() if path not in paths}
    amend_baseline(data, {Aspect.KEYS: noted | {path: keyed[path] for path in paths & keyed.keys()}})
    write_values(data, changed)


def _keys(frames: range, values: Array) -> Array:
    return np.column_stack([frames, values]).astype(np.float32).ravel()


def _has_track(holder: bpy.types.ID, path: str, frames: range, track: Array | None) -> bool:
    curves = [curve for curve in keyed_curves(holder) if curve.data_path == path]
    if track is None or len(curves) != track.shape[1]:
        return False
    for curve in curves:
        present = np.empty(2 * len(curve.keyframe_points), np.float32)
        curve.keyframe_points.foreach_get("co", present)
        if not np.array_equal(present, _keys(frames, track[:, curve.array_index])):
            return False
    return True


def _give_own_action(holder: bpy.types.ID) -> None:
    """Give the holder an action that nothing else uses.

    A duplicate shares its original's action, and since Blender 4.4 a lamp would share its object's.
    """
    animation = holder.animation_data or holder.animation_data_create()
    if animation.action is None:
        animation.action = bpy.data.actions.new("Snow Curvature")
    elif animation.action.users > 1 or animation.action.library:
        animation.action = animation.action.copy()


def _insert_track(holder: bpy.types.ID, synced: SyncedValue, frames: range, track: Array) -> None:
    synced.holder.keyframe_insert(synced.name, frame=frames[0])  # which makes the curves, in any Blender's layout
    for curve in keyed_curves(holder):
        if curve.data_path == synced.path:
            curve.keyframe_points.add(len(frames) - len(curve.keyframe_points))
            curve.keyframe_points.foreach_set("co", _keys(frames, track[:, curve.array_index]))
            curve.update()
