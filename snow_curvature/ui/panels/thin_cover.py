"""The sub-panel of the thin cover."""

import bpy

from ...lighting.settings.thin_cover import THIN_COVER
from ...scene.settings import shows_snow
from ..layout import SubPanel, draw_message, draw_settings
from .fallen_snow import draw_season


class SNOW_CURVATURE_PT_cover(SubPanel, bpy.types.Panel):
    bl_label = "Thin Cover"

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, active = self.layout, context.scene.snow_curvature, context.active_object
        layout.use_property_split = True
        if active and shows_snow(active):
            row = layout.row()
            row.active = not settings.thin_cover
            row.prop(active.snow_curvature, "thin_cover", text="On This Object")
        if settings.shading != "PIXEL":
            draw_message(layout, context, "A thin cover needs shading per pixel")
        draw_season(layout, context.scene)
        draw_settings(layout, settings, THIN_COVER)
