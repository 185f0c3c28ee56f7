"""Switching the snow on, and fixing its scale."""

import bpy
from bpy.props import EnumProperty

from ...scene.selection import chosen_meshes
from ...scene.settings import apply_values, shows_snow
from .base import OnMeshes, Reporting


class SNOW_CURVATURE_OT_show_snow(OnMeshes, bpy.types.Operator):
    """Draw the selected meshes as snow in the viewport, or stop doing so"""

    bl_idname = "snow_curvature.show_snow"
    bl_label = "Show Snow"
    bl_options = {"UNDO"}

    action: EnumProperty(
        name="Action",
        items=(
            ("TOGGLE", "Toggle", "The opposite of what the active mesh shows", 0),
            ("SHOW", "Show", "Show the snow", 1),
            ("HIDE", "Hide", "Hide the snow", 2),
        ),
        options={"SKIP_SAVE"},
    )

    def run(self, context: bpy.types.Context) -> None:
        objects = chosen_meshes(context)
        for item in objects:
            if item.library:
                raise ValueError(f"{item.name} is linked from a library and would forget the snow; make it local")
        show = not shows_snow(objects[0]) if self.action == "TOGGLE" else self.action == "SHOW"
        for item in objects:
            item.snow_curvature.show = show


class SNOW_CURVATURE_OT_freeze_scale(Reporting, bpy.types.Operator):
    """Keep the active mesh's automatic scale and feature size for all snow, so that animation cannot flicker"""

    bl_idname = "snow_curvature.freeze_scale"
    bl_label = "Freeze Scale"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        active = context.active_object
        return cls.require(context.scene.snow_curvature.auto_scale, "Auto Scale is off already") and cls.require(
            active and shows_snow(active), "Make a mesh that shows snow the active one"
        )

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.looks import scene_look
        from ...scene.stage.finished import staged

        depsgraph = context.evaluated_depsgraph_get()
        for placement in staged(depsgraph, scene_look(depsgraph)):
            if placement.owner == context.active_object.session_uid and (found := placement.overview):
                values = {"auto_scale": False, "scale": found.scale, "feature_size": found.feature_size}
                return apply_values(context.scene, values)
        raise ValueError(f"{context.active_object.name} is hidden or has no faces")


CLASSES = (SNOW_CURVATURE_OT_show_snow, SNOW_CURVATURE_OT_freeze_scale)
