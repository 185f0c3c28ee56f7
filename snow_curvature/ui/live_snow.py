"""Handlers for fallen snow: it hides with its objects, is checked after each edit, and is refined or updated."""

import math
from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ..geometry.icicles.options import ICICLES
from ..geometry.steps import Progress, Steps
from ..scene.callbacks import redraw_viewports, snowfall_listeners
from ..scene.icicles.objects import all_icicles, chosen_icicles, icicle_settings
from ..scene.nodes.season import has_season
from ..scene.render.bounces import MORE_BOUNCES, blackens_leaves
from ..scene.rollback import is_recording
from ..scene.snowfall.awaiting import UNREFINED, awaiting
from ..scene.snowfall.pieces import Objects, Pieces, anchor_of, chosen_sources, is_addition, is_fallen_snow
from ..scene.snowfall.settings import settings_of
from ..scene.snowfall.track_makers import has_tracks
from ..scene.snowfall.visibility import hide_with_carriers
from ..scene.sync.season import sync_season, unpark
from . import later_steps
from .handlers import running_viewport
from .slices import PAUSE_SECONDS, SLICE_SECONDS, Work
from .undo import push_undo

if TYPE_CHECKING:
    from ..scene.upkeep import Change

NOT_REFINED = "The snow is not refined yet; wait for that, or click Update"
_RENDERED_TOO_SOON = "The snow was not refined yet in the last render. Render again once it is up to date"
_SAVED_TOO_SOON = "The snow was not refined yet in the saved file. Save again once it is up to date"
_REST_SECONDS = 0.5  # how long the scene must stay as it is before its snow is checked
_SOON_SECONDS = 0.05  # until the work that a click has left goes on
# The modal operators to wait for. Not all, since other add-ons keep some running all the time.
_EDITING = ("TRANSFORM_OT", "OBJECT_OT", "SNOW_CURVATURE_OT", "GIZMOGROUP_OT", "VIEW3D_OT")


class _State:
    pieces: dict[int, Objects] = {}  # by the scene's session_uid; listed again when objects come or go
    outdated: list[tuple[str, str]] = []  # the names of the snow that is out of date, each with the reason
    problem = ""
    is_edited = False  # since the last check; otherwise only an object's visibility may have changed
    seen: object = None  # what else that check depended on
    may_update = True  # not right after an undo, or the user could never go back past the update
    could_redo = False  # at the last check, which therefore left what the objects await
    rest = _REST_SECONDS  # before the next check
    job: Work | None = None
    abandoned: list[Work] = []
    moment: object = None  # that the job has read
    warnings: list[str] = []  # of the refined snow, which has no operator to report them
    too_soon = ""  # the warning that the last render or saved file has snow that was not refined
    has_warned = False  # of that
    progress: Progress | None = None
    is_later = False  # the job finishes what an earlier undo step began
    is_working = False  # so that the updates are our own


def status() -> tuple[list[tuple[str, str]], Progress | None, str]:
    """Return the snow that is out of date, the progress of an automatic update, and why the last one failed."""
    return _State.outdated, _State.progress, _State.problem


def reasons() -> list[str]:
    """Return why snow is out of date, as sentences, each once."""
    return list(dict.fromkeys(reason[:1].upper() + reason[1:] for _, reason in _State.outdated))


def warnings() -> list[str]:
    return [_State.too_soon] * bool(_State.too_soon) + _State.warnings


def finish_later() -> None:
    """Have the snow checked, and what the objects await made, as soon as the operator has returned."""
    snow_changed(_SOON_SECONDS)


def snow_changed(rest: float = _REST_SECONDS) -> None:
    """Have the snow checked once the scene has come to rest."""
    _State.is_edited, _State.warnings, _State.rest = True, [], rest
    _State.outdated = [(item.name, UNREFINED) for item in awaiting(bpy.context.scene)[:1]]
    _State.pieces.clear()
    _schedule()


def _schedule() -> None:
    if _State.is_edited:
        _cancel()
    if not (bpy.app.background or _State.job):
        _stop_timer()
        bpy.app.timers.register(_between_events, first_interval=_State.rest)


def _cancel() -> None:
    """The job is tidied up later, since a depsgraph handler must not remove data."""
    if _State.job:
        _State.abandoned.append(_State.job)
    _State.job = _State.progress = None


def _tidy() -> None:
    while _State.abandoned:
        _State.abandoned.pop().abandon()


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
def _frame_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode == "VIEWPORT":
        _follow_season(depsgraph)
        if _State.job and _State.moment != _moment(scene, depsgraph.view_layer):  # new drivers call this too
            snow_changed()


def _moment(scene: bpy.types.Scene, view_layer: bpy.types.ViewLayer) -> object:
    return scene.session_uid, view_layer.name, scene.frame_float


def _between_events() -> float | None:
    """Check the snow, or go on with its update for a moment. It waits while the user is in the middle of something."""
    window = next(iter(bpy.context.window_manager.windows), None)
    if window is None:
        return None
    with bpy.context.temp_override(window=window):
        context = bpy.context
        _State.rest = _REST_SECONDS
        if _State.too_soon and not _State.has_warned:
            _State.has_warned = True
            context.window_manager.popup_menu(_draw_too_soon, title="Snow", icon="ERROR")
        is_busy = any(one.bl_idname.startswith(_EDITING) for one in window.modal_operators)
        if is_busy or window.screen.is_animation_playing or bpy.app.is_job_running("RENDER"):
            return _REST_SECONDS
        if context.mode != "OBJECT":  # leaving the mode is an update
            _State.is_edited |= bool(_State.job)
            _cancel()
            return None
        _advance(context, SLICE_SECONDS)
        redraw_viewports(context, "UI")
    return PAUSE_SECONDS if _State.job else None


