"""A material's base color, reduced to a constant times an image times a color attribute."""

from typing import NamedTuple

import bpy

from .links import Plug, live_link, material_output
from .uv_nodes import UnreadableError, UvPlacement, uv_placement

_DEEPEST = 8  # nodes behind the output
DEFAULT_GREY = 0.8  # what Blender gives a new material, and a mesh without one
_UNTOUCHED = (DEFAULT_GREY,) * 3
_COLOR_INPUTS = {"BSDF_PRINCIPLED": "Base Color", "BSDF_DIFFUSE": "Color", "EMISSION": "Color"}


class BaseColor(NamedTuple):
    """The three factors of a material's base color. `factor` is scene-linear RGB, as Blender holds it."""

    factor: tuple[float, ...]
    image: bpy.types.Image | None = None
    placement: UvPlacement = UvPlacement()
    attribute: str | None = None  # empty: the one that renders


def base_color(material: bpy.types.Material) -> BaseColor:
    """Return a material's base color, or its viewport color if its nodes are no such product."""
    plain = BaseColor(tuple(material.diffuse_color[:3]))
    output = material_output(material)
    if not (shader := output and _shader_before(output)):
        return plain
    socket = shader.inputs[_COLOR_INPUTS[shader.type]]
    if not socket.is_linked and all(abs(a - b) < 1e-6 for a, b in zip(socket.default_value, _UNTOUCHED, strict=False)):
        return plain
    return _times(BaseColor((1.0, 1.0, 1.0)), socket) or plain


def _source(socket: bpy.types.NodeSocket) -> bpy.types.Node | None:
    return link.from_node if (link := live_link(socket)) else None


def _by_weight(node: bpy.types.Node, kind: str) -> list[bpy.types.NodeSocket]:
    """Return a node's enabled inputs of one socket type. Of two that it mixes, the heavier comes first."""
    sockets = [one for one in node.inputs if one.enabled and one.type == kind]
    return sockets[::-1] if node.type.startswith("MIX") and node.inputs[0].default_value > 0.5 else sockets


def _shader_before(node: bpy.types.Node, depth: int = 0) -> bpy.types.Node | None:
    """Return the first shader with a color that feeds this node, or None."""
    if node.type in _COLOR_INPUTS:
        return node
    sources = filter(None, map(_source, _by_weight(node, "SHADER") if depth < _DEEPEST else ()))
    return next(filter(None, (_shader_before(source, depth + 1) for source in sources)), None)


def _times(color: BaseColor, socket: bpy.types.NodeSocket, depth: int = 0) -> BaseColor | None:
    """Return `color` multiplied by what feeds a socket, or None if those nodes are not understood."""
    node = _source(socket)
    if node is None or node.type == "RGB":
        value = (node.outputs[0] if node else socket).default_value
        return color._replace(factor=tuple(a * b for a, b in zip(color.factor, value, strict=False)))
    if node.type == "TEX_IMAGE":
        return color._replace(image=node.image, placement=_placement(node)) if node.image else None
    if node.type in ("VERTEX_COLOR", "ATTRIBUTE"):
        return color._replace(attribute=node.layer_name if node.type == "VERTEX_COLOR" else node.attribute_name)
    colors = _by_weight(node, "RGBA") if depth < _DEEPEST else []
    if node.type in ("MIX", "MIX_RGB") and len(colors) == 2:
        first = _times(color, colors[0], depth + 1)
        is_product = node.blend_type == "MULTIPLY" and node.inputs[0].default_value > 0.5
        return _times(first, colors[1], depth + 1) if first and is_product else first
    # Reroutes and corrections such as Hue/Saturation pass their color on.
    return _times(color, linked[0], depth + 1) if (linked := [one for one in colors if one.is_linked]) else None


def _placement(texture: bpy.types.Node) -> UvPlacement:
    try:
        return uv_placement(Plug(texture.outputs[0]))
    except UnreadableError:
        return UvPlacement()  # the colors are right, if not their places
