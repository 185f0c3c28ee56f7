"""The sub-panel "Tracks"."""

import bpy

from ...geometry.tracks.options import Pressure
from ..layout import SubPanel, draw_settings, draw_with_remove, is_advanced
from ..operators.tracks import chosen_makers


class SNOW_CURVATURE_PT_tracks(SubPanel, bpy.types.Panel):
    bl_label = "Tracks"
    bl_parent_id = "SNOW_CURVATURE_PT_main"

    def draw(self, context: bpy.types.Context) -> None:
        draw_with_remove(self.layout, "add_tracks", "remove_tracks", "MOD_DYNAMICPAINT")
        maker, column = next(iter(chosen_makers(context)), None), self.layout.column()
        column.enabled = maker is not None
        column.label(text=f"Tracks of {maker.name}" if maker else "Select what leaves tracks", translate=False)
        is_curve = maker and maker.type == "CURVE"
        names = ("sinkage", "pattern" if is_curve else "refill", *("size", "surface_depth") * is_advanced(context))
        holder = maker.snow_curvature.tracks if maker else context.window_manager.snow_curvature_no_tracks
        draw_settings(column, holder, (Pressure.table[name] for name in names))


CLASSES = (SNOW_CURVATURE_PT_tracks,)
