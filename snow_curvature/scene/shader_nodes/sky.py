"""The world: the viewport's backdrop for the camera, and the model's skylight for everything else."""

import bpy

from ...lighting import constants as const
from ...lighting.models.model import UP
from ..nodes.node_math import NodeMath, Value, emptied_node_tree
from . import NODE
from .inputs import Inputs
from .lit import horizon_color

SUN_DIRECTION, SUNLIGHT, SKYLIGHT, SKY_FORM = "Sun Direction", "Sunlight", "Skylight", "Sky Form"
GROUND_TINT = "Ground Tint"
_IMPORTANCE_MAP_SIDE = 128  # enough for a smooth gradient; Cycles' own 1024 costs seconds in each frame


def new_world() -> bpy.types.World:
    """Return a new world whose only shader is a new sky group."""
    world = bpy.data.worlds.new("Snow Sky")
    m = NodeMath(emptied_node_tree(world))
    sky = m.node("Group", node_tree=_sky_group(), name=NODE, width=220, location=(-300, 0))
    m.node("OutputWorld", {"Surface": Value(m, sky.outputs[0])})
    if hasattr(world, "cycles"):  # not with the Cycles add-on disabled
        world.cycles.sampling_method, world.cycles.sample_map_resolution = "MANUAL", _IMPORTANCE_MAP_SIDE
    return world


def _sky_group() -> bpy.types.NodeTree:
    """Return a new sky group. Its formulas run in Rec.709, as those of `shaders/passes/sky_fragment.glsl` do."""
    group = bpy.data.node_groups.new("Snow Sky", "ShaderNodeTree")
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    m = NodeMath(group)
    c = Inputs(m).in_rec709()
    to_sun = c.fact(SUN_DIRECTION, "Towards the sun", UP)
    with m.frame("Backdrop"):
        sun, sky = (c.color(label, "Its color times its strength and the exposure") for label in (SUNLIGHT, SKYLIGHT))
        ray = m.normalize(m.output("TexCoord", "Generated"))
        red, green, blue = m.parts(sky)
        cyan = m.maximum(blue - red, 0.0) * const.SKY_CYAN
        hue = sky / m.maximum(m.maximum(red, m.maximum(green, blue)), 1e-6)
        zenith = (sky + const.ZENITH_CYAN * cyan) * (1.0 - const.ZENITH_SATURATION + const.ZENITH_SATURATION * hue)
        sun_height = m.maximum(m.dot(to_sun, UP), 0.0)
        zenith = zenith * (const.ZENITH_BASE + const.ZENITH_RISE * m.minimum(sun_height, const.ZENITH_HIGHEST_SUN))
        height, off_sun = m.dot(ray, UP), m.dot(ray, to_sun) - 1.0
        is_ground = (height < 0.0) * c.horizon
        tint = c.color(GROUND_TINT, "Of the backdrop below the horizon")
        ground = tint * c.albedo * (sky + sun_height * sun)
        falloff = const.SKY_HAZE_FALLOFF + (const.GROUND_HAZE_FALLOFF - const.SKY_HAZE_FALLOFF) * is_ground
        far, haze = zenith + is_ground * (ground - zenith), m.exp(-abs(height) * falloff)
        lobes = zip(const.SUN_GLOW_GAINS, const.SUN_GLOW_SHARPNESS, strict=True)
        glow = sun * sum((gain * m.exp(sharpness * off_sun) for gain, sharpness in lobes), 0.0)
        backdrop = far + haze * (horizon_color(c) - far) + glow * (1.0 + is_ground * (haze - 1.0))
    with m.frame("Light"):
        # A matte surface gathers two thirds of a linear gradient, which gives Natural's term of this name.
        form = c.fact(SKY_FORM, "How much brighter the sky is overhead and towards the sun", 0.0)
        brightest = to_sun * (const.SKY_SUNWARD, const.SKY_SUNWARD, 0.0) + UP
        light = m.maximum(sky * (1.0 + form * (0.75 * m.dot(ray, brightest) - 0.5)), 0.0)
        color = light + m.output("LightPath", "Is Camera Ray") * (backdrop - light)
        shader = m.output("Background", 0, {"Color": c.to_scene_linear(color)})
    m.connect(shader, group.nodes.new("NodeGroupOutput").inputs[0])
    m.arrange()
    return group
