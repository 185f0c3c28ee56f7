"""Long work runs in slices between events, with progress, and Esc cancels it."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import bpy
from bpy_extras.io_utils import ExportHelper

from ...geometry.steps import Progress, Steps, built, finish
from ..live_snow import finish_later
from ..slices import PAUSE_SECONDS, SLICE_SECONDS, Work
from .base import OnMeshes

_FIRST_SLICE_SECONDS = 0.15  # work that is done by then needs no progress display


class Sliced(OnMeshes):
    """A mix-in: `start` returns the steps, and `store` gets their result. From a script they run at once."""

    bl_label: str
    options: Any

    is_click = False  # someone waits at a window, so the result may be coarse at first
    _is_asking = False  # a dialog is open, which calls `execute` to go on

    def start(self, context: bpy.types.Context) -> Steps[Any]:
        raise NotImplementedError

    def node_groups(self, result: Any) -> Iterable[Callable[[], object]]:
        """Return what builds the groups that `store` will need, so that a click can build one in each slice."""
        return ()

    def store(self, context: bpy.types.Context, result: Any) -> None:
        raise NotImplementedError

    def put_off(self, context: bpy.types.Context) -> bool:
        """Note the work on the objects, for the timer of the fallen snow. Return False if it must be done at once."""
        return False

    def run(self, context: bpy.types.Context) -> None:
        # Blender gives the redo panel no modal operator.
        is_redo = (self.options.is_repeat or self.options.is_repeat_last) and not bpy.app.background
        self.is_click = False
        if is_redo and self.put_off(context):
            finish_later()
        else:
            self.store(context, finish(self.start(context)))

    def execute(self, context: bpy.types.Context) -> set[str]:
        was_asking, self._is_asking = self._is_asking, False
        return Sliced.invoke(self, context, None) if was_asking else super().execute(context)

    def confirm_replacing(self, context: bpy.types.Context, event: bpy.types.Event, message: str) -> set[str]:
        self._is_asking = True
        return context.window_manager.invoke_confirm(self, event, message=message, confirm_text="Replace")

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event | None) -> set[str]:
        self.is_click, self._work = not bpy.app.background, Work(self.steps(context))
        state = self._advance(context, _FIRST_SLICE_SECONDS if self.is_click else math.inf)
        if "RUNNING_MODAL" in state:
            self._timer = context.window_manager.event_timer_add(PAUSE_SECONDS, window=context.window)
            context.window_manager.modal_handler_add(self)
            context.window_manager.progress_begin(0, 100)
        return state

    def steps(self, context: bpy.types.Context) -> Steps[Any]:
        """Do all that a click does before `store`."""
        result = yield from self.start(context)
        if builders := list(self.node_groups(result)):
            yield from built(builders)
        return result

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        # All other events are swallowed, so the meshes cannot change before the results are written.
        state = {"RUNNING_MODAL"}
        if event.type == "ESC":
            self.report({"INFO"}, "Cancelled; nothing was changed")
            state = {"CANCELLED"}
        elif event.type == "TIMER":
            state = self._advance(context, SLICE_SECONDS)
        if "RUNNING_MODAL" not in state:
            self._end_modal(context, has_finished="FINISHED" in state)
        return state

    def cancel(self, context: bpy.types.Context) -> None:
        if hasattr(self, "_timer"):  # or else it was a dialog that was cancelled
            self._end_modal(context, has_finished=False)

    def _end_modal(self, context: bpy.types.Context, has_finished: bool) -> None:
        if not has_finished:
            self._work.abandon()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        if context.workspace:
            context.workspace.status_text_set(None)

    def _advance(self, context: bpy.types.Context, seconds: float) -> set[str]:
        def advance() -> set[str]:
            try:
                progress = self._work.advance(seconds)
            except StopIteration as stop:
                self.store(context, stop.value)
                return {"FINISHED"}
            self._show(context, progress)
            return {"RUNNING_MODAL"}

        if "CANCELLED" in (state := self.guarded(advance)):
            self._work.abandon()
        return state

    def _show(self, context: bpy.types.Context, progress: Progress) -> None:
        context.window_manager.progress_update(100 * progress.fraction)
        context.workspace.status_text_set(f"{self.bl_label}: {progress.stage} {progress.fraction:.0%}. Esc cancels")


class SlicedToFile(Sliced):
    """Asks for the file first."""

    _has_dialog = False

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event | None) -> set[str]:
        self._has_dialog = self._is_asking = True
        return ExportHelper.invoke(self, context, event)
