"""The sub-panel "Flakes and Icicles"."""

import bpy

from ...geometry.flakes.options import FLAKES, INTENSITY, WIND_SPEED
from ...geometry.icicles.options import ICICLES
from ...scene.flakes.objects import borrows_shelter, flakes_in, modifier_of
from ...scene.icicles.objects import chosen_icicles, icicle_settings
from ...scene.modifier.inputs import input_property
from ..layout import SubPanel, column_of, draw_message, draw_settings, draw_with_remove, is_advanced

_MAIN_OF_ICICLES = ("length", "density")


class SNOW_CURVATURE_PT_flakes_and_icicles(SubPanel, bpy.types.Panel):
    bl_label = "Flakes and Icicles"
    bl_parent_id = "SNOW_CURVATURE_PT_main"

    def draw(self, context: bpy.types.Context) -> None:
        _draw_flakes(self.layout, context)
        self.layout.separator()
        _draw_icicles(self.layout, context)


def _draw_flakes(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    draw_with_remove(layout, "add_flakes", "remove_flakes", "FREEZE")
    if not (modifier := next(filter(None, map(modifier_of, flakes_in(context.scene))), None)):
        return
    column = column_of(layout)
    for setting in FLAKES if is_advanced(context) else (INTENSITY, WIND_SPEED):
        if found := input_property(modifier, setting.label):
            column.prop(*found, text=setting.label)
    if borrows_shelter(modifier, context.scene):
        draw_message(layout, context, "These flakes avoid another scene's roofs. Click Add Flakes")
    if not context.scene.camera:
        draw_message(layout, context, "Without a camera, flakes fall only around the world's origin")


def _draw_icicles(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    draw_with_remove(layout, "add_icicles", "remove_icicles", "FREEZE")
    if chosen := chosen_icicles(context):
        holder = icicle_settings(chosen[0])
    else:  # the settings that the button will use
        holder = context.window_manager.operator_properties_last("snow_curvature.add_icicles")
    draw_settings(layout, holder, (one for one in ICICLES if is_advanced(context) or one.name in _MAIN_OF_ICICLES))


CLASSES = (SNOW_CURVATURE_PT_flakes_and_icicles,)
