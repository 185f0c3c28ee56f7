"""Add and remove the Curvature modifier."""

import bpy

from ...geometry.options import OPTIONS
from ...scene.modifier import add_modifier, check_editable, feeds_snow, has_own_modifier, remove_modifier
from ...scene.modifier.inputs import read_input, write_inputs
from ...scene.modifier.marks import RADIUS, SNOW_ONLY, find_modifier
from ...scene.rollback import on_failure, on_success, remove_new_data_on_failure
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
            _note_modifier(item)
            add_modifier(item, self.properties.radius)


def _note_modifier(item: bpy.types.Object) -> None:
    """How to take `add_modifier` back."""
    if modifier := find_modifier(item):
        on_failure(write_inputs, modifier, {name: read_input(modifier, name) for name in (RADIUS, SNOW_ONLY)})
        for name in ("show_in_editmode", "node_group"):
            on_failure(setattr, modifier, name, getattr(modifier, name))
    else:
        on_failure(_remove_all_but, item, set(item.modifiers), item.modifiers.active)


def _remove_all_but(item: bpy.types.Object, kept: set[bpy.types.Modifier], active: bpy.types.Modifier | None) -> None:
    for modifier in set(item.modifiers) - kept:
        item.modifiers.remove(modifier)
    item.modifiers.active = active


add_properties(SNOW_CURVATURE_OT_add_modifier, [OPTIONS["radius"]], options={"SKIP_SAVE"})


class SNOW_CURVATURE_OT_remove_modifier(Reporting, bpy.types.Operator):
    """Take the Curvature modifier off the selected meshes. It stays where the snow material needs it"""

    bl_idname = "snow_curvature.remove_modifier"
    bl_label = "Remove Curvature Modifier"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return cls.require(
            any(map(has_own_modifier, chosen_meshes(context))), "Select a mesh that you gave the Curvature modifier"
        )

    def run(self, context: bpy.types.Context) -> None:
        objects = list(filter(has_own_modifier, chosen_meshes(context)))
        check_editable(objects)
        for item in objects:
            modifier = find_modifier(item)
            if modifier and item.override_library and modifier.is_override_data and not feeds_snow(item):
                remove_modifier(item)  # refuses, before any other has lost its own
            on_success(remove_modifier, item)


def draw_modifier_row(layout: bpy.types.UILayout) -> None:
    row = layout.row(align=True)
    row.operator("snow_curvature.add_modifier", icon="MODIFIER")
    row.operator("snow_curvature.remove_modifier", text="", icon="X")


CLASSES = (SNOW_CURVATURE_OT_add_modifier, SNOW_CURVATURE_OT_remove_modifier)
