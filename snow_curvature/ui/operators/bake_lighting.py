"""The operator Bake Lighting, which stores the light in a color attribute."""

from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty

from ...geometry.steps import Steps
from ...scene.selection import chosen_meshes, object_mode
from .sliced import Sliced

if TYPE_CHECKING:
    from ...drawing.baking.vertex_colors import Light


class SNOW_CURVATURE_OT_bake_lighting(Sliced, bpy.types.Operator):
    """Store the light that does not depend on the view, cast shadows included, in a color attribute"""

    bl_idname = "snow_curvature.bake_lighting"
    bl_label = "Bake Lighting"
    bl_options = {"REGISTER", "UNDO"}

    use_copy: BoolProperty(
        name="Into a Copy",
        description="Always bake into a copy with the modifiers applied, not only where the mesh cannot hold the light",
    )

    def start(self, context: bpy.types.Context) -> "Steps[list[Light]]":
        from ...drawing.baking.vertex_colors import measure_light

        with object_mode(bpy.context, writes=False):
            return (yield from measure_light(bpy.context, chosen_meshes(context), self.use_copy))

    def store(self, context: bpy.types.Context, lights: "list[Light]") -> None:
        from ...drawing.baking.vertex_colors import LIGHTING, store_light

        with object_mode(context):
            targets = store_light(context, lights)
        self.report({"INFO"}, f"Baked {LIGHTING} on " + ", ".join(target.name for target in targets))


CLASSES = (SNOW_CURVATURE_OT_bake_lighting,)
