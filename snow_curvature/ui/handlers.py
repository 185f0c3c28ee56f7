"""The functions that Blender calls as it draws and as the scene changes. Until there is snow, they load nothing."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.app.handlers import persistent

from ..scene.curvature.preview import previewed_attribute, set_preview
from ..scene.flakes.objects import flakes_in
from ..scene.settings import shows_snow
from .old_files import notice_drawn

if TYPE_CHECKING:
    from ..drawing.viewport import Viewports


class _State:
    viewports: "Viewports | None" = None
    may_have_snow = True  # an object may have gained snow since the file was last found to have none
    scene_uid = 0  # the session_uid of the scene that was drawn then; no update tells of a switch
    draw_handles: list[Any] = []


def running_viewport() -> "Viewports | None":
    return _State.viewports


def hidden_by(space: bpy.types.SpaceView3D) -> str:
    """Return the viewport shading that the snow makes way for, if any."""
    shading = space.shading
    if shading.type == "SOLID" and shading.show_xray:
        return "X-Ray"
    return {"WIREFRAME": "Wireframe", "RENDERED": "Rendered"}.get(shading.type, "")


def may_show_snow() -> bool:
    """Return whether any object shows snow.

    It looks at all of them only if one may have gained snow since it last did.
    """
    if _State.viewports:
        return True
    is_new, _State.scene_uid = _State.scene_uid != bpy.context.scene.session_uid, bpy.context.scene.session_uid
    _State.may_have_snow = (_State.may_have_snow or is_new) and any(map(shows_snow, bpy.data.objects))
    return _State.may_have_snow


def _draw_snow() -> None:
    notice_drawn(bpy.context.scene)
    if _State.viewports is None and (
        previewed_attribute(bpy.context) or may_show_snow() or flakes_in(bpy.context.scene)
    ):
        from ..drawing.viewport import Viewports

        _State.viewports = Viewports()
    if _State.viewports and not hidden_by(bpy.context.space_data):
        _State.viewports.draw_snow(bpy.context)
        _State.viewports.draw_flakes(bpy.context)


def _draw_overlay() -> None:
    if _State.viewports and not hidden_by(bpy.context.space_data):
        _State.viewports.draw_overlay(bpy.context)


@persistent
def _scene_changed(_scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.mode != "VIEWPORT":  # a render calls from its own thread
        return
    if _State.viewports:
        _State.viewports.note_updates(depsgraph)
    elif depsgraph.id_type_updated("COLLECTION"):
        _State.may_have_snow = True
    elif depsgraph.id_type_updated("OBJECT") and not _State.may_have_snow:
        updated = (update.id for update in depsgraph.updates)
        _State.may_have_snow = any(data.id_type == "OBJECT" and shows_snow(data.original) for data in updated)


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


HANDLERS = (
    ("depsgraph_update_post", _scene_changed),
    ("frame_change_post", _scene_changed),
    ("undo_post", _undone),
    ("redo_post", _undone),
    ("load_post", _file_loaded),
)


def register() -> None:
    _State.may_have_snow = True
    for draw, moment in ((_draw_snow, "POST_VIEW"), (_draw_overlay, "POST_PIXEL")):
        _State.draw_handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", moment))


def unregister() -> None:
    while _State.draw_handles:
        bpy.types.SpaceView3D.draw_handler_remove(_State.draw_handles.pop(), "WINDOW")
    if _State.viewports:
        _State.viewports.close()
        _State.viewports = None
