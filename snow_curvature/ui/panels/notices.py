"""What the panel "Snow" tells of the scene: whether its snow is up to date, and what keeps it from showing."""

import bpy

from ...scene.data.animation import animated_paths
from ...scene.selection import sculpts_hidden_mesh
from ...scene.settings import shows_snow
from ...scene.snowfall.pieces import is_fallen_snow, is_sculpted
from ...scene.sync.unrendered import unrendered_keys
from ..handlers import hidden_by, running_viewport
from ..layout import draw_message
from ..live_snow import reasons, status, warnings

_MOST_CHECKED = 3  # pieces, since finding out whether one was sculpted reads its mesh
_PROGRESS_WIDTH = 3.5  # in rows' heights; more would cover the panel's name


def draw_measuring(header: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """Draw the viewport's progress. It stands in a header, so that no control moves when it comes and goes."""
    if hidden_by(context.space_data):  # the work rests meanwhile
        return
    viewport = running_viewport()
    scene_cache = viewport and viewport.current_scene_cache(context)
    for field_cache in scene_cache.busy_field_caches[:1] if scene_cache else ():
        row = header.row()
        row.ui_units_x = _PROGRESS_WIDTH
        row.progress(factor=(field_cache.progress or ("", 0.0))[1], text="Lighting")


def draw_status(layout: bpy.types.UILayout) -> None:
    """Always one row, so that no control moves. Update's tooltip has the other reasons."""
    if listed := reasons():
        layout.label(text=listed[0], icon="ERROR", translate=False)
    else:
        layout.label(text="Up to date", icon="CHECKMARK")


def draw_notices(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """None of these depends on the selection."""
    _draw_obstacles(layout, context)
    for warning in warnings():
        draw_message(layout, context, warning, "ERROR")
    snowy, viewport = list(filter(shows_snow, context.scene.objects)), running_viewport()
    if snowy and (shading := hidden_by(context.space_data)) and shading != "Rendered":
        draw_message(layout, context, f"Snow is not drawn in {shading} shading")
    elif any(map(sculpts_hidden_mesh, snowy)):
        draw_message(layout, context, "Snow returns when you stop sculpting with Dyntopo or Multires")
    for problem in viewport.problems(context) if viewport else ():
        draw_message(layout, context, problem, "ERROR")
    is_switched = any(path.startswith("snow_curvature.") for item in snowy for path in animated_paths(item))
    if unrendered := unrendered_keys(context.scene) + ["Turn into Snow"] * is_switched:
        draw_message(layout, context, f"F12 does not follow the keys of {', '.join(unrendered)}", "ERROR")


def _draw_obstacles(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    """Draw what keeps an update from being complete."""
    outdated, progress, problem = status()
    if progress:
        return
    snow = (context.scene.objects.get(name) for name, _ in outdated[:_MOST_CHECKED])
    if sculpted := [piece.name for piece in snow if piece and is_fallen_snow(piece) and is_sculpted(piece)]:
        draw_message(layout, context, f"You have sculpted or edited {sculpted[0]}, so Update leaves it")
        layout.operator("snow_curvature.update_snowfall", text="Replace Sculpted Snow").replace_sculpted = True
    if problem:
        draw_message(layout, context, problem, "ERROR")
