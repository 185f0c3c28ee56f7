"""Run code with a GPU context, also where Blender has no window."""

import ctypes
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import bpy

from ...scene.data.scratch import scratch_scene, suspended_handlers

T = TypeVar("T")


def with_gpu(work: Callable[[], T]) -> T:
    """Call `work` with a GPU context and return its result.

    `work` must let go of its GPU objects before it returns: freeing them later crashes Blender.
    """
    if not bpy.app.background:
        return work()
    _check_driver()
    outcome: dict[str, Any] = {}

    class ContextEngine(bpy.types.RenderEngine):
        """Before Blender 5.2, only a render engine gets a context without a window."""

        bl_idname = "SNOW_CURVATURE_CONTEXT"
        bl_label = "Snow Curvature"
        bl_use_gpu_context = True

        def render(self, _depsgraph: bpy.types.Depsgraph) -> None:
            try:
                outcome["result"] = work()
            except BaseException as error:
                traceback.clear_frames(error.__traceback__)  # their locals are GPU objects
                outcome["error"] = error

    bpy.utils.register_class(ContextEngine)
    try:
        with _unnoticed(), scratch_scene() as scratch:
            scene = scratch.scene
            scene.camera = scratch.add("Snow Curvature", bpy.data.cameras.new("Snow Curvature"))
            scene.render.engine = ContextEngine.bl_idname
            scene.render.resolution_x = scene.render.resolution_y = 4
            # A render ends by evaluating the context's scene anew, which would drop changes that have no key yet.
            with scratch.as_context():
                bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.utils.unregister_class(ContextEngine)
    if "error" in outcome:
        raise outcome["error"]
    if "result" not in outcome:
        raise RuntimeError("no GPU context could be created")
    return outcome["result"]


@contextmanager
def _unnoticed() -> Iterator[None]:
    """Hide a render that is not the user's: their handlers do not run, and no Render Result is left behind."""
    images = set(bpy.data.images)
    try:
        with suspended_handlers("render_", "frame_change_"):
            yield
    finally:
        for image in set(bpy.data.images) - images:
            if image.type == "RENDER_RESULT":
                bpy.data.images.remove(image)


def _check_driver() -> None:
    """Raise a RuntimeError on Linux if EGL has no driver. Blender would abort the whole process."""
    if sys.platform != "linux":
        return
    message = "drawing needs a GPU driver or Mesa (on Debian: libegl1 libegl-mesa0 libgl1-mesa-dri)"
    try:
        egl = ctypes.CDLL("libEGL.so.1")
    except OSError:
        raise RuntimeError(message) from None
    egl.eglQueryString.argtypes, egl.eglQueryString.restype = (ctypes.c_void_p, ctypes.c_int), ctypes.c_char_p
    extensions = 0x3055  # EGL_EXTENSIONS, which lists none without a driver
    if not egl.eglQueryString(None, extensions):
        raise RuntimeError(message)
