"""Bake Lighting."""

import bpy
from bpy.props import BoolProperty

from ...scene.selection import chosen_meshes, object_mode
from .base import OnMeshes

LIGHTING = "snow_lighting"


class SNOW_CURVATURE_OT_bake_lighting(OnMeshes, bpy.types.Operator):
    """Store the light that does not depend on the view, cast shadows included, in a color attribute"""

    bl_idname = "snow_curvature.bake_lighting"
    bl_label = "Bake Lighting"
    bl_options = {"REGISTER", "UNDO"}

    use_copy: BoolProperty(
        name="Into a Copy",
        description="Always bake into a copy with the modifiers applied, not only where they change the vertices",
    )

    def run(self, context: bpy.types.Context) -> None:
        import numpy as np

        from ...drawing.baking.light import vertex_light
        from ...scene.data.attributes import Attribute, check_writable, write_attributes
        from ...scene.data.copies import evaluated_copy, keeps_its_vertices
        from ...scene.looks import scene_look

        objects = chosen_meshes(context)
        with object_mode(context):
            depsgraph = context.evaluated_depsgraph_get()
            in_place = [item for item in objects if not self.use_copy and keeps_its_vertices(item, depsgraph)]
            for item in in_place:
                check_writable(item, (LIGHTING,))
            if len({item.data for item in in_place}) < len(in_place):
                raise ValueError("Selected objects share one mesh, which can hold only one light; bake Into a Copy")
            lights = vertex_light(objects, depsgraph, scene_look(depsgraph))
            targets = [item if item in in_place else evaluated_copy(context, item, (LIGHTING,)) for item in objects]
            for target, light in zip(targets, lights, strict=True):
                write_attributes(target.data, {LIGHTING: Attribute(np.column_stack([light, np.ones(len(light))]))})
        self.report({"INFO"}, f"Baked {LIGHTING} on " + ", ".join(target.name for target in targets))


CLASSES = (SNOW_CURVATURE_OT_bake_lighting,)
