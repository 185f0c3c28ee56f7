"""Snow under the scene's own lights. Its grain and crystals follow the pixel's size, as the viewport's do."""

from typing import Any, NamedTuple

import numpy as np

from ...lighting.models.model import UP, Point
from ...lighting.models.reflectance import reflectance
from ..nodes.node_math import NodeMath, Value

PIXEL_ANGLE, PIXEL_WIDTH, LAMP_DIRECTION = "Pixel Angle", "Pixel Width", "Lamp Direction"
HORIZON, HAZE = "Horizon Color", "Haze Density"
_OCTAVE = 2.6
_USUAL_PIXELS = 2200  # from the width of a pixel to its distance, whatever the kind of camera
_CELL_PIXELS = 5.0
_CRYSTAL_ROUGHNESS = 0.2
_ASKEW = (0.5, 0.64, -0.64)  # radians; off the axes, level ground does not cut the crystals' grid into rows


class _Anchor(NamedTuple):
    """In the object's axes at the world's scale, where detail stays fixed to the surface."""

    position: Value
    narrow: Value  # a pixel's width on the surface
    long: Value  # and its length, which grows at a grazing angle


def anchored_position(m: NodeMath) -> Value:
    return m.output("TexCoord", "Object") * m.world_scale


def _anchored(m: NodeMath, direction: Value) -> Value:
    return m.normalize(m.transformed(direction, "WORLD", "OBJECT") * m.world_scale)


def lit_snow(m: NodeMath, c: Any, point: Point, size: Value) -> Value:
    with m.frame("Pixel"):
        angle = c.fact(PIXEL_ANGLE, "The width of a pixel one unit from the camera", 3.75e-4)
        width = c.fact(PIXEL_WIDTH, "The width of a pixel of an orthographic camera", 0.0)
        narrow = m.maximum(width + angle * abs(m.output("CameraData", "View Z Depth")), 1e-9)
        anchor = _Anchor(anchored_position(m), narrow, narrow / m.maximum(m.dot(point.normal, point.to_eye), 0.12))
    with m.frame("Grain"):
        slope, height = _grain(m, c, anchor)
    with m.frame("Ripples"):
        ripple_slope, ripple_height = _ripples(m, c, anchor, point.normal)
        slope, height = (slope + ripple_slope) * c.relief, (height + ripple_height) * c.relief
    with m.frame("Light that wraps past the terminator"):
        sun = m.normalize(c.fact(LAMP_DIRECTION, "Towards the lamp that the crystals mirror", (-0.862, -0.402, 0.309)))
        thin = 1.0 - m.exp(-m.minimum(point.k, 0.0) * point.k)
        backlit, from_terminator = (0.5 - 0.5 * m.dot(sun, point.to_eye)) ** 3.0, abs(m.dot(point.normal, sun))
        glow = 0.5 * c.translucency * thin * backlit * (1.0 - m.dot(point.normal, point.to_eye))
        lean = (0.12 * c.wrap * (1.0 + backlit) + glow) * m.exp(-4.0 * from_terminator) * c.use_subsurface
    with m.frame("Hollows of the grain lose a low sun first"):
        sun_height = m.maximum(m.dot(point.normal, sun), 0.0)
        lean = lean - c.micro_shadow * sun_height * (1.0 - m.smoothstep(-0.08, 0.08, sun_height + 1.5 * height))
    with m.frame("Sheen: a surface that leans to the sun is brighter in sunlight alone"):
        gain = m.dot(reflectance(m, c.albedo, sun, point.to_eye, point.normal), UP) / m.maximum(
            m.dot(c.albedo, UP), 0.01
        )
        lean = lean + c.sheen * (gain - 1.0) * sun_height / m.maximum(1.0 - sun_height * sun_height, 0.4)
        bumped = m.normalize(point.normal - slope + m.dot(slope, point.normal) * point.normal + lean * sun)
    sparkle = _sparkle(m, c, anchor, point, sun)
    with m.frame("Snow"):
        hollow = m.maximum(point.k, 0.0)
        # Light that has rattled around in a hollow has lost some red.
        color = c.albedo * (1.0 - 0.1 * m.minimum(hollow, 1.3) * (1.0 - c.glow_color))
        # Detail in the color survives the denoiser.
        color = m.minimum(color * (1.0 + (0.3 + 0.5 * c.micro_shadow) * height), 1.0)
        through = m.minimum(0.5 * c.wrap + 0.5 * c.translucency * thin, 1.0) * c.use_subsurface
        matte = m.output("BsdfDiffuse", 0, {"Color": color, "Normal": bumped})
        inside = {"Color": color, "Scale": size * 0.004, "Radius": c.glow_color, "Normal": bumped}
        body = m.output(
            "MixShader", 0, {0: through, 1: matte, 2: m.output("SubsurfaceScattering", 0, inside, falloff="BURLEY")}
        )
        width = m.sqrt(2.0 / (c.shininess + 2.0))  # the GGX lobe that is as wide as Blinn–Phong's
        sheen = _glossy(m, 2.8 * c.specular * width * width, m.sqrt(width), bumped)
        snow = m.output("AddShader", 0, {0: m.output("AddShader", 0, {0: body, 1: sheen}), 1: sparkle})
    with m.frame("Haze"):
        depth = c.fact(HAZE, "Per unit of length", 0.0) * m.output("CameraData", "View Distance") * (angle > 0.0)
        air = m.output("Emission", 0, {"Color": c.fact(HORIZON, "The air's color at the horizon", (1, 1, 1))})
        return m.output(
            "MixShader", 0, {0: (1.0 - m.exp(-depth)) * m.output("LightPath", "Is Camera Ray"), 1: snow, 2: air}
        )


