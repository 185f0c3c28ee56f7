"""Operators, panels and menus, and the registration of the whole add-on.

Whatever needs NumPy is imported where it is used, so that enabling the add-on costs Blender's start-up next to nothing.
"""

import atexit
from collections.abc import Callable
from functools import partial

import bpy

from ..scene import library_overrides, settings
from ..scene.curvature import preview
from ..scene.ownership import records
from . import handlers, live_snow, object_menu, old_files, panels, syncing
from .operators import (
    add_terrain,
    bake_curvature,
    bake_lighting,
    compare,
    compute,
    files,
    final_render,
    flakes,
    icicles,
    importing,
    material,
    modifier,
    paint,
    preset_menu,
    snow,
    snowfall,
    tracks,
    wind,
)

_MODULES = (
    compute,
    modifier,
    snow,
    snowfall,
    wind,
    paint,
    tracks,
    flakes,
    icicles,
    add_terrain,
    bake_lighting,
    material,
    final_render,
    bake_curvature,
    files,
    importing,
    compare,
    preset_menu,
    object_menu,
    panels,
)
_MENU_ITEMS = (
    ("VIEW3D_MT_object", object_menu.draw_menu_item),
    ("VIEW3D_MT_mesh_add", add_terrain.draw_menu_item),
    ("TOPBAR_MT_file_import", importing.draw_menu_item),
    ("TOPBAR_MT_file_export", files.draw_export_item),
)
_undo_steps: list[Callable[[], None]] = []


def register() -> None:
    if _undo_steps:
        return
    try:
        for module in (settings, records, library_overrides, preview, old_files, syncing, live_snow, handlers):
            module.register()
            _undo_steps.append(module.unregister)
        for cls in (cls for module in _MODULES for cls in module.CLASSES):
            bpy.utils.register_class(cls)
            _undo_steps.append(partial(bpy.utils.unregister_class, cls))
        for name, draw in _MENU_ITEMS:
            menu = getattr(bpy.types, name)
            menu.append(draw)
            _undo_steps.append(partial(menu.remove, draw))
        listeners = (old_files, syncing, live_snow, handlers, preset_menu)
        for name, handler in (entry for module in listeners for entry in module.HANDLERS):
            getattr(bpy.app.handlers, name).append(handler)
            _undo_steps.append(partial(_remove_handler, name, handler))
        if bpy.app.background:
            atexit.register(_at_exit)
            _undo_steps.append(partial(atexit.unregister, _at_exit))
    except Exception:
        unregister()
        raise


def _remove_handler(name: str, handler: Callable[..., None]) -> None:
    if handler in (listed := getattr(bpy.app.handlers, name)):
        listed.remove(handler)


def _at_exit() -> None:
    """The bpy module crashes or hangs if classes are still registered. Blender itself has freed its types by now."""
    if hasattr(bpy.types.SpaceView3D, "draw_handler_remove"):
        unregister()


def unregister() -> None:
    while _undo_steps:
        _undo_steps.pop()()
