"""The sub-panel "Output"."""

import bpy

from .layout import SubPanel


class SNOW_CURVATURE_PT_output(SubPanel, bpy.types.Panel):
    bl_label = "Output"

    def draw(self, _context: bpy.types.Context) -> None:
        column = self.layout.column()
        column.operator("snow_curvature.render_image", icon="RENDER_STILL")
        column.operator("snow_curvature.bake_lighting", icon="LIGHT_SUN")
        column.operator("snow_curvature.export", icon="EXPORT")


CLASSES = (SNOW_CURVATURE_PT_output,)
