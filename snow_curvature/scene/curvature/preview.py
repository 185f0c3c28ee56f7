"""Which stored curvature the viewport shows in place of the snow. No file keeps this choice. Loads no NumPy."""

import bpy
from bpy.props import EnumProperty

from ..callbacks import preview_changed

_ALWAYS_STORED = ("curvature_mean", "curvature_gaussian")


def previewed_attribute(context: bpy.types.Context) -> str:
    """Return the name of the curvature attribute that the viewport shows, or an empty string."""
    choice = context.window_manager.snow_curvature_result
    return "" if choice == "NONE" else f"curvature_{choice.lower()}"


def set_preview(context: bpy.types.Context, choice: str) -> None:
    context.window_manager.snow_curvature_result = choice


def has_result(item: bpy.types.Object) -> bool:
    return item.type == "MESH" and all(name in item.data.attributes for name in _ALWAYS_STORED)


def lacks_previewed(item: bpy.types.Object) -> bool:
    """Return whether the mesh has no values of the kind that the viewport shows."""
    name = previewed_attribute(bpy.context)
    return bool(name) and name not in item.data.attributes


def can_preview(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    """Return whether the object is visible and has stored curvature. A modifier such as Remesh drops that."""
    is_stored = has_result(item) and not lacks_previewed(item)
    return is_stored and item.visible_get() and (item.mode == "EDIT" or has_result(item.evaluated_get(depsgraph)))


def register() -> None:
    bpy.types.WindowManager.snow_curvature_result = EnumProperty(
        name="Result",
        items=(
            ("NONE", "Off", "Show the scene and its snow", 0),
            ("MEAN", "Mean", "Color the meshes by their stored mean curvature", 1),
            ("GAUSSIAN", "Gaussian", "Color the meshes by their stored Gaussian curvature", 2),
            ("PROFILE", "Profile", "Color terrain by its stored curvature down the slope", 3),
            ("TANGENTIAL", "Tangential", "Color terrain by its stored curvature across the slope", 4),
            ("PLAN", "Plan", "Color terrain by the stored curvature of its contour lines", 5),
        ),
        options={"SKIP_SAVE"},
        update=preview_changed,
    )


def unregister() -> None:
    del bpy.types.WindowManager.snow_curvature_result
