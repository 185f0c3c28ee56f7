"""How the add-on knows its own materials."""

import bpy

FORM, REPLACED = "snow_curvature_form", "snow_curvature_replaced"  # custom properties
UNDER = "snow_curvature_under"  # the mesh's material in the same slot
ADDED_SLOT = "snow_curvature_added_slot"  # on an object that had none
SWAP = "snow_curvature_swap"  # on the node group of the modifier that puts snow where Geometry Nodes set a material
THIN = "snow_curvature_thin"  # on the material of a thin cover
NODE = "Snow Curvature"


def is_snow_material(material: bpy.types.Material | None) -> bool:
    return material is not None and FORM in material


def own_material(material: bpy.types.Material | None) -> bpy.types.Material | None:
    """The one that a thin cover's material lies over. Any other is returned as it is."""
    if material and THIN in material:
        return material.get(REPLACED) or material.get(UNDER)
    return material


def has_coverage(material: bpy.types.Material) -> bool:
    node = material.node_tree.nodes.get(NODE)
    return bool(node and node.node_tree and node.outputs["Coverage"].is_linked)


def swap_modifier(item: bpy.types.Object) -> bpy.types.Modifier | None:
    return next(
        (one for one in item.modifiers if one.type == "NODES" and one.node_group and SWAP in one.node_group), None
    )


def snow_materials_on(item: bpy.types.Object) -> list[bpy.types.Material]:
    materials = [slot.material for slot in item.material_slots]
    if swap := swap_modifier(item):
        materials += [
            node.inputs[-1].default_value for node in swap.node_group.nodes if node.type.endswith("_MATERIAL")
        ]
    return list(dict.fromkeys(filter(is_snow_material, materials)))


def materials_of(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """The editable snow materials on the scene's objects."""
    ours = [item for item in bpy.data.materials if is_snow_material(item) and item.node_tree and not item.library]
    used = {material for item in scene.objects for material in snow_materials_on(item)} if ours else set()
    return [material for material in ours if material in used]
