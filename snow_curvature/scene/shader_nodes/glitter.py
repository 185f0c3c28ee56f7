"""The lit material's glitter: small mirrors on a jittered grid, after Wang and Bowles (2016).

Nodes cannot see the lamps. So each crystal mirrors a random direction into the eye, and flashes if any lamp lies there.
"""

from math import exp
from typing import Any

from ...lighting import constants as const
from ...lighting.models.model import Point
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath
from .anchor import Anchor, to_anchor, to_world

_ASKEW_AXIS, _ASKEW_ANGLE = (0.6, 0.4, -0.7), 1.1  # off the axes, level ground does not cut the grid into rows
_SPOT_END = 1.8  # a spot ends at this many squared pixels; more leaves room for the halo, but takes longer
_HALO_GAIN = 0.03  # stands in for the bloom pass
_PRISM_HUES, _PRISM_SATURATION = 0.75, 0.85  # from red to violet
_HUE_HASH = (37.0, 59.0, 83.0)  # makes a further random number of a crystal's facing
_USUAL_PIXELS = 2200  # a pixel's distance over its width, which turns Reach into a pixel size for any camera
_LOBE_WIDTH = 0.17  # GGX's α with Amount at 1, at which one lamp lights as many crystals as the viewport's sun does
_NARROWEST_LOBE = 0.03  # narrower ones are noisy under a wide lamp
_LEAST_COSINE = 0.2  # limits the lobe of a crystal that is seen edge-on
_BRIGHTEST = 1.6  # a crystal that mirrors a lamp exactly, in units of Brightness
_TWINKLE = 0.5  # how far the mirrored direction moves per Flash Angle and α; more twinkles faster


def glitter(m: ShaderMath, c: Any, anchor: Anchor, point: Point, share: Any) -> Value:
    """Return the crystals' shader at this share of their brightness. Cycles runs most of it only on their spots."""
    with m.frame("Crystals"):
        footprint = m.maximum(m.sqrt(anchor.elongation), const.GLITTER_LEAST_FOOTPRINT * anchor.elongation)
        footprint = footprint * anchor.narrow * (const.GLITTER_CELL_PIXELS * m.maximum(c.glitter_size, 1.0))
        level = m.apply("LOGARITHM", footprint, 2.0)
        finer, place = m.apply("FLOOR", level), _turned(m, anchor.position, invert=False)
        # Between two levels, one block of fine cells after another becomes a single coarse cell.
        block = m.apply("FLOOR", place * m.apply("POWER", 0.5, finer + 1.0))
        fade = const.GLITTER_LEVEL_FADE
        lead = (level - finer) * (1.0 + fade) - 0.5 * fade - _random(m, block, finer + 0.5, "Value")
        own_level = finer + (lead > 0.0)
        side = m.apply("POWER", 2.0, own_level)
        place = place / side
        cell = m.apply("FLOOR", place)
        offset = _random(m, cell, own_level) * const.GLITTER_JITTER + const.GLITTER_MARGIN + (cell - place)
        # The crystal drops onto the surface, and is a round spot on screen around there.
        offset = to_world(m, _turned(m, offset, invert=True))
        height = m.dot(offset, point.normal)
        across = m.cross(offset - height * point.normal, point.to_eye)
        pixels = m.length(across) * (side / anchor.narrow)
        widest = c.glitter_size * _SPOT_END**0.5
        is_spot = m.when(c.glitter * c.glitter_amount, (pixels < widest) * (abs(height) < const.GLITTER_DEPTH_TO))
    with m.frame("A crystal"):
        squared, width = (pixels / c.glitter_size) ** 2.0, const.GLITTER_FILTERED_SPOT_WIDTH
        spot = m.apply("POWER", exp(-1 / width), squared) + m.fade(0.0, _SPOT_END, squared, _HALO_GAIN * c.bloom)
        spot = m.fade(const.GLITTER_DEPTH_FROM, const.GLITTER_DEPTH_TO, abs(height), spot)
        spot = m.smoothstep(0.0, 0.5 * fade, abs(lead), 0.0, spot)
        reach = c.glitter_distance / float(_USUAL_PIXELS)
        spot = m.fade(const.GLITTER_FADE_FROM * reach, reach, anchor.narrow, spot)
        # The lobe's solid angle is the share of the crystals that a lamp lights.
        lobe = m.maximum(_LOBE_WIDTH * c.glitter_amount, _NARROWEST_LOBE)
        facing = _random(m, cell, own_level + 100.0)
        aim = m.apply("FRACTION", to_anchor(m, point.to_eye) * (_TWINKLE * lobe / c.glitter_angle) + facing) - 0.5
        mirrored = m.normalize(point.normal * (m.minimum(m.dot(aim, point.normal), 0.0) * -2.0) + aim)
        halfway = m.normalize(mirrored + point.to_eye)
        # At its peak GGX reflects 1/(4·α²·cos) of a white, matte surface that faces the lamp, and its solid angle is
        # 4π·α²·cos. With α²·cos the same for all, a lamp behind the snow lights as many crystals as one in front.
        roughness = (lobe * lobe / m.maximum(m.dot(halfway, point.to_eye), _LEAST_COSINE)) ** 0.25
        gain = spot * share * (4.0 * _BRIGHTEST * lobe * lobe * c.glitter_strength)
        hue = m.apply("FRACT", m.dot(facing, _HUE_HASH))
        color = _prism_color(m, c, hue, m.dot(mirrored, point.to_eye), gain)
        return m.mix(is_spot, None, m.glossy(color, roughness, halfway))


def _prism_color(m: ShaderMath, c: Any, hue: Value, cosine: Value, brightness: Value) -> Value:
    """Return white, or for some backlit crystals a color. `cosine` is that between the lamp and the eye."""
    rainbow = m.fade(-const.PRISM_RISE_TO, -const.PRISM_RISE_FROM, cosine, c.prism)
    rainbow = m.smoothstep(-const.PRISM_FALL_TO, -const.PRISM_FALL_FROM, cosine, 0.0, rainbow)
    is_colored = hue < rainbow
    shade = {
        0: _PRISM_HUES * (hue / rainbow),
        1: _PRISM_SATURATION * is_colored,
        2: brightness * is_colored + brightness,
    }
    return c.to_scene_linear(m.output("CombineColor", 0, shade, mode="HSV"))


def _turned(m: ShaderMath, vector: Value, invert: bool) -> Value:
    return m.shared("VectorRotate", 0, {"Vector": vector, "Axis": _ASKEW_AXIS, "Angle": _ASKEW_ANGLE}, invert=invert)


def _random(m: ShaderMath, cell: Value, seed: Value, output: str = "Color") -> Value:
    return m.shared("TexWhiteNoise", output, {"Vector": cell, "W": seed}, noise_dimensions="4D")
