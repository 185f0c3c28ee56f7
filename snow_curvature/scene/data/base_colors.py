"""What colors a material: a constant, times an image, times a color attribute."""

from typing import NamedTuple

import bpy

_UNTOUCHED = (0.8, 0.8, 0.8)
_COLOR_INPUTS = {"BSDF_PRINCIPLED": "Base Color", "BSDF_DIFFUSE": "Color", "EMISSION": "Color"}


class BaseColor(NamedTuple):
    factor: tuple[float, ...]
    image: bpy.types.Image | None = None
    uv_map: str = ""  # empty: the one that renders
    uv_transform: tuple[float, ...] = (1.0, 1.0, 0.0, 0.0)  # scale, then shift
    attribute: str | None = None  # empty: the one that renders
    has_holes: bool = False  # where the image is transparent


def base_color(material: bpy.types.Material) -> BaseColor:
    """Where the nodes are more than that, the color for the viewport."""
    plain = BaseColor(tuple(material.diffuse_color[:3]))
    has_nodes = material.node_tree and (bpy.app.version >= (5, 0) or material.use_nodes)
    output = has_nodes and material.node_tree.get_output_node("ALL")
    if not (shader := output and _shader_before(output)):
        return plain
    socket = shader.inputs[_COLOR_INPUTS[shader.type]]
    if not socket.is_linked and all(abs(a - b) < 1e-6 for a, b in zip(socket.default_value, _UNTOUCHED, strict=False)):
        return plain
    found = _times(BaseColor((1.0, 1.0, 1.0)), socket)
    return found._replace(has_holes="Alpha" in shader.inputs and shader.inputs["Alpha"].is_linked) if found else plain


def _shader_before(node: bpy.types.Node) -> bpy.types.Node | None:
    if node.type in _COLOR_INPUTS:
        return node
    sources = (socket.links[0].from_node for socket in node.inputs if socket.is_linked and socket.type == "SHADER")
    return next(filter(None, map(_shader_before, sources)), None)


def _times(color: BaseColor, socket: bpy.types.NodeSocket) -> BaseColor | None:
    node = socket.links[0].from_node if socket.is_linked else None
    if node is None or node.type == "RGB":
        value = (node.outputs[0] if node else socket).default_value
        return color._replace(factor=tuple(a * b for a, b in zip(color.factor, value, strict=False)))
    if node.type == "TEX_IMAGE":
        return _placed(color._replace(image=node.image), node.inputs["Vector"]) if node.image else None
    if node.type in ("VERTEX_COLOR", "ATTRIBUTE"):
        return color._replace(attribute=node.layer_name if node.type == "VERTEX_COLOR" else node.attribute_name)
    colors = [one for one in node.inputs if one.enabled and one.type == "RGBA"]
    if node.type in ("MIX", "MIX_RGB") and node.blend_type == "MULTIPLY" and len(colors) == 2:
        first = _times(color, colors[0])
        return first and _times(first, colors[1])
    # Reroutes and corrections such as Hue/Saturation pass their color on.
    return _times(color, linked[0]) if (linked := [one for one in colors if one.is_linked]) else None


def _placed(color: BaseColor, vector: bpy.types.NodeSocket) -> BaseColor:
    node = vector.links[0].from_node if vector.is_linked else None
    if node and node.type == "MAPPING":
        scale, shift = (node.inputs[index].default_value[:2] for index in (3, 1))
        return _placed(color._replace(uv_transform=(*scale, *shift)), node.inputs[0])
    return color._replace(uv_map=node.uv_map) if node and node.type == "UVMAP" else color
