"""Making a snow material, alone or over another."""

import bpy

from ..data.color_management import to_scene_linear
from ..data.links import has_nodes
from ..nodes.node_math import emptied_node_tree, node_tree_of
from ..rollback import created
from ..shader_nodes import EXPORT_NODE, NODE

_ROCK = (0.09, 0.08, 0.075, 1.0)  # under a coverage, on an object without a material
_EXPORTED_COLOR, _EXPORTED_ROUGHNESS = (0.92, 0.93, 0.95, 1.0), 0.8
_ENGINES = ("CYCLES", "EEVEE")


def new_snow_material(
    under: bpy.types.Material | None, coverage: bool, group: bpy.types.NodeTree, is_thin: bool = False
) -> bpy.types.Material:
    """Make a material of the group's snow. With `coverage`, that lies over a copy of `under`, or over rock."""
    if under and has_nodes(under):
        material = created(bpy.data.materials, under.copy())
        material.use_fake_user = False
    else:
        material = created(bpy.data.materials, bpy.data.materials.new("Snow"))
        tree = emptied_node_tree(material)
        output = tree.nodes.new("ShaderNodeOutputMaterial")
        if coverage and (under or not is_thin):
            rock = tree.nodes.new("ShaderNodeBsdfDiffuse")
            rock.inputs["Color"].default_value = under.diffuse_color if under else to_scene_linear(_ROCK)
            rock.location = (-200, 0)
            tree.links.new(rock.outputs[0], output.inputs["Surface"])
    material.name = f"Snow on {under.name}" if under else "Snow"
    tree = node_tree_of(material)
    outputs = _outputs(tree) or [tree.nodes.new("ShaderNodeOutputMaterial")]
    snow = tree.nodes.new("ShaderNodeGroup")
    snow.name, snow.node_tree, snow.width = NODE, group, 220
    snow.location = (outputs[0].location.x, outputs[0].location.y - 180)
    for output in outputs:
        _lay_snow(tree, snow, output, coverage, is_thin)
    add_export_output(material, keeps_own_look=bool(under and has_nodes(under)))
    if hasattr(material, "cycles"):  # not with the Cycles add-on disabled
        material.cycles.emission_sampling = "NONE"  # the exact form is a picture of light, not a lamp
        material.cycles.use_bump_map_correction = False  # it would flatten the grain wherever the sun is low
    return material


def _outputs(tree: bpy.types.NodeTree) -> list[bpy.types.Node]:
    return [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]


def _lay_snow(
    tree: bpy.types.NodeTree, snow: bpy.types.Node, output: bpy.types.Node, coverage: bool, is_thin: bool
) -> None:
    shader, surface = snow.outputs["Shader"], output.inputs["Surface"]
    if is_thin and not surface.is_linked:
        tree.links.new(snow.outputs["Rock"], surface)
    if coverage and surface.is_linked:
        mix = tree.nodes.new("ShaderNodeMixShader")
        mix.location = (output.location.x + 280, output.location.y)
        sources = (snow.outputs["Thin Cover" if is_thin else "Coverage"], surface.links[0].from_socket, shader)
        for source, socket in zip(sources, mix.inputs, strict=True):
            tree.links.new(source, socket)
        shader = mix.outputs[0]
    tree.links.new(shader, surface)
    output.location.x += 480


def add_export_output(material: bpy.types.Material, keeps_own_look: bool) -> None:
    """Give Cycles and EEVEE an output each, and leave exporters a third that leads to no snow group.

    Exporters read the active output for all targets. The glTF exporter takes any Emission node that it can reach from
    there, whatever its weight, and the FBX and OBJ exporters want a Principled BSDF right at it. With
    `keeps_own_look` they get the shader that lies under the snow, and otherwise plain white snow.
    """
    tree = material.node_tree
    used = {engine: output for engine in _ENGINES if (output := tree.get_output_node(engine))}
    if not used:
        return
    for_all = _outputs(tree)[0]
    shown = next(iter(used.values())).inputs["Surface"].links
    mix = shown[0].from_node if shown and shown[0].from_node.type == "MIX_SHADER" else None
    for row, (engine, output) in enumerate(used.items()):
        if output == for_all or output.target != engine:
            _duplicate_output(tree, output, engine).location = (output.location.x, output.location.y - 170 * row)
    for_all.target, for_all.label, for_all.location.y = "ALL", "For Exports", for_all.location.y + 220
    if keeps_own_look and mix and mix.inputs[1].is_linked:
        exported = mix.inputs[1].links[0].from_socket
    else:
        exported = _plain_snow(material, (for_all.location.x - 300, for_all.location.y))
    tree.links.new(exported, for_all.inputs["Surface"])
    for_all.is_active_output = True


def _duplicate_output(tree: bpy.types.NodeTree, output: bpy.types.Node, engine: str) -> bpy.types.Node:
    duplicate = tree.nodes.new("ShaderNodeOutputMaterial")
    duplicate.target, duplicate.label = engine, "Cycles" if engine == "CYCLES" else engine
    for socket, target in zip(output.inputs, duplicate.inputs, strict=True):
        for link in socket.links:
            tree.links.new(link.from_socket, target).is_muted = link.is_muted
    return duplicate


def _plain_snow(material: bpy.types.Material, location: tuple[float, float]) -> bpy.types.NodeSocket:
    plain = material.node_tree.nodes.new("ShaderNodeBsdfPrincipled")
    plain.name, plain.label, plain.hide, plain.location = EXPORT_NODE, EXPORT_NODE, True, location
    plain.inputs["Base Color"].default_value = material.diffuse_color = _EXPORTED_COLOR
    plain.inputs["Roughness"].default_value = material.roughness = _EXPORTED_ROUGHNESS
    return plain.outputs[0]
