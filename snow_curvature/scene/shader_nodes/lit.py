"""The lit material: snow as BSDFs under the scene's own lights, with detail that follows the pixel's size."""

from math import log, tau
from typing import Any, NamedTuple

from ...lighting import constants as const
from ...lighting.models.light import facing_spacing
from ...lighting.models.model import UP, Point
from ...lighting.models.reflectance import reflectance
from ..nodes.node_math import NodeMath, Value
from .bedforms import Fallen, bedforms

PIXEL_ANGLE, PIXEL_WIDTH, LAMP_DIRECTION = "Pixel Angle", "Pixel Width", "Lamp Direction"
HORIZON, HAZE = "Horizon Color", "Haze Density"
FOR_FALLEN_SNOW = "For Fallen Snow"

# What the shaders share is in `lighting/constants.py`. These belong to the material alone.
_HOLLOW_TINT = 0.1  # the share of Glow Color per unit of k; more reads as blue paint
_GRAIN_TONE, _GRAIN_SHADE = 0.3, 0.5  # albedo per unit of height, without and per Micro Shadow; more looks dirty
_SCATTER_RADIUS = 0.004  # of the object's size; more blurs the relief
_HIGHLIGHT_GAIN = 2.8  # makes the GGX lobe about as bright as the shader's Blinn–Phong
_LEAST_LEAN_EFFECT = 0.4  # leaning does little under a high sun; lower matches the sheen there, but bends the normal
# These make Blender's Perlin noise, which has no gradient, look like the shader's simplex noise.
_GRAIN_FREQUENCY, _GRAIN_SLOPE, _GRAIN_HEIGHT = 2.0, 1.35, 0.9
_BEND_FREQUENCY, _DRIFT_FREQUENCY, _RIPPLE_NOISE_GAIN = 0.22, 0.055, 3.0
_HALO_GAIN, _HALO_WIDTH = 0.03, 2.5  # stand in for the bloom pass; a wider halo is cut off by its cell
_PRISM_HUES, _PRISM_SATURATION = 0.75, 0.85  # from red to violet
_USUAL_PIXELS = 2200  # a pixel's distance over its width, which turns Reach into a pixel size for any camera
_CRYSTAL_ROUGHNESS = 0.2  # smoother crystals are noisy under a wide sun, rougher ones mirror the sky too
_ASKEW = (0.5, 0.64, -0.64)  # radians; off the axes, level ground does not cut the crystals' grid into rows


class _Anchor(NamedTuple):
    """A point in the object's axes at the world's scale, where detail stays fixed, and its pixel's footprint."""

    position: Value
    narrow: Value  # a pixel's width on the surface
    long: Value  # and its length, which grows at a grazing angle


def anchored_position(m: NodeMath) -> Value:
    """Return the shaded point in the object's axes, but in the world's units."""
    return m.output("TexCoord", "Object") * m.world_scale


def pixel_footprint(m: NodeMath, c: Any, point: Point) -> tuple[Value, Value]:
    """Return a pixel's width on the surface, and its length, which grows at a grazing angle."""
    angle, width = _pixel_angle(c), c.fact(PIXEL_WIDTH, "The width of a pixel of an orthographic camera", 0.0)
    narrow = m.maximum(width + angle * abs(m.output("CameraData", "View Z Depth")), 1e-9)
    return narrow, narrow / m.maximum(m.dot(point.normal, point.to_eye), const.FOOTPRINT_LEAST_COSINE)


def _pixel_angle(c: Any) -> Value:
    return c.fact(PIXEL_ANGLE, "The width of a pixel one unit from the camera", 3.75e-4)


def _anchored(m: NodeMath, direction: Value) -> Value:
    """Return a direction of the world as a unit vector in the axes of `anchored_position`."""
    return m.normalize(m.between_spaces(direction, "WORLD", "OBJECT") * m.world_scale)


