"""How the add-on knows its own materials."""

import bpy

FORM, REPLACED = "snow_curvature_form", "snow_curvature_replaced"  # custom properties
ADDED_SLOT = "snow_curvature_added_slot"  # on an object that had none
NODE = "Snow Curvature"


def is_snow_material(material: bpy.types.Material | None) -> bool:
    return material is not None and FORM in material


def has_coverage(material: bpy.types.Material) -> bool:
    node = material.node_tree.nodes.get(NODE)
    return bool(node and node.node_tree and node.outputs["Coverage"].is_linked)


def materials_of(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """The editable snow materials on the scene's objects."""
    ours = [item for item in bpy.data.materials if is_snow_material(item) and item.node_tree and not item.library]
    used = {slot.material for item in scene.objects for slot in item.material_slots} if ours else set()
    return [material for material in ours if material in used]
