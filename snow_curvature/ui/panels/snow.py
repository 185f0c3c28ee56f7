"""The panel "Snow", with the two ways to get snow: let it fall on things, or turn a surface into it.

Whatever depends on the selection has a fixed height, so that no button moves.
"""

import bpy

from ...geometry.snowfall.options import WIND_FROM, Weather
from ...scene.curvature.preview import previewed_attribute
from ...scene.nodes.season import AMOUNT, MELT, has_season
from ...scene.selection import can_show_snow
from ...scene.settings import shows_snow
from ...scene.snowfall.pieces import is_adopted, is_being_painted, is_fallen_snow
from ...scene.snowfall.settings import wind_holder
from ...scene.snowfall.track_makers import has_tracks
from ..layout import SnowPanel, column_of, draw_scene_settings, draw_settings, draw_with_remove
from ..live_snow import status
from ..operators.wind import own_winds
from .notices import draw_measuring, draw_notices, draw_status
from .subject import Subject

MAIN_BUTTON_HEIGHT = 1.3


class SNOW_CURVATURE_PT_main(SnowPanel, bpy.types.Panel):
    bl_label = "Snow"

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        row = self.layout.row()
        draw_measuring(row, context)
        row.prop(context.scene.snow_curvature, "show_advanced")

    def draw(self, context: bpy.types.Context) -> None:
        layout, subject = self.layout, Subject(context)
        draw_with_remove(main_button(layout), "snowfall", "remove_snowfall", "PARTICLES")
        row = main_button(layout)
        row.enabled = bool(subject.surfaces) or not subject.objects
        is_turned = any(map(shows_snow, subject.surfaces[:1])) and not previewed_attribute(context)
        row.operator("snow_curvature.show_snow", icon="FREEZE", depress=is_turned)
        if subject.scene_has_snow or subject.pieces.all:
            _draw_weather(layout, context, subject)
        else:
            _draw_welcome(layout, context)
        draw_notices(layout, context)


def main_button(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    row = layout.row()
    row.scale_y = MAIN_BUTTON_HEIGHT
    return row


def _draw_weather(layout: bpy.types.UILayout, context: bpy.types.Context, subject: Subject) -> None:
    if subject.pieces.all:
        _draw_selected(layout.column(), subject)
    draw_settings(column_of(layout, subject.feels_wind), wind_holder(subject.snowfall, subject.scene), [WIND_FROM])
    if winds := own_winds(subject.scene):
        draw_scene_settings(layout, context, winds)
        layout.operator("snow_curvature.use_one_wind", icon="FORCE_WIND")
    if subject.pieces.all or has_tracks(subject.scene):
        _draw_update(layout.row(align=True), subject.scene)
        draw_status(layout)
    if has_season(subject.scene) or any(map(is_adopted, subject.pieces.live)):
        _draw_season(row := layout.row(align=True), subject.scene)
        row.active = subject.scene_has_season


def _draw_selected(column: bpy.types.UILayout, subject: Subject) -> None:
    """Always three rows."""
    if subject.piece and is_being_painted(subject.piece):
        _draw_hint(column, "White adds, black removes.", "Ctrl swaps the two.")
        column.operator("snow_curvature.finish_painting", icon="CHECKMARK")
    elif subject.snowfall:
        column.label(text=subject.scope, translate=False)
        draw_settings(column, subject.snowfall, (Weather.table["depth"], Weather.table["wind"]))
    elif subject.has_old_snow:
        _draw_hint(column, "An earlier release made this", "snow, and stored no settings.")
        column.operator("snow_curvature.adopt_snowfall")
    elif subject.active and is_fallen_snow(subject.active):
        _draw_hint(column, "This snow is yours now,", "and no update changes it.", "")
    else:
        _draw_hint(column, "For Depth and Wind, select", "snow or what it lies on.", "Select nothing for all snow.")


def _draw_welcome(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    _draw_hint(layout.column(align=True), "Let it snow on a street or a tree.", "Turn a terrain into snow.")
    if not any(map(can_show_snow, context.scene.objects)):
        row = layout.row(align=True)
        row.operator("snow_curvature.add_terrain", text="Add Terrain", icon="ADD")
        row.operator("snow_curvature.import_surface", text="Import", icon="IMPORT")


def _draw_update(row: bpy.types.UILayout, scene: bpy.types.Scene) -> None:
    outdated, progress, _ = status()
    split = row.split(factor=0.7, align=True)
    if progress:
        split.progress(text=progress.stage, factor=progress.fraction)
    else:
        button = split.row(align=True)
        button.alert = bool(outdated)
        button.operator("snow_curvature.update_snowfall", text="Update", icon="FILE_REFRESH").use_all = True
    split.prop(scene.snow_curvature, "auto_update", text="Auto", toggle=True)


def _draw_hint(column: bpy.types.UILayout, *lines: str) -> None:
    for line in lines:
        row = column.row()
        row.active = False
        row.label(text=line)


def _draw_season(row: bpy.types.UILayout, scene: bpy.types.Scene) -> None:
    """Amount and Melt, or the button that gives them to a scene that lacks them."""
    if has_season(scene):
        for name, label in ((AMOUNT, "Amount"), (MELT, "Melt")):
            row.prop(scene, f'["{name}"]', text=label, slider=True)
    else:
        row.operator("snow_curvature.add_season", icon="ADD")


CLASSES = (SNOW_CURVATURE_PT_main,)
