"""The base classes and the layout helpers that the panels share."""

import textwrap
from collections.abc import Iterable
from typing import Any

import bpy

from ..setting import Setting


class SnowPanel:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Snow"


class SubPanel(SnowPanel):
    bl_parent_id = "SNOW_CURVATURE_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


def draw_settings(layout: bpy.types.UILayout, holder: Any, settings: Iterable[Setting], heading: str = "") -> None:
    layout.use_property_split = True
    column, active = layout.column(heading=heading), bpy.context.active_object
    for setting in settings:
        row = column.row()
        row.active = bool(setting.applies(holder))
        if setting.name.endswith("_attribute") and active and active.type == "MESH":
            row.prop_search(holder, setting.name, active.data, "attributes", results_are_suggestions=True)
        else:
            row.prop(holder, setting.name)


def draw_message(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "INFO") -> None:
    """Draw the text with an icon, broken into lines of the sidebar's width, since labels do not wrap."""
    width = max(int(context.region.width / context.preferences.system.ui_scale / 6.6) - 12, 12)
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