def _draw_too_soon(menu: bpy.types.UIPopupMenu, _context: bpy.types.Context) -> None:
    menu.layout.label(text=_State.too_soon)


def _advance(context: bpy.types.Context, seconds: float, is_awaited_only: bool = False) -> None:
    """Go on with the job, or start one. With `is_awaited_only`, start one that makes just what the objects await."""
    moment = _moment(context.scene, context.view_layer)
    if _State.job and (is_awaited_only or _State.moment != moment):
        _State.is_edited = True
        _cancel()
    _State.is_working, _State.moment = True, moment
    try:
        _tidy()
        _State.job = _State.job or Work(_finishing(context) if is_awaited_only else _checking(context))
        _State.progress = _State.job.advance(seconds)
    except (StopIteration, ValueError, RuntimeError, MemoryError, ReferenceError) as end:
        if not isinstance(end, StopIteration):
            _State.problem = str(end) or "Out of memory"
        _cancel()
        _tidy()
    finally:
        context.view_layer.update()
        _State.is_working = False


def _checking(context: bpy.types.Context) -> Steps[None]:
    from ..scene.snowfall.gathering import forget_weights
    from ..scene.snowfall.snow_scene import SnowScene
    from ..scene.upkeep import kept_up, outdated

    settings, objects = context.scene.snow_curvature, context.evaluated_depsgraph_get().objects
    directions = settings.wind_from, settings.cover_noon_direction
    frames = context.scene.frame_start, context.scene.frame_end
    seen = (context.scene.session_uid, directions, frames, [item.session_uid for item in objects])
    # An undo step of ours would take the place of those that the user can still redo.
    can_redo, is_awaited = bpy.ops.ed.redo.poll(), bool(awaiting(context.scene))
    may_resume = is_awaited and _State.could_redo and not can_redo
    if seen == _State.seen and not (_State.is_edited or may_resume):
        return
    may_update, _State.may_update = _State.may_update, True
    _State.is_edited, _State.seen, _State.could_redo, _State.problem = False, seen, can_redo, ""
    forget_weights()
    _State.outdated = outdated(scene := SnowScene(context))
    is_automatic = bool(_State.outdated) and settings.auto_update and may_update
    is_awaited = is_awaited and not can_redo
    while is_automatic or is_awaited:
        _State.is_later = is_awaited
        is_awaited = yield from kept_up(scene, is_automatic, coarse_first=True, record=_record)
        is_automatic = False
        yield Progress("Reading the scene")
        _State.outdated = outdated(scene := SnowScene(context))


def _finishing(context: bpy.types.Context) -> Steps[None]:
    from ..scene.snowfall.gathering import forget_weights
    from ..scene.snowfall.snow_scene import SnowScene
    from ..scene.upkeep import kept_up

    forget_weights()
    _State.is_later, _State.problem = True, ""
    yield from kept_up(SnowScene(context), is_everything=False, coarse_first=False, record=_record)


def _record(made: "Change") -> None:
    """Do for the job's work what Blender and the operators do for a click's."""
    context = bpy.context
    _State.pieces.clear()
    if _State.is_later and made.snowfalls:
        _State.warnings = [one for snowfall in made.snowfalls for one in snowfall.warnings]
        _State.warnings += [MORE_BOUNCES] * blackens_leaves(context.scene, Pieces(context.scene).live)
    spaces = (area.spaces.active for window in context.window_manager.windows for area in window.screen.areas)
    for space in [one for one in spaces if one and one.type == "VIEW_3D" and one.local_view]:
        context.view_layer.update()
        for item in made.added:
            item.local_view_set(space, (anchor_of(item) or item).local_view_get(space))
    if _State.is_later:
        later_steps.push_later_step(context.scene)
    else:
        push_undo("Update Snow")
    _State.is_later = True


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
    """Return the settings of the selected objects, or of all if none is, and of all that their snow also lies on."""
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
    _tidy()
    _State.pieces.clear()


@persistent
def _undone(*_arguments: Any) -> None:
    _State.may_update = False
    snow_changed()


@persistent
def _file_loaded(*_arguments: Any) -> None:
    """Opening a file changes nothing in it, unless it was saved in the middle of a click's work, as by Auto Save."""
    _State.problem, _State.seen, _State.warnings, _State.too_soon = "", None, [], ""
    _State.may_update, _State.outdated = False, []
    if any(has_season(scene) or has_tracks(scene) for scene in bpy.data.scenes):
        snow_changed()


@persistent
def _before_saving(*_arguments: Any) -> None:
    _finish_now()
    unpark()
    _warn_if_awaiting(bpy.context.scene, _SAVED_TOO_SOON)
    if _State.too_soon:
        _schedule()


@persistent
def _before_rendering(scene: bpy.types.Scene, *_arguments: Any) -> None:
    """With a window, a render calls from its own thread, which must not write. It can only be warned of."""
    if bpy.app.background:
        _finish_now()
    elif has_season(scene) or has_tracks(scene):
        _warn_if_awaiting(scene, _RENDERED_TOO_SOON)


def _warn_if_awaiting(scene: bpy.types.Scene, warning: str) -> None:
    if awaiting(scene):
        _State.too_soon, _State.has_warned = warning, False
    elif _State.too_soon == warning:
        _State.too_soon = ""


def _finish_now() -> None:
    """Make what the objects await, for a file that may be rendered without the add-on."""
    if awaiting(bpy.context.scene) and bpy.context.mode == "OBJECT":
        _advance(bpy.context, math.inf, is_awaited_only=True)
        _State.is_edited = True
        _schedule()


HANDLERS = (
    *later_steps.HANDLERS,
    ("render_init", _before_rendering),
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
    later_steps.stay()
    if hasattr(bpy.data, "node_groups") and not bpy.app.background:
        unpark()
