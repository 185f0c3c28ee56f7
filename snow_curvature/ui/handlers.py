"""The functions that Blender calls as it draws and as the scene changes. Until there is snow, they load nothing."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ..scene.curvature.preview import previewed_attribute, set_preview
from ..scene.render.owners import followers, is_animated
from ..scene.settings import shows_snow
from .old_files import notice_drawn

if TYPE_CHECKING:
    from ..drawing.viewport import Viewports


class _State:
    viewports: "Viewports | None" = None
    may_have_snow = True  # the scene has changed since it was last found to have none
    draw_handles: list[Any] = []


def running_viewport() -> "Viewports | None":
    return _State.viewports


def hidden_by(space: bpy.types.SpaceView3D) -> str:
    """The viewport shading that the snow makes way for, if any."""
    shading = space.shading
    if shading.type == "SOLID" and shading.show_xray:
        return "X-Ray"
    return {"WIREFRAME": "Wireframe", "RENDERED": "Rendered"}.get(shading.type, "")


def _draw_snow() -> None:
    notice_drawn(bpy.context.scene)
    if _State.viewports is None and (
        previewed_attribute(bpy.context) or (_State.may_have_snow and any(map(shows_snow, bpy.data.objects)))
    ):
        from ..drawing.viewport import Viewports

        _State.viewports = Viewports()
    _State.may_have_snow = False
    if _State.viewports and not hidden_by(bpy.context.space_data):
        _State.viewports.draw_snow(bpy.context)


def _draw_overlay() -> None:
    if _State.viewports and not hidden_by(bpy.context.space_data):
        _State.viewports.draw_overlay(bpy.context)


def _note_updates(depsgraph: bpy.types.Depsgraph) -> None:
    _State.may_have_snow = True
    if _State.viewports and depsgraph.mode == "VIEWPORT":  # a render calls from its own thread
        _State.viewports.note_updates(depsgraph)


def _follow(depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.scene.snow_curvature.follow_panel and (following := followers(depsgraph.scene)):
        from ..scene.sync.targets import follow_panel

        follow_panel(depsgraph, following)


@persistent
def _frame_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    _note_updates(depsgraph)
    if is_animated(scene):
        _follow(depsgraph)


@persistent
def _scene_changed(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    _note_updates(depsgraph)
    turned_lamp = any(update.id.id_type == "OBJECT" and update.id.type == "LIGHT" for update in depsgraph.updates)
    may_matter = turned_lamp or depsgraph.id_type_updated("SCENE") or depsgraph.id_type_updated("CAMERA")
    if may_matter and depsgraph.mode == "VIEWPORT":
        _follow(depsgraph)


@persistent
def _undone(*_arguments: Any) -> None:
    _State.may_have_snow = True
    if _State.viewports:
        _State.viewports.note_anything()


@persistent
def _file_loaded(*_arguments: Any) -> None:
    _State.may_have_snow = True
    if _State.viewports:
        _State.viewports.forget_file()
    set_preview(bpy.context, "NONE")


_HANDLERS = (
    ("depsgraph_update_post", _scene_changed),
    ("frame_change_post", _frame_changed),
    ("undo_post", _undone),
    ("redo_post", _undone),
    ("load_post", _file_loaded),
)


def register() -> None:
    _State.may_have_snow = True
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    for draw, moment in ((_draw_snow, "POST_VIEW"), (_draw_overlay, "POST_PIXEL")):
        _State.draw_handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", moment))


def unregister() -> None:
    while _State.draw_handles:
        bpy.types.SpaceView3D.draw_handler_remove(_State.draw_handles.pop(), "WINDOW")
    for name, handler in _HANDLERS:
        if handler in getattr(bpy.app.handlers, name):
            getattr(bpy.app.handlers, name).remove(handler)
    if _State.viewports:
        _State.viewports.close()
        _State.viewports = None
