"""Making a snow material, alone or over another."""

import bpy

from ..data.color_management import to_scene_linear
from ..data.links import has_nodes
from ..nodes.node_math import emptied_node_tree, node_tree_of
from .marks import NODE, THIN


def new_snow_material(
    under: bpy.types.Material | None, coverage: bool, group: bpy.types.NodeTree, is_thin: bool = False
) -> bpy.types.Material:
    if under and has_nodes(under):
        material = under.copy()
        material.use_fake_user = False
    else:
        material = bpy.data.materials.new("Snow")
        tree = emptied_node_tree(material)
        output = tree.nodes.new("ShaderNodeOutputMaterial")
        if coverage and (under or not is_thin):
            rock = tree.nodes.new("ShaderNodeBsdfDiffuse")
            rock.inputs["Color"].default_value = (
                under.diffuse_color if under else to_scene_linear((0.09, 0.08, 0.075, 1))
            )
            rock.location = (-200, 0)
            tree.links.new(rock.outputs[0], output.inputs["Surface"])
    material.name = f"Snow on {under.name}" if under else "Snow"
    tree = node_tree_of(material)
    outputs = [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"] or [
        tree.nodes.new("ShaderNodeOutputMaterial")
    ]
    snow = tree.nodes.new("ShaderNodeGroup")
    snow.name, snow.node_tree, snow.width = NODE, group, 220
    snow.location = (outputs[0].location.x, outputs[0].location.y - 180)
    for output in outputs:
        shader, surface = snow.outputs["Shader"], output.inputs["Surface"]
        if is_thin and not surface.is_linked:
            tree.links.new(snow.outputs["Rock"], surface)
        if coverage and surface.is_linked:
            mix = tree.nodes.new("ShaderNodeMixShader")
            mix.location = (output.location.x + 280, output.location.y)
            for source, socket in zip(
                (snow.outputs["Thin Cover" if is_thin else "Coverage"], surface.links[0].from_socket, shader),
                mix.inputs,
                strict=True,
            ):
                tree.links.new(source, socket)
            shader = mix.outputs[0]
        tree.links.new(shader, surface)
        output.location.x += 480
    if is_thin:
        material[THIN] = True
    if hasattr(material, "cycles"):  # not with the Cycles add-on disabled
        material.cycles.emission_sampling = "NONE"  # the exact form is a picture of light, not a lamp
        material.cycles.use_bump_map_correction = False  # it would flatten the grain wherever the sun is low
    return material


def add_export_fallback(material: bpy.types.Material) -> None:
    """Exporters read only a Principled BSDF, and glTF without one is metal. Renderers drop it, as it has no weight."""
    tree = material.node_tree
    output = next(node for node in tree.nodes if node.type == "OUTPUT_MATERIAL")
    mix, plain = tree.nodes.new("ShaderNodeMixShader"), tree.nodes.new("ShaderNodeBsdfPrincipled")
    mix.inputs[0].default_value, plain.label, plain.hide = 0, "For Exports", True
    plain.inputs["Base Color"].default_value, plain.inputs["Roughness"].default_value = (0.92, 0.93, 0.95, 1), 0.8
    mix.location, plain.location = (output.location.x - 180, 0), (output.location.x - 480, 60)
    tree.links.new(output.inputs["Surface"].links[0].from_socket, mix.inputs[1])
    tree.links.new(plain.outputs[0], mix.inputs[2])
    tree.links.new(mix.outputs[0], output.inputs["Surface"])