def _glossy(m: NodeMath, color: Value, roughness: Any, normal: Value) -> Value:
    return m.output(
        "BsdfAnisotropic", 0, {"Color": color, "Roughness": roughness, "Normal": normal}, distribution="GGX"
    )


def _grain(m: NodeMath, c: Any, anchor: _Anchor) -> tuple[Value, Value]:
    """The slope and the height of the three octaves just above the pixel's size."""
    footprint = anchor.narrow + 0.35 * (anchor.long - anchor.narrow)
    level = m.maximum(m.apply("LOGARITHM", 2.2 * footprint / c.grain_size, _OCTAVE) + 1.0, -2.0)
    first, coarser = m.apply("FLOOR", level), m.apply("FRACT", level)
    slope: Any = 0.0
    for index, fade in enumerate((1.0 - coarser, 1.0, coarser)):
        octave = first + float(index)
        strength = m.minimum(m.maximum(m.exp(-0.43 * octave), 0.2), 1.0)
        place = anchor.position * (2.0 / (c.grain_size * m.exp(float(np.log(_OCTAVE)) * octave))) + 17.3 * octave
        slope = slope + (m.output("TexNoise", "Color", {"Vector": place, "Scale": 1.0, "Detail": 0.0}) - 0.5) * (
            fade * strength
        )
    return slope * (1.35 * c.grain), m.dot(slope, UP) * (0.9 * c.grain)


def _ripples(m: NodeMath, c: Any, anchor: _Anchor, normal: Value) -> tuple[Value, Value]:
    place = anchor.position / c.ripple_size
    bend, field = (
        3.0 * (m.output("TexNoise", 0, {"Vector": place, "Scale": scale, "Detail": 0.0}) - 0.5)
        for scale in (0.22, 0.055)
    )
    wind = m.output("CombineXYZ", 0, {0: m.apply("SINE", c.wind_direction), 1: m.apply("COSINE", c.wind_direction)})
    phase = (m.dot(place, wind) + 0.6 * bend + 1.5 * field) * (2 * np.pi)
    resolved = 1.0 - m.smoothstep(0.1, 0.3, (0.4 * anchor.narrow + 0.6 * anchor.long) / c.ripple_size)
    amount = 0.24 * c.ripples * resolved * m.smoothstep(0.88, 0.99, m.dot(normal, UP)) * m.smoothstep(-0.2, 0.9, field)
    heading = m.transformed(wind / m.world_scale, "OBJECT", "WORLD")
    # The second harmonic makes the lee side the steeper one.
    steepness = amount * (m.apply("COSINE", phase) - 0.35 * m.apply("COSINE", 2.0 * phase))
    return m.normalize(heading) * steepness, amount * m.apply("SINE", phase)


