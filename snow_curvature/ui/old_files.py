"""When what an earlier release stored is brought up to date: as soon as it arrives, or at least before it is used."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..scene.migration import adapt_to_blender, is_old, migrate

_ID_TYPES = ("OBJECT", "MATERIAL", "NODETREE", "WORLD", "COLLECTION")


@persistent
def _update_file(*_arguments: Any) -> None:
    migrate()
    adapt_to_blender()


@persistent
def _scene_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    """Appended and linked data shows among the updates."""
    updates = depsgraph.updates if any(map(depsgraph.id_type_updated, _ID_TYPES)) else ()  # listing them takes time
    if depsgraph.mode == "VIEWPORT" and (is_old(scene) or any(is_old(update.id.original) for update in updates)):
        _update_file()


HANDLERS = (
    ("load_post", _update_file),
    ("save_pre", _update_file),
    ("undo_post", _update_file),  # a step may be older than the add-on's start
    ("redo_post", _update_file),
    ("depsgraph_update_post", _scene_changed),
)


def notice_drawn(scene: bpy.types.Scene) -> None:
    """No handler tells of a switch to an appended scene, and nothing may be changed while Blender draws."""
    if is_old(scene) and not bpy.app.timers.is_registered(_update_file):
        bpy.app.timers.register(_update_file)


def register() -> None:
    """A file may be open already."""
    if hasattr(bpy.data, "scenes"):
        _update_file()
    else:  # Blender hides its data while it enables an add-on
        bpy.app.timers.register(_update_file)


def unregister() -> None:
    if bpy.app.timers.is_registered(_update_file):
        bpy.app.timers.unregister(_update_file)
