"""Long work runs in slices between events, with progress, and Esc cancels it."""

import time
from contextlib import suppress
from typing import Any

import bpy
from bpy_extras.io_utils import ExportHelper

from ...geometry.steps import Steps, finish
from .base import OnMeshes

_FIRST_SLICE_SECONDS = 0.3  # work that is done by then needs no progress display
_SLICE_SECONDS = 0.1


class Sliced(OnMeshes):
    """A mix-in: `start` returns the steps, and `store` gets their result. From a script they run at once."""

    bl_label: str

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        raise NotImplementedError

    def store(self, context: bpy.types.Context, result: Any) -> None:
        raise NotImplementedError

    def run(self, context: bpy.types.Context) -> None:
        self.store(context, finish(self.start(context)))

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event | None) -> set[str]:
        def begin() -> set[str]:
            self._steps = self.start(context)
            return self._advance(context, _FIRST_SLICE_SECONDS)

        state = self.guarded(begin)
        if "RUNNING_MODAL" in state:
            self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
            context.window_manager.modal_handler_add(self)
            context.window_manager.progress_begin(0, 100)
        return state

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        # All other events are swallowed, so the meshes cannot change before the results are written.
        state = {"RUNNING_MODAL"}
        if event.type == "ESC":
            self.report({"INFO"}, "Cancelled; nothing was changed")
            state = {"CANCELLED"}
        elif event.type == "TIMER":
            state = self.guarded(lambda: self._advance(context, _SLICE_SECONDS))
        if "RUNNING_MODAL" not in state:
            self.cancel(context)
        return state

    def cancel(self, context: bpy.types.Context) -> None:
        if not hasattr(self, "_timer"):  # it was the file dialog that was cancelled
            return
        with suppress(ReferenceError, RuntimeError):  # Blender may be closing the file that the steps would tidy
            self._steps.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        if context.workspace:
            context.workspace.status_text_set(None)

    def _advance(self, context: bpy.types.Context, seconds: float) -> set[str]:
        deadline = time.perf_counter() + seconds
        try:
            progress = next(self._steps)
            while time.perf_counter() < deadline or bpy.app.background:
                progress = next(self._steps)
        except StopIteration as stop:
            self.store(context, stop.value)
            return {"FINISHED"}
        context.window_manager.progress_update(100 * progress.fraction)
        context.workspace.status_text_set(f"{self.bl_label}: {progress.stage} {progress.fraction:.0%}. Esc cancels")
        return {"RUNNING_MODAL"}


class SlicedToFile(Sliced):
    """Asks for the file first."""

    _has_dialog = False

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event | None) -> set[str]:
        self._has_dialog = True
        return ExportHelper.invoke(self, context, event)

    def execute(self, context: bpy.types.Context) -> set[str]:
        return Sliced.invoke(self, context, None) if self._has_dialog else Sliced.execute(self, context)
