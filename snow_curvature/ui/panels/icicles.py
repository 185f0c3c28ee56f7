"""The sub-panel "Icicles"."""

import bpy

from ...geometry.icicles.options import ICICLES
from ...scene.icicles.objects import chosen_icicles, icicle_settings
from ..layout import SubPanel, draw_settings, draw_with_remove, is_advanced

_MAIN = ("length", "density")


class SNOW_CURVATURE_PT_icicles(SubPanel, bpy.types.Panel):
    bl_label = "Icicles"
    bl_parent_id = "SNOW_CURVATURE_PT_main"

    def draw(self, context: bpy.types.Context) -> None:
        draw_with_remove(self.layout, "add_icicles", "remove_icicles", "FREEZE")
        if chosen := chosen_icicles(context):
            holder = icicle_settings(chosen[0])
        else:  # the settings that the button will use
            holder = context.window_manager.operator_properties_last("snow_curvature.add_icicles")
        draw_settings(self.layout, holder, (one for one in ICICLES if is_advanced(context) or one.name in _MAIN))


CLASSES = (SNOW_CURVATURE_PT_icicles,)
