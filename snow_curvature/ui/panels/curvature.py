"""The panel "Curvature": computing it, and making masks and files of it."""

import bpy

from ...geometry.options import ESTIMATION, EXTRAS
from ...lighting.settings.conditions import is_lit
from ...lighting.settings.detail import CREASES
from ...scene.curvature.preview import has_result, lacks_previewed, previewed_attribute
from ...scene.selection import chosen_meshes
from ..layout import (
    AdvancedPanel,
    SnowPanel,
    SubPanel,
    column_of,
    draw_message,
    draw_scene_settings,
    draw_with_remove,
    is_advanced,
)
from . import inspect
from .snow import main_button


class SNOW_CURVATURE_PT_curvature(SnowPanel, bpy.types.Panel):
    bl_label = "Curvature"

    def draw(self, context: bpy.types.Context) -> None:
        layout, meshes = self.layout, chosen_meshes(context)
        main_button(layout).operator("snow_curvature.compute", icon="SPHERECURVE")
        is_measured = meshes or not is_lit(context.scene.snow_curvature)
        draw_scene_settings(column_of(layout, is_measured), context, (*ESTIMATION, CREASES))
        result = column_of(layout, previewed_attribute(context) or any(map(has_result, meshes[:1])))
        result.prop(context.window_manager, "snow_curvature_result", text="Show")
        if any(has_result(item) and lacks_previewed(item) for item in meshes[:1]):
            draw_message(
                layout, context, "It is not stored. With Advanced, switch it on in More Attributes, and compute"
            )


class SNOW_CURVATURE_PT_attributes(AdvancedPanel, bpy.types.Panel):
    bl_label = "More Attributes"
    bl_parent_id = "SNOW_CURVATURE_PT_curvature"

    def draw(self, context: bpy.types.Context) -> None:
        draw_scene_settings(column_of(self.layout, chosen_meshes(context)), context, EXTRAS)
        draw_with_remove(self.layout, "add_modifier", "remove_modifier", "MODIFIER", "Add Modifier")


class SNOW_CURVATURE_PT_masks(SubPanel, bpy.types.Panel):
    bl_label = "Masks"
    bl_parent_id = "SNOW_CURVATURE_PT_curvature"

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("snow_curvature.bake_texture", text="Bake Edges or Cavities", icon="TEXTURE")
        column.operator("snow_curvature.to_vertex_group", icon="GROUP_VERTEX")
        if is_advanced(context):
            column.operator("snow_curvature.bake_lighting", icon="LIGHT_SUN")


class SNOW_CURVATURE_PT_export(SubPanel, bpy.types.Panel):
    bl_label = "Export"
    bl_parent_id = "SNOW_CURVATURE_PT_curvature"

    def draw(self, _context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("snow_curvature.export", icon="EXPORT")
        column.operator("snow_curvature.render_image", icon="RENDER_STILL")


CLASSES = (
    SNOW_CURVATURE_PT_curvature,
    *inspect.CLASSES,
    SNOW_CURVATURE_PT_attributes,
    SNOW_CURVATURE_PT_masks,
    SNOW_CURVATURE_PT_export,
)
