"""Compute Curvature."""

import bpy

from ..geometry.steps import finish
from ..lighting.look import Look
from ..scene.computing import check_targets, compute_source, read_source, write_result
from ..scene.selection import chosen_meshes, object_mode
from .operator import OnMeshes, options_of, takes_options


@takes_options
class SNOW_CURVATURE_OT_compute(OnMeshes, bpy.types.Operator):
    """Store the curvature of the selected meshes in their attributes"""

    bl_idname = "snow_curvature.compute"
    bl_label = "Compute Curvature"
    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        objects, options = chosen_meshes(context), options_of(self, context)
        look = Look.read(context.scene.snow_curvature)
        check_targets(objects, options)
        with object_mode(context):
            depsgraph = context.evaluated_depsgraph_get()
            results = [finish(compute_source(read_source(item, depsgraph, options), options, look)) for item in objects]
            for item, result in zip(objects, results, strict=True):
                write_result(item, result)
        self.report({"INFO"}, f"Curvature of {sum(len(result.source.vertices) for result in results):,} vertices")


CLASSES = (SNOW_CURVATURE_OT_compute,)