def lit_snow(m: NodeMath, c: Any, point: Point, size: Value, fallen: Fallen) -> Value:
    """Return the snow's shader. `size` is the square root of the object's area. Only fallen snow has a wind's heading.

    It mixes a Lambertian BSDF with Burley subsurface scattering, and adds a GGX highlight, glitter and aerial
    perspective. Nodes cannot see the lamps, so wrap lighting, micro-shadows and the snow BRDF lean the normal to the
    sun.
    """
    with m.frame("Pixel"):
        anchor = _Anchor(anchored_position(m), *pixel_footprint(m, c, point))
    with m.frame("Grain"):
        slope, height = _grain(m, c, anchor)
    with m.frame("Ripples"):
        ripple_slope, ripple_height = _ripples(m, c, anchor, point.normal)
    with m.frame("Fallen snow has lumps, ripples and sastrugi in their place"):
        footprint = anchor.narrow + const.BEDFORM_ELONGATION * (anchor.long - anchor.narrow)
        own_slope, own_height = bedforms(m, c, anchor.position, _anchored(m, point.normal), footprint, fallen)
        own_slope = m.between_spaces(own_slope / m.world_scale, "OBJECT", "WORLD")
        may_be_fallen = c.fact(FOR_FALLEN_SNOW, "0 leaves out the relief of fallen snow, which renders faster", 1.0)
        is_fallen = may_be_fallen * (m.dot(fallen.heading, fallen.heading) > 0.0)
        slope = (slope + ripple_slope * (1.0 - is_fallen) + own_slope * is_fallen) * c.relief
        height = (height + ripple_height * (1.0 - is_fallen) + own_height * is_fallen) * c.relief
    with m.frame("Light that wraps past the terminator"):
        sun = m.normalize(c.fact(LAMP_DIRECTION, "Towards the lamp that the crystals mirror", (-0.862, -0.402, 0.309)))
        thin = 1.0 - m.exp(-m.minimum(point.k, 0.0) * point.k)
        backlit, from_terminator = (0.5 - 0.5 * m.dot(sun, point.to_eye)) ** 3.0, abs(m.dot(point.normal, sun))
        glow = const.GLOW_GAIN * c.translucency * thin * backlit * (1.0 - m.dot(point.normal, point.to_eye))
        wrapped = const.WRAP_GAIN * c.wrap * (1.0 + backlit)
        lean = (wrapped + glow) * m.exp(-const.LEAN_FALLOFF * from_terminator) * c.use_subsurface
    with m.frame("Hollows of the grain lose a low sun first"):
        sun_height = m.maximum(m.dot(point.normal, sun), 0.0)
        clearance = sun_height + const.MICRO_SHADOW_DEPTH * height
        exposed = m.smoothstep(-const.MICRO_SHADOW_SOFTNESS, const.MICRO_SHADOW_SOFTNESS, clearance)
        lean = lean - c.micro_shadow * sun_height * (1.0 - exposed)
    with m.frame("Sheen: a surface that leans to the sun is brighter in sunlight alone"):
        gain = m.dot(reflectance(m, c.albedo, sun, point.to_eye, point.normal), UP) / m.maximum(
            m.dot(c.albedo, UP), 0.01
        )
        lean = lean + c.sheen * (gain - 1.0) * sun_height / m.maximum(1.0 - sun_height * sun_height, _LEAST_LEAN_EFFECT)
        bumped = m.normalize(point.normal - slope + m.dot(slope, point.normal) * point.normal + lean * sun)
    sparkle = _sparkle(m, c, anchor, point, sun)
    with m.frame("Snow"):
        hollow = m.maximum(point.k, 0.0)
        # Light that has rattled around in a hollow has lost some red.
        color = c.albedo * (1.0 - _HOLLOW_TINT * m.minimum(hollow, const.DEEPEST_K) * (1.0 - c.glow_color))
        # Detail in the color survives the denoiser.
        color = m.minimum(color * (1.0 + (_GRAIN_TONE + _GRAIN_SHADE * c.micro_shadow) * height), 1.0)
        through = m.minimum(0.5 * c.wrap + 0.5 * c.translucency * thin, 1.0) * c.use_subsurface
        matte = m.output("BsdfDiffuse", 0, {"Color": color, "Normal": bumped})
        inside = {"Color": color, "Scale": size * _SCATTER_RADIUS, "Radius": c.glow_color, "Normal": bumped}
        body = m.output(
            "MixShader", 0, {0: through, 1: matte, 2: m.output("SubsurfaceScattering", 0, inside, falloff="BURLEY")}
        )
        width = m.sqrt(2.0 / (c.shininess + 2.0))  # the GGX lobe that is as wide as Blinn–Phong's
        sheen = _glossy(m, _HIGHLIGHT_GAIN * c.specular * width * width, m.sqrt(width), bumped)
        snow = m.output("AddShader", 0, {0: m.output("AddShader", 0, {0: body, 1: sheen}), 1: sparkle})
    with m.frame("Haze"):
        depth = (
            c.fact(HAZE, "Per unit of length", 0.0) * m.output("CameraData", "View Distance") * (_pixel_angle(c) > 0.0)
        )
        air = m.output("Emission", 0, {"Color": c.color(HORIZON, "The air's color at the horizon")})
        return m.output(
            "MixShader", 0, {0: (1.0 - m.exp(-depth)) * m.output("LightPath", "Is Camera Ray"), 1: snow, 2: air}
        )


