"""Bake Lighting."""

import bpy
from bpy.props import BoolProperty

from ...geometry.steps import Progress, Steps
from ...scene.selection import chosen_meshes, object_mode
from .sliced import Sliced

LIGHTING, CORNER_LIGHTING = "snow_lighting", "snow_corner_lighting"


class SNOW_CURVATURE_OT_bake_lighting(Sliced, bpy.types.Operator):
    """Store the light that does not depend on the view, cast shadows included, in a color attribute"""

    bl_idname = "snow_curvature.bake_lighting"
    bl_label = "Bake Lighting"
    bl_options = {"REGISTER", "UNDO"}

    use_copy: BoolProperty(
        name="Into a Copy",
        description="Always bake into a copy with the modifiers applied, not only where they change the vertices",
    )

    def start(self, context: bpy.types.Context) -> Steps[list[str]]:
        import numpy as np

        from ...drawing.baking.light import vertex_light
        from ...scene.data.attributes import Attribute, check_writable, write_attributes
        from ...scene.data.copies import evaluated_copy, keeps_its_vertices
        from ...scene.looks import scene_look
        from ...scene.stage.corners import corner_attributes
        from ...scene.stage.finished import stage_objects

        objects, names = chosen_meshes(context), (LIGHTING, CORNER_LIGHTING)
        with object_mode(bpy.context):
            depsgraph = context.evaluated_depsgraph_get()
            in_place = [item for item in objects if not self.use_copy and keeps_its_vertices(item, depsgraph)]
            for item in in_place:
                check_writable(item, names)
            if len({item.data for item in in_place}) < len(in_place):
                raise ValueError("Selected objects share one mesh, which can hold only one light; bake Into a Copy")
            look, baked = scene_look(depsgraph), []
            scene, placements = yield from stage_objects(objects, depsgraph, look)
            yield Progress("Lighting")
            for item, placement, light in zip(objects, placements, vertex_light(scene, placements, look), strict=True):
                colors = np.column_stack([light, np.ones(len(light))])
                corners = corner_attributes(item, depsgraph, placement, {CORNER_LIGHTING: colors})
                baked.append(corners | {LIGHTING: Attribute(placement.at_vertices(colors))})
            targets = [item if item in in_place else evaluated_copy(bpy.context, item, names) for item in objects]
            for target, attributes in zip(targets, baked, strict=True):
                write_attributes(target.data, attributes, remove=names)
        return [target.name for target in targets]

    def store(self, _context: bpy.types.Context, names: list[str]) -> None:
        self.report({"INFO"}, f"Baked {LIGHTING} on " + ", ".join(names))


CLASSES = (SNOW_CURVATURE_OT_bake_lighting,)
