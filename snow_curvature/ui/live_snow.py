"""Handlers for fallen snow: it hides with its objects, is checked after each edit, and may update itself."""

import time
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..geometry.icicles.options import ICICLES
from ..geometry.steps import Progress, Steps
from ..scene.callbacks import redraw_viewports, snowfall_listeners
from ..scene.icicles.objects import all_icicles, chosen_icicles, icicle_settings
from ..scene.nodes.season import has_season
from ..scene.rollback import all_or_nothing, is_recording
from ..scene.snowfall.pieces import Objects, Pieces, anchor_of, chosen_sources, is_addition, is_fallen_snow
from ..scene.snowfall.settings import settings_of
from ..scene.snowfall.track_makers import has_tracks
from ..scene.snowfall.visibility import hide_with_carriers
from ..scene.sync.season import sync_season, unpark
from .handlers import running_viewport
from .undo import push_undo

_REST_SECONDS = 0.5  # how long the scene must stay as it is before its snow is checked
_SLICE_SECONDS = 0.05
# The modal operators to wait for. Not all, since other add-ons keep some running all the time.
_EDITING = ("TRANSFORM_OT", "OBJECT_OT", "SNOW_CURVATURE_OT", "GIZMOGROUP_OT", "VIEW3D_OT")


class _State:
    pieces: dict[int, Objects] = {}  # by the scene's session_uid; listed again when objects come or go
    outdated: list[tuple[str, str]] = []  # the names of the snow that is out of date, each with the reason
    problem = ""
    is_edited = False  # since the last check; otherwise only an object's visibility may have changed
    seen: object = None  # what else that check depended on
    may_update = True  # not right after an undo, or the user could never go back past the update
    job: Steps[None] | None = None
    progress: Progress | None = None
    is_working = False  # so that the updates are our own


def status() -> tuple[list[tuple[str, str]], Progress | None, str]:
    """The snow that is out of date, the progress of an automatic update, and why the last one failed."""
    return _State.outdated, _State.progress, _State.problem


def reasons() -> list[str]:
    """Why snow is out of date, as sentences, each once."""
    return list(dict.fromkeys(reason[:1].upper() + reason[1:] for _, reason in _State.outdated))


def snow_changed() -> None:
    """Have the snow checked once the scene has come to rest."""
    _State.is_edited, _State.outdated = True, []
    _State.pieces.clear()
    _schedule()


def _schedule() -> None:
    if _State.is_edited:
        _cancel()
    if not (bpy.app.background or _State.job):
        _stop_timer()
        bpy.app.timers.register(_between_events, first_interval=_REST_SECONDS)


def _cancel() -> None:
    _State.job = _State.progress = None


def _stop_timer() -> None:
    if bpy.app.timers.is_registered(_between_events):
        bpy.app.timers.unregister(_between_events)


def _follow_season(depsgraph: bpy.types.Depsgraph) -> None:
    # Blender evaluates what a handler tags in a second pass, of which it tells no handler.
    if sync_season(depsgraph, may_park=not bpy.app.background) and (viewports := running_viewport()):
        viewports.note_anything()


@persistent
def _scene_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode != "VIEWPORT" or _State.is_working:
        return
    _follow_season(depsgraph)
    has_new_objects = depsgraph.id_type_updated("COLLECTION")
    if has_new_objects or scene.session_uid not in _State.pieces:
        _State.pieces[scene.session_uid] = Pieces(scene).all + all_icicles(scene)
    if not (pieces := _State.pieces[scene.session_uid]) and not (has_season(scene) or has_tracks(scene)):
        return
    try:
        hide_with_carriers(pieces, scene, depsgraph.view_layer)
    except ReferenceError:  # a script has removed a piece
        _State.pieces.clear()
    updates = depsgraph.updates if depsgraph.id_type_updated("OBJECT") else ()
    objects = (one.id.original for one in updates if one.is_updated_geometry or one.is_updated_transform)
    users = (one for one in objects if one.id_type == "OBJECT" and not (is_fallen_snow(one) or is_addition(one)))
    _State.is_edited |= has_new_objects or any(users)
    _schedule()


