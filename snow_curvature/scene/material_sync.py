"""Lets the snow materials follow the panel and a Sun lamp."""

import bpy
from bpy.app.handlers import persistent

from .materials import follow_panel


@persistent
def _scene_changed(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode == "VIEWPORT" and (
        depsgraph.id_type_updated("SCENE") or depsgraph.scene.snow_curvature.sun_object
    ):
        follow_panel(depsgraph)


def register() -> None:
    bpy.app.handlers.depsgraph_update_post.append(_scene_changed)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(_scene_changed)