def _sparkle(m: NodeMath, c: Any, anchor: _Anchor, point: Point, sun: Value) -> Value:
    """A lit crystal is a mirror turned to the sun, so it needs few samples and goes dark in a shadow."""
    with m.frame("Crystals"):
        footprint = m.maximum(m.sqrt(anchor.narrow * anchor.long), 0.55 * anchor.long)
        level = m.apply("LOGARITHM", _CELL_PIXELS * m.maximum(c.glitter_size, 1.0) * footprint, 2.0)
        first, coarser = m.apply("FLOOR", level), m.apply("FRACT", level)
        place, normal, to_eye, to_sun = (
            m.output("VectorRotate", 0, {"Vector": vector, "Rotation": _ASKEW}, rotation_type="EULER_XYZ")
            for vector in (anchor.position, *(_anchored(m, vector) for vector in (point.normal, point.to_eye, sun)))
        )
        lattice = 2.0 * c.glitter_angle / m.maximum(c.glitter_amount ** (2 / 3), 1e-3)
        apart = -m.dot(sun, point.to_eye)
        rainbow = c.prism * m.smoothstep(0.5, 0.57, apart) * (1.0 - m.smoothstep(0.97, 0.985, apart))
    light: Any = 0.0
    for label, step, share in (("Finer Crystals", 0.0, 1.0 - coarser), ("Coarser Crystals", 1.0, coarser)):
        with m.frame(label):
            side = m.exp(float(np.log(2)) * (first + step))
            cell = m.apply("FLOOR", place / side)
            jitter, facing, nature = (
                m.output("TexWhiteNoise", "Color", {"Vector": cell, "W": first + (step + seed)}, noise_dimensions="4D")
                for seed in (0.0, 100.0, 200.0)
            )
            presence, hue, size = (Value(m, socket) for socket in m.node("SeparateXYZ", {0: nature}).outputs)
            # The crystal drops onto the surface, and is a round spot on screen around there.
            offset = cell + 0.2 + 0.6 * jitter - place / side
            height = m.dot(offset, normal)
            offset = (offset - height * normal) * (side / (anchor.narrow * c.glitter_size))
            along = m.dot(offset, to_eye)
            squared = m.dot(offset, offset) - along * along
            spot = (m.exp(-squared / 0.28) + 0.03 * c.bloom * m.exp(-squared / 2.5)) * (
                1.0 - m.smoothstep(0.25, 0.35, abs(height))
            )
            aim = m.apply("FRACTION", (to_eye + 0.5 * to_sun) / lattice + facing) - 0.5
            flash = 1.0 - m.smoothstep(0.3, 1.0, m.apply("LENGTH", aim) * lattice / c.glitter_angle)
            tint = m.output(
                "CombineColor",
                0,
                {0: 0.75 * hue / m.maximum(rainbow, 1e-6), 1: 0.85 * (hue < rainbow), 2: 1.0},
                mode="HSV",
            )
            light = light + tint * (
                spot
                * flash
                * m.smoothstep(0.0, 0.2, 1.2 * share - presence)
                * (0.2 + 1.5 * size**4.0)
                * (1.0 + (hue < rainbow))
            )
    with m.frame("Sparkle"):
        halfway = m.normalize(sun + point.to_eye)
        # At its peak GGX reflects 1/(4·α²·cos) of a white, matte surface that faces the sun.
        gain = 4.0 * _CRYSTAL_ROUGHNESS**4 * m.dot(halfway, point.to_eye) * c.glitter_strength * c.glitter
        seen = m.smoothstep(0.0, 0.12, m.dot(point.normal, sun)) * m.output("LightPath", "Is Camera Ray")
        seen = seen * (1.0 - m.smoothstep(0.1, 1.0, _USUAL_PIXELS * anchor.narrow / c.glitter_distance))
        return _glossy(m, light * (gain * seen * (c.glitter_amount > 1e-6)), _CRYSTAL_ROUGHNESS, halfway)