@persistent
def _frame_changed(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode == "VIEWPORT":
        _follow_season(depsgraph)
        if _State.job:  # it has read another frame
            snow_changed()


def _between_events() -> float | None:
    """Check the snow, or go on with its update for a moment. It waits while the user is in the middle of something."""
    window = next(iter(bpy.context.window_manager.windows), None)
    if window is None:
        return None
    with bpy.context.temp_override(window=window):
        context = bpy.context
        is_busy = any(one.bl_idname.startswith(_EDITING) for one in window.modal_operators)
        if is_busy or window.screen.is_animation_playing or bpy.app.is_job_running("RENDER"):
            return _REST_SECONDS
        if context.mode != "OBJECT":  # leaving the mode is an update
            _cancel()
            return None
        _State.is_working = True
        try:
            _State.job = _State.job or _checking(context)
            _advance(_State.job)
            context.view_layer.update()
        finally:
            _State.is_working = False
        redraw_viewports(context, "UI")
    return 0.01 if _State.job else None


def _advance(job: Steps[None]) -> None:
    deadline = time.perf_counter() + _SLICE_SECONDS
    try:
        while time.perf_counter() < deadline:
            _State.progress = next(job)
    except (StopIteration, ValueError, RuntimeError, MemoryError, ReferenceError) as end:
        _State.problem = "" if isinstance(end, StopIteration) else str(end) or "Out of memory"
        _cancel()


def _checking(context: bpy.types.Context) -> Steps[None]:
    from ..scene.snowfall.gathering import forget_weights
    from ..scene.snowfall.snow_scene import SnowScene
    from ..scene.snowfall.updating import apply_update, updated
    from ..scene.upkeep import apply_renewals, outdated, renewed_additions

    settings, objects = context.scene.snow_curvature, context.evaluated_depsgraph_get().objects
    directions = settings.wind_from, settings.cover_noon_direction
    frames = context.scene.frame_start, context.scene.frame_end
    seen = (context.scene.session_uid, directions, frames, [item.session_uid for item in objects])
    if seen == _State.seen and not _State.is_edited:
        return
    may_update, _State.may_update = _State.may_update, True
    _State.is_edited, _State.seen = False, seen
    forget_weights()
    scene = SnowScene(context)
    _State.outdated = outdated(scene)
    if _State.outdated and settings.auto_update and may_update:
        update = yield from updated(scene, None, replaces_sculpted=False)
        renewals = yield from renewed_additions(scene, update.snowfalls)
        if update.snowfalls or renewals:
            with all_or_nothing():
                apply_update(scene, update)
                apply_renewals(renewals)
            _State.pieces.clear()
            _State.outdated = outdated(SnowScene(context))
            push_undo("Update Snow")


def _setting_changed(settings: Any, context: bpy.types.Context, name: str) -> None:
    """In the sidebar, a setting changes for all the selected snow, or all the selected icicles."""
    if _State.is_working:
        return
    is_in_sidebar = context.region and context.region.type == "UI" and context.area.type == "VIEW_3D"
    if is_in_sidebar and not is_recording():
        _State.is_working = True
        try:
            if name:
                _share(settings, _selected_settings(context, settings.id_data), [name])
            elif settings in (chosen := [icicle_settings(one) for one in chosen_icicles(context)]):
                _share(settings, set(chosen), [setting.name for setting in ICICLES])
        finally:
            _State.is_working = False
    _State.is_edited = True
    _schedule()


def _share(settings: Any, others: set[Any], names: list[str]) -> None:
    for other in others - {settings}:
        for name in names:
            setattr(other, name, getattr(settings, name))


def _selected_settings(context: bpy.types.Context, holder: bpy.types.Object) -> set[Any]:
    """The settings of the selected objects, or of all without a selection, and of all that their snow also lies on."""
    pieces = Pieces(context.scene)
    everything = (item for item in context.scene.objects if not is_fallen_snow(item))
    objects = {holder, *(chosen_sources(context) if context.selected_objects else everything)}
    for piece in pieces.live:
        if piece == holder or anchor_of(piece) in objects:
            objects.update(pieces.carriers_of(piece))
    return {settings for item in objects if (settings := settings_of(item, pieces))}


@persistent
def _before_undoing(*_arguments: Any) -> None:
    """References to Blender's data die with an undo, and with the file."""
    _cancel()
    _State.pieces.clear()


@persistent
def _undone(*_arguments: Any) -> None:
    _State.may_update = False
    snow_changed()


@persistent
def _file_loaded(*_arguments: Any) -> None:
    """Opening a file changes nothing in it."""
    _State.problem, _State.seen = "", None
    _State.may_update, _State.outdated = False, []
    if any(has_season(scene) or has_tracks(scene) for scene in bpy.data.scenes):
        snow_changed()


@persistent
def _before_saving(*_arguments: Any) -> None:
    unpark()


HANDLERS = (
    ("depsgraph_update_post", _scene_changed),
    ("frame_change_post", _frame_changed),
    *((name, _before_undoing) for name in ("undo_pre", "redo_pre", "load_pre")),
    *((name, _undone) for name in ("undo_post", "redo_post")),
    ("load_post", _file_loaded),
    ("save_pre", _before_saving),
)


def register() -> None:
    snowfall_listeners.append(_setting_changed)


def unregister() -> None:
    snowfall_listeners.remove(_setting_changed)
    _before_undoing()
    _stop_timer()
    if hasattr(bpy.data, "node_groups") and not bpy.app.background:
        unpark()
