"""The scene without its fallen snow as a GLB file, written by Blender's own exporter."""

from contextlib import ExitStack
from pathlib import Path

import bpy

from ...formats.writers.glb import Glb
from ..data.animation import keeping_unkeyed_changes
from ..data.scratch import suspended_handlers
from ..flakes.objects import is_flakes
from ..icicles.objects import is_icicles
from ..snowfall.pieces import is_fallen_snow, is_local
from .layers import unrendered_objects


def other_objects(path: Path, with_animation: bool) -> Glb:
    """Return all that is visible and rendered but the snow, in its present pose. It is written to `path` on the way."""
    if "gltf" not in dir(bpy.ops.export_scene):
        raise ValueError("Blender's glTF add-on is switched off; enable it, or switch Other Objects off")
    with keeping_unkeyed_changes(), suspended_handlers("depsgraph_update", "frame_change"), ExitStack() as restoring:
        # The exporter's own test for rendering overlooks the collections around an object's collection.
        unrendered = unrendered_objects(bpy.context.view_layer)
        for item in [item for item in bpy.context.visible_objects if _is_left_out(item) or item in unrendered]:
            restoring.callback(item.select_set, item.select_get())
            restoring.callback(item.hide_set, False)
            item.hide_set(True)
        for piece in filter(_trips_the_exporter, bpy.context.scene.objects):
            restoring.callback(setattr, piece, "matrix_parent_inverse", piece.matrix_parent_inverse.copy())
            restoring.callback(setattr, piece, "parent", piece.parent)
            for channel in ("location", "rotation_euler", "scale"):
                restoring.callback(setattr, piece, channel, getattr(piece, channel)[:])
            piece.parent, piece.matrix_world = None, piece.matrix_world.copy()
        try:
            bpy.ops.export_scene.gltf(
                filepath=str(path),
                export_format="GLB",
                use_active_scene=True,
                use_visible=True,
                use_renderable=True,
                export_apply=True,
                export_gn_mesh=True,
                export_current_frame=True,
                export_animations=with_animation,
                export_rest_position_armature=False,
            )
        except RuntimeError as error:
            cause = next(line for line in reversed(str(error).splitlines()) if "Error" in line)
            raise ValueError(f"Blender's glTF exporter failed ({cause}); switch Other Objects off") from error
    # The exporter heeds no hiding within an instanced collection.
    glb = Glb(path)
    glb.empty_nodes({item.name for item in bpy.data.objects if _is_left_out(item)})
    return glb


def _is_left_out(item: bpy.types.Object) -> bool:
    return is_fallen_snow(item) or is_flakes(item)


def _trips_the_exporter(item: bpy.types.Object) -> bool:
    """Whether it is our child of an object with Geometry Nodes. If those make instances, 4.2's exporter fails."""
    is_ours = (is_fallen_snow(item) or is_icicles(item)) and is_local(item)
    is_child = is_ours and item.parent and item.parent_type == "OBJECT"
    return bool(is_child and any(modifier.type == "NODES" for modifier in item.parent.modifiers))
