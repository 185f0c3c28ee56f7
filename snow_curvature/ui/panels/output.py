"""The sub-panel "Output", and the material's under it."""

import bpy

from ...lighting.settings.detail import COVERAGE
from ...scene.ownership.materials import has_coverage, is_snow_material
from ..layout import SubPanel, draw_settings


class SNOW_CURVATURE_PT_output(SubPanel, bpy.types.Panel):
    bl_label = "Output"

    def draw(self, _context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("snow_curvature.render_image", icon="RENDER_STILL")
        column.operator("snow_curvature.export", icon="EXPORT")
        column.separator()
        column.operator("snow_curvature.bake_lighting", icon="LIGHT_SUN")
        column.operator("snow_curvature.bake_texture", icon="TEXTURE")
        column.operator("snow_curvature.to_vertex_group", icon="GROUP_VERTEX")


class SNOW_CURVATURE_PT_material(SubPanel, bpy.types.Panel):
    bl_label = "Material"
    bl_parent_id = "SNOW_CURVATURE_PT_output"
    bl_options: set[str] = set()

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("snow_curvature.add_material", icon="MATERIAL").use_copy = False
        column.operator("snow_curvature.add_material", text="Add to a Copy", icon="DUPLICATE").use_copy = True
        column.operator("snow_curvature.remove_material", icon="X")
        row = column.row()
        row.prop(context.scene.snow_curvature, "follow_panel")
        row.operator("snow_curvature.match_panel")
        coverage = self.layout.column()
        coverage.active = any(is_snow_material(one) and one.users and has_coverage(one) for one in bpy.data.materials)
        coverage.label(text="Over an Existing Material")
        draw_settings(coverage, context.scene.snow_curvature, COVERAGE)


CLASSES = (SNOW_CURVATURE_PT_output, SNOW_CURVATURE_PT_material)
