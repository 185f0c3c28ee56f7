"""The handlers that keep materials, the lamp and the world in step with the panel. None writes during a render."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..scene.flakes.objects import follow_camera, follow_scene
from ..scene.ownership.identity import uid_of
from ..scene.ownership.records import Role, has_role
from ..scene.sync.animated import is_animated, is_driven
from .undo import push_undo

_REST_SECONDS = 0.3  # how long the panel must stay as it is before the followers get new keyframes


class _State:
    is_used = False  # the lower layers, and NumPy with them, are loaded
    is_syncing = False
    camera: int | None = None  # the session_uid of the camera that flakes last followed
    seen: object = None  # the scene that flakes last followed, and its number of objects


def _sync(depsgraph: bpy.types.Depsgraph, is_forced: bool = False, is_urgent: bool = False) -> None:
    # A render calls from its own thread, with a depsgraph of its own.
    if depsgraph.mode != "VIEWPORT" or _State.is_syncing or not uid_of(depsgraph.scene) or depsgraph.scene.library:
        return
    from ..scene.sync.scheduling import has_stale_keys, renew_stale_keys, sync_scene

    _State.is_used = _State.is_syncing = True
    try:
        sync_scene(depsgraph, is_forced)
        if is_urgent or bpy.app.background:
            renew_stale_keys(depsgraph)
        elif has_stale_keys(depsgraph.scene):
            _stop_timer()
            bpy.app.timers.register(_after_a_rest, first_interval=_REST_SECONDS)
    finally:
        _State.is_syncing = False


def _after_a_rest() -> float | None:
    if bpy.app.is_job_running("RENDER"):
        return _REST_SECONDS
    actions = set(bpy.data.actions)
    _sync_all()
    if set(bpy.data.actions) != actions:  # undo can crash on data-blocks that came or went outside its steps
        push_undo("Key the Snow's Light")
    return None


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(_after_a_rest):
        bpy.app.timers.unregister(_after_a_rest)


@persistent
def _before_saving(*_arguments: Any) -> None:
    _sync_all(is_forced=True)


def _sync_all(is_forced: bool = False) -> None:
    for scene in bpy.data.scenes[:]:
        depsgraphs = (layer.depsgraph for layer in scene.view_layers) if uid_of(scene) else ()
        if depsgraph := next((one for one in depsgraphs if one and one.scene_eval), None):
            _sync(depsgraph, is_forced=is_forced, is_urgent=True)


@persistent
def _scene_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if not uid_of(scene):
        return
    updated = depsgraph.id_type_updated
    objects = (update.id for update in depsgraph.updates if update.id.id_type == "OBJECT") if updated("OBJECT") else ()
    # Our own sun moves only because the panel has changed.
    has_lamp_changed = any(item.type == "LIGHT" and not has_role(item.original, Role.SUN) for item in objects)
    has_source_changed = updated("ACTION") and is_driven(scene)
    if has_lamp_changed or any(map(updated, ("SCENE", "CAMERA", "ACTION", "COLLECTION"))):
        _sync(depsgraph, is_forced=has_lamp_changed or updated("CAMERA") or has_source_changed)


@persistent
def _flakes_follow(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """Objects that come, go or hide change what shelters from flakes. Those that only move need nothing."""
    if depsgraph.mode == "VIEWPORT" and any(map(depsgraph.id_type_updated, ("SCENE", "COLLECTION"))):
        seen = (scene.session_uid, len(depsgraph.objects))
        follow_scene(depsgraph, with_shelter=depsgraph.id_type_updated("COLLECTION") or seen != _State.seen)
        _State.seen, camera = seen, scene.camera and scene.camera.session_uid
        if camera != _State.camera:  # a marker switches it only after Blender has evaluated the frame
            _State.camera = camera
            follow_camera(scene)


@persistent
def _frame_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode == "VIEWPORT" and is_animated(scene):
        _sync(depsgraph)


@persistent
def _before_rendering(scene: bpy.types.Scene, *_arguments: Any) -> None:
    """A script may have changed the panel just before `blender -b ... -a` renders. With no window, this is safe."""
    if bpy.app.background and uid_of(scene) and is_animated(scene):
        scene.view_layers[0].update()
        _sync(scene.view_layers[0].depsgraph, is_forced=True)


@persistent
def _data_replaced(*_arguments: Any) -> None:
    if _State.is_used:
        from ..scene.sync.scheduling import forget_scenes

        forget_scenes()


@persistent
def _undone(scene: bpy.types.Scene, *_arguments: Any) -> None:
    """The keys stay as undo left them. Renewing them would push a step, past which the user could never go back."""
    _stop_timer()
    if _State.is_used and uid_of(scene) and not bpy.app.background:
        from ..scene.sync.scheduling import assume_in_step

        assume_in_step(scene)
    else:
        _data_replaced()


HANDLERS = (
    ("depsgraph_update_post", _scene_changed),
    ("depsgraph_update_post", _flakes_follow),
    ("frame_change_post", _frame_changed),
    ("render_init", _before_rendering),
    ("save_pre", _before_saving),
    ("undo_post", _undone),
    ("redo_post", _undone),
    ("load_post", _data_replaced),
)


def register() -> None:
    _data_replaced()


def unregister() -> None:
    _stop_timer()