def _glossy(m: NodeMath, color: Value, roughness: Any, normal: Value) -> Value:
    """Return a glossy BSDF with the GGX microfacet distribution (Walter et al. 2007)."""
    return m.output(
        "BsdfAnisotropic", 0, {"Color": color, "Roughness": roughness, "Normal": normal}, distribution="GGX"
    )


def _grain(m: NodeMath, c: Any, anchor: _Anchor) -> tuple[Value, Value]:
    """Return the slope vector and the height of three octaves of Perlin noise, just above the pixel's size."""
    footprint = anchor.narrow + const.GRAIN_ELONGATION * (anchor.long - anchor.narrow)
    level = m.apply("LOGARITHM", const.GRAIN_PIXELS * footprint / c.grain_size, const.GRAIN_LACUNARITY)
    level = m.maximum(level + 1.0, const.GRAIN_FINEST_OCTAVE)
    first, coarser = m.apply("FLOOR", level), m.apply("FRACT", level)
    slope: Any = 0.0
    for index, fade in enumerate((1.0 - coarser, 1.0, coarser)):
        octave = first + float(index)
        strength = m.minimum(m.maximum(m.exp(-log(2) * const.GRAIN_FALLOFF * octave), const.GRAIN_LEAST_STRENGTH), 1.0)
        size = c.grain_size * m.exp(log(const.GRAIN_LACUNARITY) * octave)
        place = anchor.position * (_GRAIN_FREQUENCY / size) + const.GRAIN_OCTAVE_SHIFT * octave
        slope = slope + (m.output("TexNoise", "Color", {"Vector": place, "Scale": 1.0, "Detail": 0.0}) - 0.5) * (
            fade * strength
        )
    return slope * (_GRAIN_SLOPE * c.grain), m.dot(slope, UP) * (_GRAIN_HEIGHT * c.grain)


def _ripples(m: NodeMath, c: Any, anchor: _Anchor, normal: Value) -> tuple[Value, Value]:
    """Return the slope vector in the world, and the height, of wind ripples: a sine wave warped by noise."""
    place = anchor.position / c.ripple_size
    bend, field = (
        _RIPPLE_NOISE_GAIN * (m.output("TexNoise", 0, {"Vector": place, "Scale": scale, "Detail": 0.0}) - 0.5)
        for scale in (_BEND_FREQUENCY, _DRIFT_FREQUENCY)
    )
    wind = m.output("CombineXYZ", 0, {0: m.apply("SINE", c.wind_direction), 1: m.apply("COSINE", c.wind_direction)})
    phase = (m.dot(place, wind) + const.RIPPLE_BEND * bend + const.RIPPLE_DRIFT * field) * tau
    footprint = anchor.narrow + const.RIPPLE_ELONGATION * (anchor.long - anchor.narrow)
    resolved = 1.0 - m.smoothstep(const.RIPPLE_FADE_FROM, const.RIPPLE_FADE_TO, footprint / c.ripple_size)
    levelness = m.smoothstep(const.RIPPLE_LEVEL_FROM, const.RIPPLE_LEVEL_TO, m.dot(normal, UP))
    patches = m.smoothstep(const.RIPPLE_PATCH_FROM, const.RIPPLE_PATCH_TO, field)
    amount = const.RIPPLE_SLOPE * c.ripples * resolved * levelness * patches
    heading = m.between_spaces(wind / m.world_scale, "OBJECT", "WORLD")
    # The second harmonic makes the lee side the steeper one.
    steepness = amount * (m.apply("COSINE", phase) - const.RIPPLE_SKEW * m.apply("COSINE", 2.0 * phase))
    return m.normalize(heading) * steepness, amount * m.apply("SINE", phase)


