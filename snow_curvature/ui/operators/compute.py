"""The operator Compute Curvature, which stores curvature in mesh attributes."""

from typing import TYPE_CHECKING

import bpy

from ...geometry.options import ESTIMATION, EXTRAS
from ...geometry.steps import Progress, Steps
from ...scene.curvature.preview import has_result, previewed_attribute, set_preview
from ...scene.selection import chosen_meshes, object_mode
from ..layout import draw_settings
from .base import options_of, takes_options
from .sliced import Sliced

if TYPE_CHECKING:
    from ...scene.curvature.computing import Result, Source


@takes_options
class SNOW_CURVATURE_OT_compute(Sliced, bpy.types.Operator):
    """Store the curvature of the selected meshes in their attributes"""

    bl_idname = "snow_curvature.compute"
    bl_label = "Compute Curvature"
    bl_options = {"REGISTER", "UNDO"}

    _was_clicked = False

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event | None) -> set[str]:
        self._was_clicked = True
        return Sliced.invoke(self, context, event)

    def draw(self, _context: bpy.types.Context) -> None:
        draw_settings(self.layout, self, ESTIMATION)
        draw_settings(self.layout, self, EXTRAS, heading="Also Store")

    def start(self, context: bpy.types.Context) -> "Steps[list[Result]]":
        from ...lighting.look import Look
        from ...scene.copies.evaluated import without_their_copies
        from ...scene.curvature.computing import check_targets, compute_source, read_source, written_names
        from ...scene.data.rendered import as_rendered
        from ...scene.data.sharing import one_per_mesh

        objects, options = chosen_meshes(context), options_of(self, context)
        look = Look.read(context.scene.snow_curvature)

        def read(depsgraph: bpy.types.Depsgraph) -> "list[Source]":
            return [read_source(item, depsgraph, options) for item in objects]

        with object_mode(context, writes=False):
            depsgraph = context.evaluated_depsgraph_get()
            self._warnings, self._names = check_targets(objects, options), written_names(options)
            if options.use_modifiers:
                objects = without_their_copies(context, objects, self._names)
                sources = as_rendered(context, objects, read)
            else:
                objects = one_per_mesh(objects)
                sources = read(depsgraph)
        self._uids = [item.session_uid for item in objects]

        def steps() -> "Steps[list[Result]]":
            results = []
            for source in sources:
                yield Progress(source.name)
                results.append((yield from compute_source(source, options, look)))
            return results

        return steps()

    def store(self, context: bpy.types.Context, results: "list[Result]") -> None:
        from ...scene.copies.evaluated import evaluated_copies
        from ...scene.curvature.computing import summary, write_result

        by_uid = {item.session_uid: item for item in context.view_layer.objects}
        if not by_uid.keys() >= set(self._uids):
            raise ValueError("An object was removed meanwhile; nothing was changed")
        objects = [by_uid[uid] for uid in self._uids]
        where = ""
        with object_mode(context):
            if self.use_modifiers:
                objects = evaluated_copies(context, objects, self._names)
                where = ", stored in " + ", ".join(item.name for item in objects)
            for item, result in zip(objects, results, strict=True):
                write_result(item.data, result)
        if self._was_clicked and not previewed_attribute(context):
            set_preview(context, "PROFILE" if self.with_terrain_curvatures else "MEAN")
        if self._was_clicked and context.mode == "OBJECT":
            depsgraph = context.evaluated_depsgraph_get()
            if lost := [item.name for item in objects if not has_result(item.evaluated_get(depsgraph))]:
                self._warnings.append(
                    f"The modifiers of {lost[0]} drop the result; switch on Modifiers to measure theirs"
                )
        self.report({"INFO"}, f"Curvature of {summary(results)}{where}")
        for warning in self._warnings:
            self.report({"WARNING"}, warning)


CLASSES = (SNOW_CURVATURE_OT_compute,)
