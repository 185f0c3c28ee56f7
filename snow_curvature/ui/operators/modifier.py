"""Add and remove the Curvature modifier."""

import bpy

from ...geometry.options import OPTIONS
from ...scene.modifier import add_modifier, check_editable, check_removable, has_own_modifier, remove_modifier
from ...scene.rollback import on_success, remove_new_data_on_failure
from ...scene.selection import chosen_meshes
from ...scene.settings import add_properties
from .base import OnMeshes, Reporting


class SNOW_CURVATURE_OT_add_modifier(OnMeshes, bpy.types.Operator):
    """Give the selected meshes curvature attributes that follow their shape keys, rigs and modifiers"""

    bl_idname = "snow_curvature.add_modifier"
    bl_label = "Add Curvature Modifier"
    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        if not self.properties.is_property_set("radius"):
            self.properties.radius = context.scene.snow_curvature.radius
        objects = chosen_meshes(context)
        check_editable(objects)
        remove_new_data_on_failure()
        for item in objects:
            add_modifier(item, self.properties.radius)


add_properties(SNOW_CURVATURE_OT_add_modifier, [OPTIONS["radius"]], options={"SKIP_SAVE"})


class SNOW_CURVATURE_OT_remove_modifier(Reporting, bpy.types.Operator):
    """Take the Curvature modifier off the selected meshes. It stays where the snow material needs it"""

    bl_idname = "snow_curvature.remove_modifier"
    bl_label = "Remove Curvature Modifier"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require_record(
            any(map(has_own_modifier, chosen_meshes(context))), "Select a mesh that you gave the Curvature modifier"
        )

    def run(self, context: bpy.types.Context) -> None:
        objects = list(filter(has_own_modifier, chosen_meshes(context)))
        check_editable(objects)
        check_removable(objects)
        for item in objects:
            on_success(remove_modifier, item)


CLASSES = (SNOW_CURVATURE_OT_add_modifier, SNOW_CURVATURE_OT_remove_modifier)
