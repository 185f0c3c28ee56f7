"""Compute Curvature. Long work runs in slices between events, with progress, and Esc cancels it."""

import time
from typing import TYPE_CHECKING

import bpy

from ...geometry.options import ESTIMATION, EXTRAS
from ...geometry.steps import Progress, Steps, finish
from ...scene.selection import chosen_meshes, object_mode
from ..layout import draw_settings
from .base import OnMeshes, options_of, takes_options

if TYPE_CHECKING:
    from ...scene.curvature.computing import Result

_FIRST_SLICE_SECONDS = 0.3  # work that is done by then needs no progress display
_SLICE_SECONDS = 0.1


@takes_options
class SNOW_CURVATURE_OT_compute(OnMeshes, bpy.types.Operator):
    """Store the curvature of the selected meshes in their attributes"""

    bl_idname = "snow_curvature.compute"
    bl_label = "Compute Curvature"
    bl_options = {"REGISTER", "UNDO"}

    def draw(self, _context: bpy.types.Context) -> None:
        draw_settings(self.layout, self, ESTIMATION)
        draw_settings(self.layout, self, EXTRAS, heading="Also Store")

    def run(self, context: bpy.types.Context) -> None:
        self._store(context, finish(self._start(context)))

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        def begin() -> set[str]:
            self._steps = self._start(context)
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
        self._steps.close()
        context.window_manager.event_timer_remove(self._timer)
        context.window_manager.progress_end()
        if context.workspace:
            context.workspace.status_text_set(None)

    def _start(self, context: bpy.types.Context) -> "Steps[list[Result]]":
        from ...lighting.look import Look
        from ...scene.curvature.computing import check_targets, compute_source, read_source

        objects, options = chosen_meshes(context), options_of(self, context)
        look = Look.read(context.scene.snow_curvature)
        with object_mode(context, writes=False):
            depsgraph = context.evaluated_depsgraph_get()
            self._warnings = check_targets(objects, options)
            sources = [read_source(item, depsgraph, options) for item in objects]
        self._uids = [item.session_uid for item in objects]

        def steps() -> "Steps[list[Result]]":
            results = []
            for source in sources:
                yield Progress(source.name)
                results.append((yield from compute_source(source, options, look)))
            return results

        return steps()

    def _advance(self, context: bpy.types.Context, seconds: float) -> set[str]:
        deadline = time.perf_counter() + seconds
        try:
            progress = next(self._steps)
            while time.perf_counter() < deadline or bpy.app.background:
                progress = next(self._steps)
        except StopIteration as stop:
            self._store(context, stop.value)
            return {"FINISHED"}
        context.window_manager.progress_update(100 * progress.fraction)
        context.workspace.status_text_set(f"Compute Curvature: {progress.stage} {progress.fraction:.0%}. Esc cancels")
        return {"RUNNING_MODAL"}

    def _store(self, context: bpy.types.Context, results: "list[Result]") -> None:
        from ...scene.curvature.computing import ATTRIBUTE_NAMES, summary, write_result
        from ...scene.data.copies import evaluated_copy

        by_uid = {item.session_uid: item for item in context.view_layer.objects}
        if not by_uid.keys() >= set(self._uids):
            raise ValueError("An object was removed meanwhile; nothing was changed")
        objects = [by_uid[uid] for uid in self._uids]
        where = ""
        with object_mode(context):
            if self.use_modifiers:
                objects = [evaluated_copy(context, item, ATTRIBUTE_NAMES) for item in objects]
                where = ", stored in " + ", ".join(item.name for item in objects)
            for item, result in zip(objects, results, strict=True):
                write_result(item.data, result)
        self.report({"INFO"}, f"Curvature of {summary(results)}{where}")
        for warning in self._warnings[:1]:
            self.report({"WARNING"}, warning)


CLASSES = (SNOW_CURVATURE_OT_compute,)
