"""The sub-panel of fallen snow: how much of it there is, whether it is up to date, and the selected snow's settings."""

import bpy

from ...geometry.snowfall.options import SNOWFALL
from ...scene.nodes.season import AMOUNT, MELT, has_season
from ...scene.snowfall.names import PAINT
from ...scene.snowfall.pieces import Pieces, is_adopted, is_being_painted, is_fallen_snow, is_sculpted
from ...scene.snowfall.settings import settings_of
from ..layout import SubPanel, draw_message
from ..live_snow import status
from ..operators.paint import active_piece
from ..operators.snowfall import draw_weather

_MOST_REASONS = 3


def draw_season(layout: bpy.types.UILayout, scene: bpy.types.Scene) -> None:
    """Amount and Melt, or the button that gives them to a scene that lacks them."""
    layout.use_property_split = True
    if has_season(scene):
        column = layout.column(align=True)
        for name, label in ((AMOUNT, "Amount"), (MELT, "Melt")):
            column.prop(scene, f'["{name}"]', text=label, slider=True)
    else:
        layout.operator("snow_curvature.add_season", icon="ADD")


class SNOW_CURVATURE_PT_fallen_snow(SubPanel, bpy.types.Panel):
    bl_label = "Fallen Snow"
    bl_options: set[str] = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return any(map(is_fallen_snow, context.scene.objects))

    def draw(self, context: bpy.types.Context) -> None:
        layout, pieces = self.layout, Pieces(context.scene)
        piece = active_piece(context, pieces)
        if piece and is_being_painted(piece):
            layout.operator("snow_curvature.finish_painting", icon="CHECKMARK")
            draw_message(layout, context, "White adds snow, and black takes it away. Hold Ctrl for the other color")
            return
        row = layout.row(align=True)
        row.operator("snow_curvature.update_snowfall", text="Update", icon="FILE_REFRESH").use_all = True
        row.prop(context.scene.snow_curvature, "auto_update", text="Auto", toggle=True)
        if any(map(is_adopted, pieces.live)):
            _draw_status(layout)
            draw_season(layout, context.scene)
        layout.operator("snow_curvature.export_snow", text="Export for a Game Engine", icon="EXPORT")
        _draw_selected(layout, context, pieces, piece)
        _draw_details(layout, context)  # last, so that no control moves when it comes or goes


def _draw_selected(
    layout: bpy.types.UILayout, context: bpy.types.Context, pieces: Pieces, piece: bpy.types.Object | None
) -> None:
    active = context.active_object
    carriers = (pieces.carriers_of(active) if is_fallen_snow(active) else [active]) if active else []
    settings = settings_of(carriers[0], pieces) if carriers else None
    if any(not is_adopted(old) for old in pieces.on([active], pieces.live)):
        draw_message(layout, context, "An earlier release made this snow, and stored no settings")
        layout.operator("snow_curvature.adopt_snowfall")
    elif settings and (piece or not is_fallen_snow(active)):
        layout.label(text=f"On {carriers[0].name}", translate=False)
        draw_weather(layout, settings, carriers, SNOWFALL)
        row = layout.row(align=True)
        row.operator("snow_curvature.paint_snow", icon="BRUSH_DATA")
        if piece and PAINT in piece.data.attributes:
            row.operator("snow_curvature.clear_painting", text="", icon="X")
    elif active and is_fallen_snow(active):
        draw_message(layout, context, "This snow is yours now, and no update changes it")
    else:
        draw_message(layout, context, "Select snow, or what it lies on, for its settings")


def _draw_status(layout: bpy.types.UILayout) -> None:
    """Always one row, so that no control moves."""
    outdated, progress, _ = status()
    if progress:
        layout.progress(text=progress.stage, factor=progress.fraction)
    elif outdated:
        layout.label(text=f"Out of date: {outdated[0][1]}", icon="ERROR", translate=False)
    else:
        layout.label(text="Up to date", icon="CHECKMARK")


def _draw_details(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    outdated, progress, problem = status()
    if progress:
        return
    reasons = list(dict.fromkeys(reason for _, reason in outdated))
    if reasons:
        draw_message(layout, context, "Out of date: " + "; ".join(reasons[:_MOST_REASONS]), "ERROR")
    snow = (context.scene.objects.get(name) for name, _ in outdated[:_MOST_REASONS])
    if sculpted := [piece.name for piece in snow if piece and is_fallen_snow(piece) and is_sculpted(piece)]:
        draw_message(layout, context, f"You have sculpted or edited {sculpted[0]}, so Update leaves it")
        layout.operator("snow_curvature.update_snowfall", text="Replace Sculpted Snow").replace_sculpted = True
    if problem:
        draw_message(layout, context, problem, "ERROR")
