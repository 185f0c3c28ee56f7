"""The draw handler, and what tells it that the scene has changed."""

from collections.abc import Callable, Hashable
from typing import Any

import bpy
import numpy as np
from bpy.app.handlers import persistent

from ..geometry.arrays import Array
from ..lighting.look import Look
from ..lighting.recipe import Recipe
from ..scene.callbacks import redraw_viewports
from ..scene.images import read_normal_map
from ..scene.settings import scene_look
from ..scene.stage import Placement, Stage
from .renderer import Output, Renderer
from .views import View

# Small meshes are measured before they are drawn. Big ones are measured between redraws, in slices.
_SMALL_MESH = 40_000
_REDRAW_SECONDS = 0.25
_SLICE_SECONDS = 0.04
# Blender tints selected faces and painted values before the snow is drawn, so they must show through it.
_TINTED_MODES = ("EDIT_MESH", "PAINT_WEIGHT", "PAINT_VERTEX", "PAINT_TEXTURE")
_EDIT_MODE_OPACITY = 0.6


class _Session:
    """What lives from one redraw to the next."""

    def __init__(self) -> None:
        self.stages: dict[tuple[int, str], Stage] = {}
        self.look = Look()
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
    if not hidden_by(context.space_data):
        _refresh(context)
        _guarded(_draw_scene, context)
    if problems(context) != before:
        bpy.app.timers.register(_redraw_panels)


def _draw_overlay() -> None:
    if not hidden_by(bpy.context.space_data) and not _session.drawing_problem:
        _guarded(_draw_charts, bpy.context)


def hidden_by(space: bpy.types.SpaceView3D) -> str:
    """The viewport shading that the snow makes way for, if any."""
    shading = space.shading
    if shading.type == "SOLID" and shading.show_xray:
        return "X-Ray"
    return {"WIREFRAME": "Wireframe", "RENDERED": "Rendered"}.get(shading.type, "")


def _refresh(context: bpy.types.Context) -> None:
    depsgraph, stage = context.evaluated_depsgraph_get(), _stage_for(context)
    look = _session.look = scene_look(depsgraph)
    stage.update(depsgraph, Recipe.of(look), look.join_tiles, with_others=look.shadows)
    if any(patch.vertex_count <= _SMALL_MESH for patch in stage.busy_patches):
        stage.work(_REDRAW_SECONDS, _SMALL_MESH)
        bpy.app.timers.register(_redraw_panels)
    if stage.busy_patches and not bpy.app.timers.is_registered(_work_between_redraws):
        bpy.app.timers.register(_work_between_redraws)
    _session.drawing_problem = ""
    live = [placement for known in _session.stages.values() for placement in known.placements]
    if _session.renderer and live:
        _session.renderer.device.batches.keep_only(live)
    elif _session.renderer:
        _session.renderer.forget()


def _guarded(draw: Callable[[bpy.types.Context, Renderer, list[Placement]], None], context: bpy.types.Context) -> None:
    """Draw what this viewport sees. A failure goes to the panel, instead of to the console at every frame."""
    stage = current_stage(context)
    if stage is None or not stage.placements:
        return
    visible = {item.session_uid for item in context.visible_objects}
    placements = [placement for placement in stage.placements if placement.owner in visible]
    if any(placement.is_snow for placement in placements):
        try:
            _session.renderer = _session.renderer or Renderer()
            draw(context, _session.renderer, placements)
        except (RuntimeError, ValueError) as error:
            _session.drawing_problem = str(error)


def _draw_scene(context: bpy.types.Context, renderer: Renderer, placements: list[Placement]) -> None:
    region, region_view, look = context.region, context.region_data, _session.look
    camera = np.linalg.inv(np.array(region_view.view_matrix))
    view = View(camera, np.array(region_view.window_matrix), region.width, region.height)
    output = Output(
        over_scene=True, sky=look.show_sky, opacity=_EDIT_MODE_OPACITY if context.mode in _TINTED_MODES else 1.0
    )
    renderer.draw(placements, look, view, output, _slopes(context.scene.snow_curvature.normal_map))


def _draw_charts(context: bpy.types.Context, renderer: Renderer, placements: list[Placement]) -> None:
    region, scale = context.region, context.preferences.system.ui_scale
    toolbar = next(other for other in context.area.regions if other.type == "TOOLS")
    left = max(toolbar.x + toolbar.width - region.x, 0)
    renderer.draw_overlay(placements, _session.look, (region.width, region.height), scale, left, top=110 * scale)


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
    for draw, moment in ((_draw_snow, "POST_VIEW"), (_draw_overlay, "POST_PIXEL")):
        _draw_handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", moment))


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
