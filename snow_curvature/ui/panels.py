"""The sidebar tab "Snow"."""

import textwrap

import bpy

from ..drawing import viewport
from ..geometry.options import ESTIMATION, EXTRAS
from ..lighting import constants
from ..scene.selection import chosen_meshes
from ..scene.settings import shows_snow
from .operator import draw_constants
from .presets import draw_preset_row


class _SnowPanel:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Snow"


class _SubPanel(_SnowPanel):
    bl_parent_id = "SNOW_CURVATURE_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


def draw_message(layout: bpy.types.UILayout, context: bpy.types.Context, text: str, icon: str = "INFO") -> None:
    """Labels do not wrap, so break the text to the sidebar's width."""
    width = max(int(context.region.width / context.preferences.system.ui_scale / 6.6) - 12, 12)
    column = layout.column(align=True)
    for index, line in enumerate(textwrap.wrap(text, width)):
        column.label(text=line, icon="BLANK1" if index else icon, translate=False)


class SNOW_CURVATURE_PT_main(_SnowPanel, bpy.types.Panel):
    bl_label = "Snow Curvature"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.snow_curvature
        meshes = chosen_meshes(context)
        if not meshes:
            draw_message(layout, context, "No mesh selected")
            layout.operator("snow_curvature.add_terrain", icon="ADD")
        column = layout.column()
        column.scale_y = 1.3
        column.operator("snow_curvature.compute", icon="SPHERECURVE")
        column.operator("snow_curvature.show_snow", icon="FREEZE", depress=bool(meshes) and shows_snow(meshes[0]))
        for problem in viewport.problems(context):
            draw_message(layout, context, problem, "ERROR")
        stage = viewport.current_stage(context)
        for patch in stage.busy_patches[:1] if stage else ():
            stage_name, fraction = patch.progress or ("Measuring", 0.0)
            layout.progress(text=stage_name, factor=fraction)
        draw_preset_row(layout)
        sun = layout.column()
        sun.active = settings.sun_object is None
        draw_constants(sun, settings, constants.SUN)


class SNOW_CURVATURE_PT_light(_SubPanel, bpy.types.Panel):
    bl_label = "Light"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        self.layout.use_property_split = True
        self.layout.prop(settings, "sun_object")
        draw_constants(self.layout, settings, constants.LIGHT + constants.SHADOWS)


class SNOW_CURVATURE_PT_curvature(_SubPanel, bpy.types.Panel):
    bl_label = "Curvature"

    def draw(self, context: bpy.types.Context) -> None:
        draw_constants(self.layout, context.scene.snow_curvature, ESTIMATION)
        draw_constants(self.layout, context.scene.snow_curvature, EXTRAS, heading="Also Store")


class SNOW_CURVATURE_PT_model(_SubPanel, bpy.types.Panel):
    bl_label = "Model"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        shown = (constants.MODEL, *constants.MODEL_CONSTANTS.get(settings.model, ()), *constants.HIGHLIGHT)
        draw_constants(self.layout, settings, shown)


class SNOW_CURVATURE_PT_scale(_SubPanel, bpy.types.Panel):
    bl_label = "Curvature Scale"
    bl_parent_id = "SNOW_CURVATURE_PT_model"

    def draw(self, context: bpy.types.Context) -> None:
        draw_constants(self.layout, context.scene.snow_curvature, constants.SCALE)
        self.layout.operator("snow_curvature.freeze_scale")


class SNOW_CURVATURE_PT_detail(_SubPanel, bpy.types.Panel):
    bl_label = "Surface Detail"

    def draw(self, context: bpy.types.Context) -> None:
        settings = context.scene.snow_curvature
        draw_constants(self.layout, settings, constants.GLITTER)
        self.layout.separator()
        shown = constants.RELIEF[:1] + constants.NORMAL_MAP if settings.normal_map else constants.RELIEF
        draw_constants(self.layout, settings, shown)
        column = self.layout.column()
        column.active = settings.relief and constants.RELIEF[0].applies(settings)
        column.label(text="Normal Map")
        column.template_ID(settings, "normal_map", open="image.open")


class SNOW_CURVATURE_PT_inspect(_SubPanel, bpy.types.Panel):
    bl_label = "Inspect"

    def draw(self, context: bpy.types.Context) -> None:
        draw_constants(self.layout, context.scene.snow_curvature, (constants.VIEW,))


class SNOW_CURVATURE_PT_output(_SubPanel, bpy.types.Panel):
    bl_label = "Output"

    def draw(self, _context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("snow_curvature.render_image", icon="RENDER_STILL")
        column.operator("snow_curvature.bake_lighting", icon="LIGHT_SUN")
        column.operator("snow_curvature.export", icon="EXPORT")


CLASSES = (
    SNOW_CURVATURE_PT_main,
    SNOW_CURVATURE_PT_light,
    SNOW_CURVATURE_PT_curvature,
    SNOW_CURVATURE_PT_model,
    SNOW_CURVATURE_PT_scale,
    SNOW_CURVATURE_PT_detail,
    SNOW_CURVATURE_PT_inspect,
    SNOW_CURVATURE_PT_output,
)
