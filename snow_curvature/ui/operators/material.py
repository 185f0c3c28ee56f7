"""Add and remove the snow material."""

import bpy
from bpy.props import BoolProperty, EnumProperty

from ...lighting.models import MODELS
from ...lighting.settings.conditions import has_real_light
from ...scene.material.marks import is_snow_material
from ...scene.selection import chosen_meshes, object_mode, select_only
from ...scene.settings import shows_snow
from .base import OnMeshes


class SNOW_CURVATURE_OT_add_material(OnMeshes, bpy.types.Operator):
    """Give the selected meshes a snow material for Cycles and EEVEE that renders without this add-on"""

    bl_idname = "snow_curvature.add_material"
    bl_label = "Add Snow Material"
    bl_options = {"REGISTER", "UNDO"}

    form: EnumProperty(
        name="Form",
        description="What lights the snow",
        items=(
            ("LIT", "Lit", "Snow under the scene's own lights", 0),
            ("EXACT", "Exact", "The chosen model as emission, under the panel's sun and without cast shadows", 1),
        ),
    )
    coverage: BoolProperty(
        name="Over Existing", description="Lay the snow over the existing material, which shows on steep slopes"
    )
    use_copy: BoolProperty(
        name="Into a Copy", description="Work on a copy with the modifiers applied, and hide the original"
    )

    def run(self, context: bpy.types.Context) -> None:
        from ...geometry.steps import finish
        from ...scene.curvature.computing import check_shared
        from ...scene.data.attributes import check_writable
        from ...scene.data.copies import evaluated_copy, keeps_its_vertices
        from ...scene.looks import scene_look
        from ...scene.material.materials import (
            MATERIAL_ATTRIBUTES,
            add_snow_materials,
            copy_animation,
            material_data,
            write_material_data,
        )
        from ...scene.stage.finished import stage_objects

        objects = chosen_meshes(context)
        with object_mode(context):
            depsgraph = context.evaluated_depsgraph_get()
            look = scene_look(depsgraph)
            if self.form == "EXACT" and not has_real_light(look):
                raise ValueError(
                    f"{MODELS[look.model].choice.label} has no material; choose another model, or the Lit form"
                )
            for item in () if self.use_copy else objects:
                check_writable(item, MATERIAL_ATTRIBUTES)
                if not keeps_its_vertices(item, depsgraph):
                    raise ValueError(
                        f"{item.name}: its modifiers make new vertices, which cannot hold curvature. "
                        "Apply them, or use Add to a Copy (use_copy=True)"
                    )
            for warning in () if self.use_copy else check_shared(objects, "use Add to a Copy")[:1]:
                self.report({"WARNING"}, warning)
            _, placements = finish(stage_objects(objects, depsgraph, look.replace(model="NATURAL")))
            data = [
                material_data(item, depsgraph, placement) for item, placement in zip(objects, placements, strict=True)
            ]
            targets = [
                evaluated_copy(context, item, MATERIAL_ATTRIBUTES) if self.use_copy else item for item in objects
            ]
            for target, placement, attributes in zip(targets, placements, data, strict=True):
                write_material_data(target, placement, attributes)
            copy_animation(context, add_snow_materials(targets, self.form, self.coverage, look))
        if self.use_copy:
            if context.mode != "OBJECT":
                bpy.ops.object.mode_set(mode="OBJECT")  # the original is about to be hidden
            select_only(context, targets)
            context.view_layer.objects.active = targets[0]
            for item, copy in zip(objects, targets, strict=True):
                copy.snow_curvature.show, item.hide_render = shows_snow(item), True
                item.hide_set(True)
        self.report({"INFO"}, "Snow material on " + ", ".join(target.name for target in targets))


class SNOW_CURVATURE_OT_remove_material(OnMeshes, bpy.types.Operator):
    """Give the selected meshes their own materials back"""

    bl_idname = "snow_curvature.remove_material"
    bl_label = "Remove Snow Material"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        materials = (slot.material for item in chosen_meshes(context) for slot in item.material_slots)
        return cls.require(any(map(is_snow_material, materials)), "Select a mesh with a snow material")

    def run(self, context: bpy.types.Context) -> None:
        from ...scene.material.materials import remove_snow_materials

        for item in chosen_meshes(context):
            remove_snow_materials(item)


CLASSES = (SNOW_CURVATURE_OT_add_material, SNOW_CURVATURE_OT_remove_material)
