"""The lit material: snow as BSDFs under the scene's own lights, with detail that follows the pixel's size.

It is a Lambertian BSDF, with Burley subsurface scattering at edges, a GGX highlight, glitter and aerial perspective.
"""

from collections.abc import Callable
from typing import Any

from ...lighting import constants as const
from ...lighting.models.model import UP, Point
from ...lighting.models.reflectance import reflectance
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath
from .anchor import Anchor, pixel_angle, to_anchor, to_world
from .bedforms import Fallen, bedforms
from .glitter import glitter
from .relief import Relief, grain, ripples, ripples_shown

LAMP_DIRECTION, HORIZON, HAZE = "Lamp Direction", "Horizon Color", "Haze Density"

# What the shaders share is in `lighting/constants.py`. These belong to the material alone.
_HOLLOW_TINT = 0.1  # the share of Glow Color per unit of k; more reads as blue paint
_GRAIN_TONE, _GRAIN_SHADE = 0.3, 0.5  # albedo per unit of height, without and per Micro Shadow; more looks dirty
_SCATTER_RADIUS = 0.025  # of the object's size; light goes about a fifth as far. More looks like wax
_THINNEST_K = -1.8  # the k of a crest that lets through all the light that it can; the shaders' is as round
_STEEP_FROM, _STEEP_TO = 0.7, 0.9  # the normal's Z, above which light stops scattering under flat snow
_MOST_SCATTERED = 0.9  # of the light; the rest carries the relief and the highlight
_PACKED_SCATTERED = 0.2  # of that; on a wide field light goes further than a print is deep, and would wash it out
_FAINTEST_HAZE = 0.001  # an optical depth that is left out, so that near snow needs no emission
_DEFAULT_SUN = (-0.862, -0.402, 0.309)  # towards the sun, until the panel's is written
_HIGHLIGHT_GAIN = 2.8  # makes the GGX lobe about as bright as the shader's Blinn–Phong
_LEAST_LEAN_EFFECT = 0.4  # leaning does little under a high sun; lower matches the sheen there, but bends the normal

Surface = Callable[[Relief], Value]  # the shader of the surface, with this relief beside its grain


def is_seen(m: ShaderMath) -> Value:
    """Return 1 for a ray that shows the snow sharply: from the camera, in a mirror or through glass."""
    return m.maximum(m.ray("Is Camera Ray"), m.ray("Is Singular Ray"))


def lit_snow(
    m: ShaderMath, c: Any, point: Point, anchor: Anchor, size: Value, fallen: Fallen | None, loose: Value
) -> Value:
    """Return the shader of thick snow. `size` is the square root of the object's area, and `point.k` is unlimited.

    `loose` is 1 for untouched snow, and 0 where it is packed.
    """
    with m.frame("Light that has rattled around in a hollow has lost some red"):
        hollow = m.tanh(m.maximum(point.k, 0.0) / const.DEEPEST_K)
        color = hollow * (_HOLLOW_TINT * const.DEEPEST_K * c.albedo * (c.glow_color - 1.0)) + c.albedo
    with m.frame("Light passes through crests and edges"):
        thin = m.fade(_THINNEST_K, 0.0, point.k)
        # A hard edge has no curvature, but one of its faces is steep. Open ground has no edges, and saves the time.
        edged = m.maximum(thin, m.fade(_STEEP_FROM, _STEEP_TO, m.dot(point.normal, UP)))
        through = edged * (0.5 * c.wrap * c.use_subsurface) + thin * (0.5 * c.translucency * c.use_subsurface)
        through = m.minimum(through, _MOST_SCATTERED) * _share_left(_PACKED_SCATTERED, loose)
        inside = {"Scale": size * _SCATTER_RADIUS, "Radius": c.glow_color, "Normal": point.normal}
    with m.frame("Grain"):
        fine = grain(m, c, anchor, point.normal, _share_left(const.PACKED_GRAIN, loose))
        scattered = m.output(
            "SubsurfaceScattering", 0, {"Color": _toned(m, c, color, fine.height), **inside}, falloff="BURLEY"
        )
    surface = _surface(m, c, point, fine, color, thin, 1.0 - through)
    if fallen:
        top = _with_bedforms(m, c, point, anchor, surface, fallen, loose)
    else:
        top = _with_ripples(m, c, point, anchor, surface, loose)
    detailed = _finished(m, c, point, anchor, m.mix(through, top, scattered), _share_left(const.PACKED_GLITTER, loose))
    with m.frame("Other rays see plain snow"):
        # Where a scattered ray leaves the snow, Cycles runs the shader again just for this closure's normal.
        leaving = m.output("SubsurfaceScattering", 0, {"Color": c.albedo, **inside}, falloff="BURLEY")
        is_direct_or_mirrored = m.maximum(m.ray("Ray Depth") < 0.5, m.ray("Is Singular Ray"))
        return m.mix(is_direct_or_mirrored, plain_snow(m, c), m.mix(is_seen(m), leaving, detailed))


def lit_dusting(m: ShaderMath, c: Any, point: Point, anchor: Anchor) -> Value:
    """Return the shader of a dusting's grains, which are too thin for forms and for light under their surface."""
    with m.frame("Grain"):
        fine = grain(m, c, anchor, point.normal)
    return _finished(m, c, point, anchor, _surface(m, c, point, fine, c.albedo, 0.0, 1.0)(Relief(0.0, 0.0)))


