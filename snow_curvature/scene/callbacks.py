"""Functions that Blender calls for our properties.

Blender 4.2 never lets go of them. If their module held on to bpy, the bpy module would crash at exit.
"""

from collections.abc import Callable
from typing import Any

FORMAT_VERSION = 3  # of what a .blend file stores; see `migration/`


def redraw_viewports(context: Any, region_type: str | None = None) -> None:
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if region_type in (None, region.type):
                    region.tag_redraw()


def setting_changed(settings: Any, context: Any) -> None:
    settings.id_data.update_tag()  # lets the materials follow
    redraw_viewports(context)


def look_changed(settings: Any, context: Any) -> None:
    if settings.id_data == context.scene:
        context.window_manager.snow_curvature_result = "NONE"  # or the stored curvature would hide the change
    setting_changed(settings, context)


def preview_changed(_manager: Any, context: Any) -> None:
    redraw_viewports(context)


def show_changed(settings: Any, context: Any) -> None:
    settings.id_data.update_tag(refresh={"OBJECT"})  # Blender does not do so for a change made by a script
    redraw_viewports(context)


def snow_switched(settings: Any, context: Any) -> None:
    settings.format_version = FORMAT_VERSION
    show_changed(settings, context)


# What the user interface wants to hear of. It fills this list while the add-on is registered.
snowfall_listeners: list[Callable[[Any, Any, str], None]] = []


def snowfall_changed(name: str) -> Callable[[Any, Any], None]:
    """Return the callback for one of an object's snowfall settings."""

    def changed(settings: Any, context: Any) -> None:
        for listener in snowfall_listeners:
            listener(settings, context, name)

    return changed


def needs_check(settings: Any, context: Any) -> None:
    """The callback for any other setting that may put snow, tracks or icicles out of date."""
    snowfall_changed("")(settings, context)


def is_sun(_settings: Any, candidate: Any) -> bool:
    return candidate.type == "LIGHT" and candidate.data.type == "SUN"
