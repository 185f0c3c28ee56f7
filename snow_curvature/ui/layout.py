"""The base classes and the layout helpers that the panels share."""

import textwrap
from collections.abc import Iterable
from typing import Any

import bpy

from ..setting import Setting
from .main_settings import is_main

_LETTER_WIDTH = 6.6  # pixels on average, at an interface scale of 1
_MARGIN_LETTERS, _SHORTEST_LINE = 12, 12  # the first is the room for the icon, the margins and the tabs


class SnowPanel:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Snow"


class SubPanel(SnowPanel):
    bl_options = {"DEFAULT_CLOSED"}


class AdvancedPanel(SubPanel):
    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return is_advanced(context)


def is_advanced(context: bpy.types.Context) -> bool:
    return context.scene.snow_curvature.show_advanced


def column_of(layout: bpy.types.UILayout, is_active: object = True) -> bpy.types.UILayout:
    """Return a column with labels on the left, which is greyed out unless `is_active`."""
    column = layout.column()
    column.use_property_split, column.use_property_decorate, column.active = True, False, bool(is_active)
    return column


def draw_settings(
    layout: bpy.types.UILayout,
    holder: Any,
    settings: Iterable[Setting],
    heading: str = "",
    grouped: bpy.types.Object | None = None,
) -> None:
    """Draw the settings, and grey out those without effect. Keep Clear offers the vertex groups of `grouped`."""
    column, active = column_of(layout), bpy.context.active_object
    if heading:
        column.label(text=heading)
    for setting in settings:
        row = column.row()
        row.active = bool(setting.applies(holder))
        if setting.name.endswith("_attribute") and active and active.type == "MESH":
            row.prop_search(holder, setting.name, active.data, "attributes", results_are_suggestions=True)
        elif setting.name == "keep_clear" and grouped:
            row.prop_search(holder, setting.name, grouped, "vertex_groups", results_are_suggestions=True)
        else:
            row.use_property_split = setting.kind != "switch"  # a checkbox's label needs the whole width
            row.prop(holder, setting.name)


def draw_scene_settings(layout: bpy.types.UILayout, context: bpy.types.Context, settings: Iterable[Setting]) -> None:
    """Draw these settings of the scene. Unless Advanced is on, only the main ones show."""
    holder = context.scene.snow_curvature
    draw_settings(layout, holder, (one for one in settings if is_advanced(context) or is_main(one.name, holder)))


def draw_with_remove(layout: bpy.types.UILayout, add: str, remove: str, icon: str, text: str = "") -> None:
    """Draw one of our operators, and beside it the ✕ that takes its result away."""
    row = layout.row(align=True)
    row.operator(f"snow_curvature.{add}", icon=icon, **{"text": text} if text else {})
    row.operator(f"snow_curvature.{remove}", text="", icon="X")


def draw_message(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "INFO") -> None:
    """Draw the text with an icon, broken into lines of the sidebar's width, since labels do not wrap."""
    letters = int(context.region.width / context.preferences.system.ui_scale / _LETTER_WIDTH)
    width = max(letters - _MARGIN_LETTERS, _SHORTEST_LINE)
    column = layout.column(align=True)
    for index, line in enumerate(textwrap.wrap(text[:1].upper() + text[1:], width)):
        column.label(text=line, icon="BLANK1" if index else icon, translate=False)


def draw_figures(layout: bpy.types.UILayout, rows: Iterable[tuple[str, str]]) -> None:
    column = layout.box().column(align=True)
    for label, text in rows:
        split = column.split(factor=0.55)
        split.label(text=label)
        value = split.row()
        value.alignment = "RIGHT"
        value.label(text=text, translate=False)
