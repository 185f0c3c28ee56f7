"""What a viewport's shading means for the snow that is drawn over it. Loads no NumPy."""

from typing import Any

import bpy

_SPREAD = 1.0  # in preview pixels; more hides the foot of what stands in the snow, and brings buried dusting up


def leaves_materials(space: bpy.types.SpaceView3D, look: Any) -> bool:
    """Whether snow that has a snow material is left to Blender. `look` is a Look, or the scene's settings.

    Only Blender knows the user's light. What a material cannot show, such as a data view, is still drawn over it.
    """
    shading = space.shading
    shows_own_light = shading.type == "MATERIAL" and (shading.use_scene_lights or shading.use_scene_world)
    return shows_own_light and look.view == "SHADED" and look.directions == "NONE" and not look.split_view


def depth_spread(context: bpy.types.Context) -> float:
    """Return how many pixels away Blender may have sampled a pixel's depth. Only EEVEE heeds the Preview Pixel Size."""
    size = context.scene.render.preview_pixel_size
    side = (2 if context.preferences.system.pixel_size > 1.5 else 1) if size == "AUTO" else int(size)
    return _SPREAD * side if side > 1 and context.space_data.shading.type == "MATERIAL" else 0.0


def lacks_depth(space: bpy.types.SpaceView3D, view_layer: bpy.types.ViewLayer) -> bool:
    """Whether Blender leaves no depth in this viewport. EEVEE keeps it only for overlays and for Grease Pencil."""
    if space.shading.type != "MATERIAL" or space.overlay.show_overlays:
        return False
    pencils = (item for item in view_layer.objects if item.type in ("GPENCIL", "GREASEPENCIL"))
    return not any(item.visible_get(view_layer=view_layer, viewport=space) for item in pencils)
