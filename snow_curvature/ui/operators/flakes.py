"""Adding and removing flakes."""

from typing import Any

import bpy

from ...geometry.flakes.options import FLAKES
from ...geometry.steps import Steps
from ...scene.callbacks import redraw_viewports
from ...scene.flakes.objects import flakes_in
from ...scene.settings import add_properties
from ...scene.snowfall.pieces import listed_names
from .base import InObjectMode, Reporting, given_values
from .sliced import Sliced


class SNOW_CURVATURE_OT_add_flakes(InObjectMode, Sliced, bpy.types.Operator):
    """Fill what the scene's camera sees with falling snow"""

    bl_idname = "snow_curvature.add_flakes"
    bl_label = "Add Flakes"
    bl_options = {"UNDO"}
    __annotations__ = {}

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        from ...scene.flakes.adding import group_for

        return group_for(context.scene)

    def store(self, context: bpy.types.Context, group: Any) -> None:
        from ...scene.flakes.adding import place_flakes

        _, left_out = place_flakes(context, group, given_values(self, FLAKES))
        redraw_viewports(context)
        if left_out:
            named = listed_names(left_out)
            self.report({"WARNING"}, f"Flakes fall through what has too many faces to check at each frame: {named}")


class SNOW_CURVATURE_OT_remove_flakes(Reporting, bpy.types.Operator):
    """Remove the falling snow"""

    bl_idname = "snow_curvature.remove_flakes"
    bl_label = "Remove Flakes"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require_object_mode(context) and cls.require(flakes_in(context.scene), "There are no flakes")

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.flakes.adding import remove_flakes

        remove_flakes(context.scene)


add_properties(SNOW_CURVATURE_OT_add_flakes, FLAKES, options={"SKIP_SAVE"})
CLASSES = (SNOW_CURVATURE_OT_add_flakes, SNOW_CURVATURE_OT_remove_flakes)
