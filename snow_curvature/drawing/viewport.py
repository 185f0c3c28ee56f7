"""The draw handler, and what tells it that the scene has changed."""

from collections.abc import Hashable
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent

from ..geometry.arrays import Array
from ..lighting.fields import Recipe
from ..scene.callbacks import redraw_viewports
from ..scene.images import read_normal_map
from ..scene.settings import scene_look
from ..scene.stage import Stage
from .renderer import Output, Renderer
from .views import View

# Small meshes are measured before they are drawn. Big ones are measured between redraws, in slices.
_SMALL_MESH = 40_000
_REDRAW_SECONDS = 0.25
_SLICE_SECONDS = 0.04
_EDIT_MODE_OPACITY = 0.6  # Blender tints selected faces before the snow is drawn


class _Session:
    """What lives from one redraw to the next."""

    def __init__(self) -> None:
        self.stages: dict[tuple[int, str], Stage] = {}
        self.renderer: Renderer | None = None
        self.slopes: dict[Hashable, Array] = {}  # of the normal map
        self.drawing_problem = ""


_session = _Session()
_draw_handles: list[Any] = []


def _key(scene: bpy.types.Scene, view_layer: bpy.types.ViewLayer) -> tuple[int, str]:
    return scene.session_uid, view_layer.name


def current_stage(context: bpy.types.Context) -> Stage | None:
    return _session.stages.get(_key(context.scene, context.view_layer))


def problems(context: bpy.types.Context) -> list[str]:
    stage = current_stage(context)
    return [problem for problem in (_session.drawing_problem, *(stage.problems if stage else ())) if problem]


def _redraw_panels() -> None:
    """They show problems and progress."""
    redraw_viewports(bpy.context, "UI")


def _draw_snow() -> None:
    context = bpy.context
    before = problems(context)
    _draw(context)
    if problems(context) != before:
        bpy.app.timers.register(_redraw_panels)


def _draw(context: bpy.types.Context) -> None:
    shading = context.space_data.shading
    if shading.type in ("WIREFRAME", "RENDERED") or (shading.type == "SOLID" and shading.show_xray):
        return
    depsgraph = context.evaluated_depsgraph_get()
    look = scene_look(depsgraph)
    stage = _stage_for(context)
    stage.update(depsgraph, Recipe.of(look), look.join_tiles, with_others=look.shadows)
    stage.work(_REDRAW_SECONDS, _SMALL_MESH)
    if stage.busy_patches and not bpy.app.timers.is_registered(_work_between_redraws):
        bpy.app.timers.register(_work_between_redraws)

    if not any(known.placements for known in _session.stages.values()):
        if _session.renderer:
            _session.renderer.forget()
        return
    renderer = _session.renderer = _session.renderer or Renderer()
    renderer.device.batches.keep_only([item for known in _session.stages.values() for item in known.placements])
    visible = {item.session_uid for item in context.visible_objects}
    placements = [placement for placement in stage.placements if placement.owner in visible]
    _session.drawing_problem = ""
    if not any(placement.is_snow for placement in placements):
        return
    region, region_view = context.region, context.region_data
    camera = np.linalg.inv(np.array(region_view.view_matrix))
    view = View(camera, np.array(region_view.window_matrix), region.width, region.height)
    opacity = _EDIT_MODE_OPACITY if context.mode == "EDIT_MESH" else 1.0
    try:
        slopes = _slopes(context.scene.snow_curvature.normal_map)
        renderer.draw(placements, look, view, Output(over_scene=True, sky=look.show_sky, opacity=opacity), slopes)
    except (RuntimeError, ValueError) as error:
        _session.drawing_problem = str(error)


def _slopes(image: bpy.types.Image | None) -> Array | None:
    if image is None:
        _session.slopes.clear()
        return None
    key = (image.session_uid, image.filepath, tuple(image.size), image.colorspace_settings.name)
    if key not in _session.slopes:
        _session.slopes = {key: read_normal_map(image)}
    return _session.slopes[key]


def _stage_for(context: bpy.types.Context) -> Stage:
    shown = {_key(window.scene, window.view_layer) for window in context.window_manager.windows}
    _session.stages = {key: stage for key, stage in _session.stages.items() if key in shown}
    return _session.stages.setdefault(_key(context.scene, context.view_layer), Stage(interactive=True))


def _work_between_redraws() -> float | None:
    stages = _session.stages.values()
    waiting = {patch: patch.fields for stage in stages for patch in stage.busy_patches}
    for stage in stages:
        stage.work(_SLICE_SECONDS)
    if any(patch.fields is not fields or not patch.busy for patch, fields in waiting.items()):
        redraw_viewports(bpy.context)
    else:
        _redraw_panels()
    return 0.001 if any(stage.busy_patches for stage in stages) else None


@persistent
def _note_updates(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph | None = None) -> None:
    if depsgraph is None or depsgraph.mode != "VIEWPORT":
        return
    stage = _session.stages.get(_key(depsgraph.scene, depsgraph.view_layer))
    if depsgraph.id_type_updated("IMAGE"):
        _session.slopes.clear()
    if stage:
        stage.invalidate(update.id.original.session_uid for update in depsgraph.updates if update.is_updated_geometry)


@persistent
def _note_undo(*_arguments: Any) -> None:
    for stage in _session.stages.values():
        stage.invalidate()


@persistent
def _forget_file(*_arguments: Any) -> None:
    _session.stages.clear()
    if _session.renderer:
        _session.renderer.forget()


_HANDLERS = (
    ("depsgraph_update_post", _note_updates),
    ("frame_change_post", _note_updates),
    ("undo_post", _note_undo),
    ("redo_post", _note_undo),
    ("load_post", _forget_file),
)


def register() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    _draw_handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw_snow, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    while _draw_handles:
        bpy.types.SpaceView3D.draw_handler_remove(_draw_handles.pop(), "WINDOW")
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    for timer in (_work_between_redraws, _redraw_panels):
        while bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    _session.stages.clear()
    _session.renderer, _session.drawing_problem = None, ""
