"""Which stored curvature the viewport shows in place of the snow. No file keeps this choice. Loads no NumPy."""

import bpy
from bpy.props import EnumProperty

from ..callbacks import preview_changed

_ATTRIBUTES = {"MEAN": "curvature_mean", "GAUSSIAN": "curvature_gaussian"}


def previewed_attribute(context: bpy.types.Context) -> str:
    """Return the name of the curvature attribute that the viewport shows, or an empty string."""
    return _ATTRIBUTES.get(context.window_manager.snow_curvature_result, "")


def set_preview(context: bpy.types.Context, choice: str) -> None:
    context.window_manager.snow_curvature_result = choice


def has_result(item: bpy.types.Object) -> bool:
    return item.type == "MESH" and all(name in item.data.attributes for name in _ATTRIBUTES.values())


def can_preview(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    """Return whether the object is visible and has stored curvature. A modifier such as Remesh drops that."""
    return (
        has_result(item) and item.visible_get() and (item.mode == "EDIT" or has_result(item.evaluated_get(depsgraph)))
    )


def register() -> None:
    bpy.types.WindowManager.snow_curvature_result = EnumProperty(
        name="Result",
        items=(
            ("NONE", "Off", "Show the scene and its snow", 0),
            ("MEAN", "Mean", "Color the meshes by their stored mean curvature", 1),
            ("GAUSSIAN", "Gaussian", "Color the meshes by their stored Gaussian curvature", 2),
        ),
        options={"SKIP_SAVE"},
        update=preview_changed,
    )


def unregister() -> None:
    del bpy.types.WindowManager.snow_curvature_result
