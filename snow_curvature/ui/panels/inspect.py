"""The sub-panel "Inspect" and those under it."""

from typing import TYPE_CHECKING

import bpy

from ...lighting.settings import inspection
from ...lighting.settings.conditions import is_lit, uses_smoothed_normals
from ...lighting.settings.detail import GLITTER
from ...lighting.settings.light import SHADOWS
from ...lighting.settings.model_choice import SHARPENING
from ..handlers import running_viewport
from ..layout import AdvancedPanel, SubPanel, column_of, draw_figures, draw_message, draw_settings, is_advanced
from .subject import Subject

if TYPE_CHECKING:
    from ...lighting.fields.fields import Overview


class _InspectPanel(AdvancedPanel):
    bl_parent_id = "SNOW_CURVATURE_PT_inspect"


def _active_overview(context: bpy.types.Context) -> "Overview | None":
    """Return what the viewport has measured of the active object. A panel never computes."""
    viewport, active = running_viewport(), context.active_object
    scene_cache = viewport and viewport.current_scene_cache(context)
    owned = (
        (item.overview for item in scene_cache.placements if item.owner == active.session_uid)
        if scene_cache and active
        else ()
    )
    return next(iter(owned), None)


class SNOW_CURVATURE_PT_inspect(SubPanel, bpy.types.Panel):
    bl_label = "Inspect"
    bl_parent_id = "SNOW_CURVATURE_PT_curvature"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        sharpening = SHARPENING if settings.view != "SHADED" and uses_smoothed_normals(settings) else ()
        data = inspection.DATA if settings.view == "ATTRIBUTE" else inspection.DATA[1:]
        column = column_of(self.layout, Subject(context).scene_has_snow)
        column.prop(settings, "view", text="")  # its names need the whole width
        if is_advanced(context):
            draw_settings(column, settings, (*sharpening, *data))
            column.operator("snow_curvature.save_plots", icon="GRAPH")
        elif settings.view == "ATTRIBUTE":
            draw_settings(column, settings, data[:1])


class SNOW_CURVATURE_PT_colors(_InspectPanel, bpy.types.Panel):
    bl_label = "Colors"

    def draw(self, context: bpy.types.Context) -> None:
        draw_settings(self.layout, context.scene.snow_curvature, inspection.COLORS)


class SNOW_CURVATURE_PT_statistics(_InspectPanel, bpy.types.Panel):
    bl_label = "Statistics"

    def draw(self, context: bpy.types.Context) -> None:
        from ...lighting.inspection.shown_values import wording
        from ...scene.looks import scene_look

        overview = _active_overview(context)
        if overview is None:
            draw_message(self.layout, context, "Turn the active mesh into snow")
            return
        self.layout.label(text=wording(scene_look(context.view_layer.depsgraph), overview).title, translate=False)
        figures = (overview.data or overview.source).figures
        draw_figures(self.layout, ((label, f"{value:.4g}") for label, value in figures.items()))
        if overview.data is None:
            draw_message(self.layout, context, "Smoothed, as the model sees it")


class SNOW_CURVATURE_PT_terms(_InspectPanel, bpy.types.Panel):
    bl_label = "Terms"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        self.layout.active = is_lit(settings)
        draw_settings(self.layout, settings, (*inspection.TERMS, SHADOWS[0], GLITTER[0]))
        draw_settings(self.layout, settings, inspection.SPLIT)


class SNOW_CURVATURE_PT_compare(_InspectPanel, bpy.types.Panel):
    bl_label = "Compare"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, overview = self.layout, context.scene.snow_curvature, _active_overview(context)
        layout.row().prop_enum(settings, "view", "DIFFERENCE", text="Show Difference")
        column = layout.column()
        column.active = settings.view == "DIFFERENCE"
        draw_settings(column, settings, (item for item in inspection.COMPARISON if item.applies(settings)))
        layout.operator("snow_curvature.load_reference", icon="IMPORT")
        if overview and overview.comparison:
            draw_figures(layout, overview.comparison.rows())
            if overview.comparison.notice:
                draw_message(layout, context, overview.comparison.notice, "ERROR")


CLASSES = (
    SNOW_CURVATURE_PT_inspect,
    SNOW_CURVATURE_PT_colors,
    SNOW_CURVATURE_PT_statistics,
    SNOW_CURVATURE_PT_terms,
    SNOW_CURVATURE_PT_compare,
)
