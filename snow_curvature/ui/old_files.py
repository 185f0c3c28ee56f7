"""When what an earlier release stored is brought up to date."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..scene.migration import may_be_old, migrate, migrate_if_unmarked
from ..scene.render.owners import unclaimed_materials


@persistent
def _update_file(*_arguments: Any) -> None:
    migrate()
    for scene, material in unclaimed_materials():
        from ..scene.sync.targets import adopt

        adopt(scene, material)


@persistent
def _update_scenes(*_arguments: Any) -> None:
    migrate()


@persistent
def _scene_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode == "VIEWPORT" and (depsgraph.id_type_updated("SCENE") or depsgraph.id_type_updated("COLLECTION")):
        migrate_if_unmarked(scene)


_HANDLERS = (
    (bpy.app.handlers.load_post, _update_file),
    (bpy.app.handlers.save_pre, _update_scenes),
    (bpy.app.handlers.undo_post, _update_scenes),  # a step may be older than the add-on's start
    (bpy.app.handlers.redo_post, _update_scenes),
    (bpy.app.handlers.depsgraph_update_post, _scene_changed),
)


def notice_drawn(scene: bpy.types.Scene) -> None:
    """No handler tells of a switch to an appended scene, and nothing may be changed while Blender draws."""
    if may_be_old(scene) and not bpy.app.timers.is_registered(_update_file):
        bpy.app.timers.register(_update_file)


def register() -> None:
    """A file may be open already."""
    if hasattr(bpy.data, "scenes"):
        _update_file()
    else:  # Blender hides its data while it enables an add-on
        bpy.app.timers.register(_update_file)
    for handlers, handler in _HANDLERS:
        handlers.append(handler)


def unregister() -> None:
    if bpy.app.timers.is_registered(_update_file):
        bpy.app.timers.unregister(_update_file)
    for handlers, handler in _HANDLERS:
        if handler in handlers:
            handlers.remove(handler)
