"""When files of an earlier format are brought up to date: as they open, or as the add-on joins one that is open."""

from typing import Any

import bpy
from bpy.app.handlers import persistent

from ..scene.migration import mark_snow_scenes, migrate
from ..scene.render.owners import unclaimed_materials


def _can_reach_data() -> bool:
    """Blender hides it while it enables an add-on."""
    return hasattr(bpy.data, "scenes")


def _update_file() -> None:
    migrate()
    for scene, material in unclaimed_materials():
        from ..scene.render.following import adopt

        adopt(scene, material)


def _join_open_file() -> None:
    if bpy.data.filepath:
        _update_file()


def _stop_waiting() -> bool:
    """Whether the open file was still to be joined. Without a window, timers never run."""
    if was_waiting := bpy.app.timers.is_registered(_join_open_file):
        bpy.app.timers.unregister(_join_open_file)
    return was_waiting


@persistent
def _file_loaded(*_arguments: Any) -> None:
    _stop_waiting()
    _update_file()


@persistent
def _leave_marked(*_arguments: Any) -> None:
    if _stop_waiting():
        _join_open_file()
    mark_snow_scenes()


_HANDLERS = ((bpy.app.handlers.load_post, _file_loaded), (bpy.app.handlers.save_pre, _leave_marked))


def register() -> None:
    if _can_reach_data():
        _join_open_file()
    else:
        bpy.app.timers.register(_join_open_file)
    for handlers, handler in _HANDLERS:
        handlers.append(handler)


def unregister() -> None:
    for handlers, handler in _HANDLERS:
        if handler in handlers:
            handlers.remove(handler)
    if _can_reach_data():
        _leave_marked()
    _stop_waiting()
