"""The scene without its fallen snow as a GLB file, written by Blender's own exporter."""

from contextlib import ExitStack
from pathlib import Path

import bpy

from ...formats.writers.glb import Glb
from ..data.animation import keeping_unkeyed_changes
from ..data.scratch import suspended_handlers
from ..snowfall.pieces import is_fallen_snow


def other_objects(path: Path, with_animation: bool) -> Glb:
    """Return all that is visible but the snow, in its present pose. It is written to `path` on the way."""
    if "gltf" not in dir(bpy.ops.export_scene):
        raise ValueError("Blender's glTF add-on is switched off; enable it, or switch Other Objects off")
    with keeping_unkeyed_changes(), suspended_handlers("depsgraph_update", "frame_change"), ExitStack() as restoring:
        for piece in filter(is_fallen_snow, bpy.context.visible_objects):
            restoring.callback(piece.select_set, piece.select_get())
            restoring.callback(piece.hide_set, False)
            piece.hide_set(True)
        bpy.ops.export_scene.gltf(
            filepath=str(path),
            export_format="GLB",
            use_active_scene=True,
            use_visible=True,
            export_apply=True,
            export_gn_mesh=True,
            export_current_frame=True,
            export_animations=with_animation,
            export_rest_position_armature=False,
        )
    # The exporter heeds no hiding within an instanced collection.
    glb = Glb(path)
    glb.empty_nodes({item.name for item in bpy.data.objects if is_fallen_snow(item)})
    return glb
