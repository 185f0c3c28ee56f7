"""The world: the viewport's backdrop for the camera, and the model's skylight for everything else."""

import bpy

from ...lighting.models.model import UP
from ..nodes.node_math import NodeMath, Value, emptied_node_tree
from . import NODE
from .inputs import Inputs
from .lit import HORIZON

SUN_DIRECTION, SUNLIGHT, SKYLIGHT, SKY_FORM = "Sun Direction", "Sunlight", "Skylight", "Sky Form"
GROUND_TINT = "Ground Tint"


def new_world() -> bpy.types.World:
    world = bpy.data.worlds.new("Snow Sky")
    m = NodeMath(emptied_node_tree(world))
    sky = m.node("Group", node_tree=_sky_group(), name=NODE, width=220, location=(-300, 0))
    m.node("OutputWorld", {"Surface": Value(m, sky.outputs[0])})
    return world


def _sky_group() -> bpy.types.NodeTree:
    group = bpy.data.node_groups.new("Snow Sky", "ShaderNodeTree")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    m = NodeMath(group)
    c = Inputs(m)
    to_sun = c.fact(SUN_DIRECTION, "Towards the sun", UP)
    sun, sky = (
        c.fact(label, "Its color times its strength and the exposure", (1, 1, 1)) for label in (SUNLIGHT, SKYLIGHT)
    )
    with m.frame("Backdrop"):
        ray = m.normalize(m.output("TexCoord", "Generated"))
        red, green, blue = (Value(m, socket) for socket in m.node("SeparateXYZ", {0: sky}).outputs)
        cyan = m.maximum(blue - red, 0.0) * (0.0, 0.14, 0.08)  # without it a blue sky pales to lavender
        zenith = (sky + 0.2 * cyan) * (0.15 + 0.85 * sky / m.maximum(m.maximum(red, m.maximum(green, blue)), 1e-6))
        zenith = zenith * (0.7 + 0.6 * m.minimum(m.maximum(m.dot(to_sun, UP), 0.0), 0.6))
        height, off_sun = m.dot(ray, UP), m.dot(ray, to_sun) - 1.0
        is_ground = (height < 0.0) * c.horizon
        tint = c.fact(GROUND_TINT, "Of the backdrop below the horizon", (1, 1, 1))
        ground = tint * c.albedo * (sky + m.maximum(m.dot(to_sun, UP), 0.0) * sun)
        far, haze = zenith + is_ground * (ground - zenith), m.exp(abs(height) * (-11.0 - 19.0 * is_ground))
        glow = sun * (0.12 * m.exp(14.0 * off_sun) + 0.4 * m.exp(120.0 * off_sun) + 8.0 * m.exp(6000.0 * off_sun))
        backdrop = (
            far
            + haze * (c.fact(HORIZON, "The air's color at the horizon", (1, 1, 1)) - far)
            + glow * (1.0 + is_ground * (haze - 1.0))
        )
    with m.frame("Light"):
        # A matte surface gathers two thirds of a linear gradient, which gives Natural's term of this name.
        form = c.fact(SKY_FORM, "How much brighter the sky is overhead and towards the sun", 0.0)
        light = m.maximum(sky * (1.0 + form * (0.75 * m.dot(ray, to_sun * (1.3, 1.3, 0.0) + UP) - 0.5)), 0.0)
        color = light + m.output("LightPath", "Is Camera Ray") * (backdrop - light)
        shader = m.output("Background", 0, {"Color": color})
    m.connect(shader, group.nodes.new("NodeGroupOutput").inputs[0])
    m.arrange()
    return group