def plain_snow(m: ShaderMath, c: Any) -> Value:
    return m.output("BsdfDiffuse", 0, {"Color": c.albedo})


def horizon_color(c: Any) -> Value:
    return c.color(HORIZON, "The air's color at the horizon")


def _share_left(when_packed: float, loose: Value) -> Value:
    """Return the share of an effect that packing leaves: 1 on loose snow, and `when_packed` on a print's floor."""
    return loose * (1.0 - when_packed) + when_packed


def _toned(m: ShaderMath, c: Any, color: Value, height: Any) -> Value:
    """Return the color with the relief in it. Detail in the color survives the denoiser."""
    return m.minimum(color * ((_GRAIN_TONE + _GRAIN_SHADE * c.micro_shadow) * height + 1.0), 1.0)


def _surface(m: ShaderMath, c: Any, point: Point, fine: Relief, color: Value, thin: Any, share: Any) -> Surface:
    """Return a function that adds the BSDFs of the surface, which reflects this share of the light.

    Nodes cannot see the lamps, so wrap lighting, micro-shadows and the snow BRDF lean the normal to the sun, if any.
    """
    with m.frame("Light that wraps past the terminator"):
        sun = m.normalize(c.fact(LAMP_DIRECTION, "Towards the sun, or zero if none shines", _DEFAULT_SUN))
        facing = m.dot(point.normal, sun)
        backlit, wrap = (0.5 - 0.5 * m.dot(sun, point.to_eye)) ** 3.0, const.WRAP_GAIN * c.wrap * c.use_subsurface
        glow = thin * (const.GLOW_GAIN * c.translucency * c.use_subsurface) * (1.0 - m.dot(point.normal, point.to_eye))
        lean = ((glow + wrap) * backlit + wrap) * m.exp(-const.LEAN_FALLOFF * abs(facing))
    with m.frame("Sheen: a surface that leans to the sun is brighter in sunlight alone"):
        sun_height, blue = m.maximum(facing, 0.0), m.maximum(m.dot(c.albedo, UP), 0.01)
        sheen = reflectance(m, blue, sun, point.to_eye, point.normal) * (c.sheen / blue) + -c.sheen
        lean = lean + sheen * (sun_height / m.maximum(1.0 - sun_height * sun_height, _LEAST_LEAN_EFFECT))
        leaning = sun * m.when(m.dot(sun, sun), lean) + (point.normal - fine.slope)
    with m.frame("Highlight"):
        width = m.sqrt(2.0 / (c.shininess + 2.0))  # the GGX lobe that is as wide as Blinn–Phong's
        highlight, roughness = _HIGHLIGHT_GAIN * c.specular * width * width / share, m.sqrt(width)

    def shader(relief: Relief) -> Value:
        height, normal = relief.height + fine.height, leaning
        if isinstance(relief.slope, Value):
            normal = point.normal * m.dot(relief.slope, point.normal) + (normal - relief.slope)
        # Hollows of the relief lose a low sun first.
        softness, clearance = const.MICRO_SHADOW_SOFTNESS, const.MICRO_SHADOW_DEPTH * height + sun_height
        normal = m.normalize(sun * m.fade(-softness, softness, clearance, sun_height * -c.micro_shadow) + normal)
        matte = m.output("BsdfDiffuse", 0, {"Color": _toned(m, c, color, height), "Normal": normal})
        return m.add(matte, m.glossy(highlight, roughness, normal))

    return shader


def _with_ripples(m: ShaderMath, c: Any, point: Point, anchor: Anchor, surface: Surface, loose: Value) -> Value:
    with m.frame("Ripples, where they show"):
        shown = ripples_shown(m, c, anchor, point.normal) * loose
        return m.mix(shown > 0.0, surface(Relief(0.0, 0.0)), surface(ripples(m, c, anchor, shown)))


def _with_bedforms(
    m: ShaderMath, c: Any, point: Point, anchor: Anchor, surface: Surface, fallen: Fallen, loose: Value
) -> Value:
    with m.frame("Bedforms"):
        upness = m.dot(to_anchor(m, point.normal), UP)
        layers = bedforms(m, c, anchor.position, upness, anchor.footprint(const.BEDFORM_ELONGATION), fallen, loose)
    with m.frame("Each bedform, where it shows"):
        shader, is_shown = None, None
        for is_needed, relief in reversed(layers):
            own = surface(relief._replace(slope=to_world(m, relief.slope)))
            shader, is_shown = m.mix(is_shown, own, shader) if shader else own, is_needed
    assert shader
    return shader


def _finished(m: ShaderMath, c: Any, point: Point, anchor: Anchor, snow: Value, sparkle: Any = 1.0) -> Value:
    """Return the shader with glitter and haze."""
    snow = m.add(snow, glitter(m, c, anchor, point, sparkle))
    with m.frame("Haze"):
        density = c.fact(HAZE, "Per unit of length", 0.0) * (pixel_angle(c) > 0.0)
        air = m.output("Emission", 0, {"Color": horizon_color(c)})
        clear = m.exp(-density * m.shared("CameraData", "View Distance") + _FAINTEST_HAZE)
        return m.mix(clear, air, snow)
