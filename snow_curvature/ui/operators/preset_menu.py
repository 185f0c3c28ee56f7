"""The preset menu: the built-in looks, then the user's own through Blender's preset system."""

from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bpy.app.handlers import persistent
from bpy.props import EnumProperty

from ...lighting.presets import PRESET_SETTINGS, PRESETS
from ...scene.rollback import on_success
from ...scene.settings import apply_values
from .base import Reporting

PRESET_FOLDER = "snow_curvature"
_NO_PRESET = "Presets"


class SNOW_CURVATURE_OT_apply_preset(Reporting, bpy.types.Operator):
    """Set the model, the light and the surface detail to a built-in look"""

    bl_idname = "snow_curvature.apply_preset"
    bl_label = "Apply Preset"
    bl_options = {"UNDO"}

    preset: EnumProperty(
        name="Preset",
        items=[(name, label, tooltip, number) for (number, name, label, tooltip), _ in PRESETS.values()],
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: bpy.types.OperatorProperties) -> str:
        return PRESETS[properties.preset].choice.tooltip

    def run(self, context: bpy.types.Context) -> None:
        apply_values(context.scene, PRESETS[self.preset].values)
        # A saved preset of 2.0 may have set this one.
        on_success(context.scene.snow_curvature.property_unset, "wind_direction")
        SNOW_CURVATURE_MT_presets.bl_label = PRESETS[self.preset].choice.label


class SNOW_CURVATURE_MT_presets(bpy.types.Menu):
    bl_label = _NO_PRESET
    preset_subdir = PRESET_FOLDER
    preset_operator = "script.execute_preset"

    def draw(self, context: bpy.types.Context) -> None:
        for name, preset in PRESETS.items():
            self.layout.operator(SNOW_CURVATURE_OT_apply_preset.bl_idname, text=preset.choice.label).preset = name
        if bpy.utils.preset_paths(PRESET_FOLDER):
            self.layout.separator()
            self.draw_preset(context)


class SNOW_CURVATURE_OT_save_preset(AddPresetBase, bpy.types.Operator):
    """Save the current look as a preset of your own, or remove the chosen one"""

    bl_idname = "snow_curvature.save_preset"
    bl_label = "Save Snow Preset"

    preset_menu = SNOW_CURVATURE_MT_presets.__name__
    preset_subdir = PRESET_FOLDER
    # Whole paths: `preset_defines` fails in Blender 4 when it is built with Python 3.13.
    preset_values = [f"bpy.context.scene.snow_curvature.{name}" for name in PRESET_SETTINGS]


def draw_preset_row(layout: bpy.types.UILayout) -> None:
    row = layout.row(align=True)
    row.menu(SNOW_CURVATURE_MT_presets.__name__, text=SNOW_CURVATURE_MT_presets.bl_label)
    row.operator(SNOW_CURVATURE_OT_save_preset.bl_idname, text="", icon="ADD")
    row.operator(SNOW_CURVATURE_OT_save_preset.bl_idname, text="", icon="REMOVE").remove_active = True


@persistent
def _file_loaded(*_arguments: Any) -> None:
    """Blender keeps the chosen preset's name in the menu's class, which outlasts the file."""
    SNOW_CURVATURE_MT_presets.bl_label = _NO_PRESET


HANDLERS = (("load_post", _file_loaded),)
CLASSES = (SNOW_CURVATURE_OT_apply_preset, SNOW_CURVATURE_MT_presets, SNOW_CURVATURE_OT_save_preset)
