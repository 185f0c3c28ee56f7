"""The sub-panel "Flakes"."""

import bpy

from ...geometry.flakes.options import FLAKES, INTENSITY, WIND_SPEED
from ...scene.flakes.objects import borrows_shelter, flakes_in, modifier_of
from ...scene.modifier.inputs import input_property
from ..layout import SubPanel, column_of, draw_message, draw_with_remove, is_advanced


class SNOW_CURVATURE_PT_flakes(SubPanel, bpy.types.Panel):
    bl_label = "Flakes"
    bl_parent_id = "SNOW_CURVATURE_PT_main"

    def draw(self, context: bpy.types.Context) -> None:
        draw_with_remove(self.layout, "add_flakes", "remove_flakes", "FREEZE")
        if not (modifier := next(filter(None, map(modifier_of, flakes_in(context.scene))), None)):
            return
        column = column_of(self.layout)
        for setting in FLAKES if is_advanced(context) else (INTENSITY, WIND_SPEED):
            if found := input_property(modifier, setting.label):
                column.prop(*found, text=setting.label)
        if borrows_shelter(modifier, context.scene):
            draw_message(self.layout, context, "These flakes avoid another scene's roofs. Click Add Flakes")
        if not context.scene.camera:
            draw_message(self.layout, context, "Without a camera, flakes fall only around the world's origin")


CLASSES = (SNOW_CURVATURE_PT_flakes,)