def _sparkle(m: NodeMath, c: Any, anchor: _Anchor, point: Point, sun: Value) -> Value:
    """Return the glitter's BSDF, with crystals on a jittered grid after Wang and Bowles (2016).

    A lit crystal is a mirror turned to the sun, so it needs few samples and goes dark in a shadow.
    """
    with m.frame("Crystals"):
        footprint = m.maximum(m.sqrt(anchor.narrow * anchor.long), const.GLITTER_LEAST_FOOTPRINT * anchor.long)
        level = m.apply("LOGARITHM", const.GLITTER_CELL_PIXELS * m.maximum(c.glitter_size, 1.0) * footprint, 2.0)
        first, coarser = m.apply("FLOOR", level), m.apply("FRACT", level)
        place, normal, to_eye, to_sun = (
            m.output("VectorRotate", 0, {"Vector": vector, "Rotation": _ASKEW}, rotation_type="EULER_XYZ")
            for vector in (anchor.position, *(_anchored(m, vector) for vector in (point.normal, point.to_eye, sun)))
        )
        lattice = facing_spacing(m, c)
        apart = -m.dot(sun, point.to_eye)
        rainbow = c.prism * m.smoothstep(const.PRISM_RISE_FROM, const.PRISM_RISE_TO, apart)
        rainbow = rainbow * (1.0 - m.smoothstep(const.PRISM_FALL_FROM, const.PRISM_FALL_TO, apart))
    light: Any = 0.0
    for label, step, share in (("Finer Crystals", 0.0, 1.0 - coarser), ("Coarser Crystals", 1.0, coarser)):
        with m.frame(label):
            side = m.exp(log(2) * (first + step))
            cell = m.apply("FLOOR", place / side)
            jitter, facing, nature = (
                m.output("TexWhiteNoise", "Color", {"Vector": cell, "W": first + (step + seed)}, noise_dimensions="4D")
                for seed in (0.0, 100.0, 200.0)
            )
            presence, hue, size = (Value(m, socket) for socket in m.node("SeparateXYZ", {0: nature}).outputs)
            # The crystal drops onto the surface, and is a round spot on screen around there.
            offset = cell + const.GLITTER_MARGIN + const.GLITTER_JITTER * jitter - place / side
            height = m.dot(offset, normal)
            offset = (offset - height * normal) * (side / (anchor.narrow * c.glitter_size))
            along = m.dot(offset, to_eye)
            squared = m.dot(offset, offset) - along * along
            spot = m.exp(-squared / const.GLITTER_FILTERED_SPOT_WIDTH)
            spot = spot + _HALO_GAIN * c.bloom * m.exp(-squared / _HALO_WIDTH)
            spot = spot * (1.0 - m.smoothstep(const.GLITTER_DEPTH_FROM, const.GLITTER_DEPTH_TO, abs(height)))
            aim = m.apply("FRACTION", (to_eye + const.GLITTER_SUN_SHARE * to_sun) / lattice + facing) - 0.5
            off_angle = m.apply("LENGTH", aim) * lattice / c.glitter_angle
            flash = 1.0 - m.smoothstep(const.GLITTER_FLASH_CORE, 1.0, off_angle)
            tint = m.output(
                "CombineColor",
                0,
                {0: _PRISM_HUES * hue / m.maximum(rainbow, 1e-6), 1: _PRISM_SATURATION * (hue < rainbow), 2: 1.0},
                mode="HSV",
            )
            present = m.smoothstep(0.0, const.GLITTER_LEVEL_FADE, (1.0 + const.GLITTER_LEVEL_FADE) * share - presence)
            brightness = const.GLITTER_DIMMEST + const.GLITTER_BRIGHT_RANGE * size**4.0
            light = light + tint * (spot * flash * present * brightness * (1.0 + (hue < rainbow)))
    with m.frame("Sparkle"):
        halfway = m.normalize(sun + point.to_eye)
        # At its peak GGX reflects 1/(4·α²·cos) of a white, matte surface that faces the sun.
        gain = 4.0 * _CRYSTAL_ROUGHNESS**4 * m.dot(halfway, point.to_eye) * c.glitter_strength * c.glitter
        sunny = m.smoothstep(0.0, const.GLITTER_SUNRISE, m.dot(point.normal, sun))
        away = _USUAL_PIXELS * anchor.narrow / c.glitter_distance
        seen = sunny * m.output("LightPath", "Is Camera Ray") * (1.0 - m.smoothstep(const.GLITTER_FADE_FROM, 1.0, away))
        return _glossy(
            m, c.to_scene_linear(light) * (gain * seen * (c.glitter_amount > 1e-6)), _CRYSTAL_ROUGHNESS, halfway
        )
