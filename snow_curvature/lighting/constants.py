"""Every setting that decides how the snow looks, each declared once."""

from collections.abc import Callable
from math import radians
from typing import Any

from ..constant import Choice, Constant

MODELS = (
    Choice(0, "NATURAL", "Natural", "Sky, bounce and glow from curvature at several radii, calibrated against Cycles"),
    Choice(1, "SEIPEL_HAST", "Seipel–Hast", "Brightened hollows, shaded pits and tinted crests, from curvature"),
    Choice(2, "LIU", "Liu", "Light scattered into hollows, and tinted crests, from curvature"),
    Choice(3, "LAMBERT", "Lambert", "Plain matte shading"),
    Choice(4, "BLINN_PHONG", "Blinn–Phong", "Matte shading with a highlight"),
)
SNOW_MODELS = ("NATURAL", "SEIPEL_HAST", "LIU")

VIEWS = (
    Choice(0, "SHADED", "Shaded", "The finished picture"),
    Choice(20, "DIFFUSE_GAIN", "Diffuse Gain", "The model's factor on sunlight; mid grey is 1"),
    Choice(21, "AMBIENT", "Ambient", "The share of the sky's light that arrives"),
    Choice(22, "SUBSURFACE", "Subsurface", "The light that passing through the snow adds or takes; mid grey is 0"),
    Choice(23, "SHADOWS", "Shadows", "The share of the sun that cast shadows let through"),
    Choice(24, "GLITTER", "Glitter", "The lit crystals alone"),
    Choice(25, "BOUNCE", "Bounce", "Sunlight that arrives by way of the surroundings"),
)


def _model(*names: str) -> Callable[[Any], bool]:
    return lambda look: look.model in names


def _on(switch: str) -> Callable[[Any], bool]:
    return lambda look: getattr(look, switch)


def _has_detail(look: Any) -> bool:
    return look.model in SNOW_MODELS


def _detail(switch: str) -> Callable[[Any], bool]:
    return lambda look: _has_detail(look) and getattr(look, switch)


MODEL = Constant("model", "Model", "choice", "NATURAL", "How curvature turns into light", choices=MODELS)
VIEW = Constant("view", "View", "choice", "SHADED", "What the snow objects show", choices=VIEWS)

# fmt: off
SUN = (
    Constant("sun_elevation", "Sun Elevation", "angle", radians(18), "The sun's height above the horizon",
             radians(-90), radians(90)),
    Constant("sun_azimuth", "Azimuth", "angle", radians(245), "The sun's bearing, clockwise from +Y (north)",
             radians(-720), radians(720)),
)

LIGHT = (
    Constant("sun_color", "Sun Color", "color", (1.0, 0.84, 0.64), "The color of direct sunlight"),
    Constant("sun_strength", "Sun Strength", "number", 3.6, "The brightness of white ground facing the sun",
             0, 100, soft_high=6),
    Constant("sky_color", "Sky Color", "color", (0.38, 0.58, 1.0), "The color of the light in the shadows"),
    Constant("sky_strength", "Sky Strength", "number", 0.72, "The brightness of white ground under the sky alone",
             0, 100, soft_high=2),
    Constant("albedo", "Snow Color", "color", (0.9, 0.91, 0.92), "The share of light that the surface reflects"),
    Constant("exposure", "Exposure", "number", 0.0, "Brighten or darken the picture, in stops", -10, 10),
    Constant("adapt_exposure", "Adapt to Sun", "switch", True,
             "Dim the picture under a high sun and brighten it under a low one, as a camera would"),
    Constant("show_sky", "Viewport Sky", "switch", False, "Draw the sky behind the scene in the viewport too"),
)

SCALE = (
    Constant("source", "Driven By", "choice", "MEAN", "The values that the model reads as curvature", choices=(
        Choice(0, "MEAN", "Mean", "Mean curvature, as in the published models"),
        Choice(1, "GAUSSIAN", "Gaussian", "Gaussian curvature"),
        Choice(2, "ATTRIBUTE", "Attribute", "Any float attribute of the mesh; positive counts as convex"),
    )),
    Constant("source_attribute", "Attribute", "text", "", "The name of the float attribute that drives the model",
             applies=lambda look: look.source == "ATTRIBUTE"),
    Constant("curvature_strength", "Strength", "number", 1.0, "Multiplies the curvature that the model sees",
             0, 100, soft_high=3),
    Constant("limit_curvature", "Tame Creases", "switch", True,
             "Ease extreme curvature into the range that the published constants were made for"),
    Constant("auto_scale", "Auto Scale", "switch", True,
             "Fit the scale and the feature size to each mesh. Freeze them for animation"),
    Constant("scale", "Scale", "number", 1.0, "The radius of curvature that counts as fully curved",
             0, 1e15, "k = −H · scale", 10, applies=lambda look: not look.auto_scale),
    Constant("feature_size", "Feature Size", "distance", 0.0, "Bumps smaller than this radius do not affect the light",
             0, 1e9, soft_high=10, applies=lambda look: not look.auto_scale),
    Constant("join_tiles", "Join Tiles", "switch", False,
             "Treat all snow objects as one surface with one scale, so that tiles meet without seams"),
)

NATURAL = (
    Constant("sky_occlusion", "Occlusion", "number", 1.0,
             "How much of the sky the surroundings replace; 1 agrees with a path tracer", 0, 10, soft_high=3),
    Constant("bounce", "Bounce", "number", 1.0,
             "Sunlight reflected by the surroundings; 1 agrees with a path tracer", 0, 10, soft_high=3),
    Constant("sky_form", "Sky Form", "factor", 0.5,
             "Make the sky brighter overhead and towards the sun, which gives form to the shadows"),
    Constant("wrap", "Wrap", "factor", 0.3, "Light that travels under the surface, past the edge of the shade"),
    Constant("translucency", "Crest Glow", "number", 0.6, "Light that shines through crests seen against the sun",
             0, 10, soft_high=2),
    Constant("glow_color", "Glow Color", "color", (0.7, 0.82, 1.0), "The color of light that has passed through snow"),
)

CREST_TINT = Constant("subsurface_tint", "Crest Tint", "color", (0.8, 0.9, 1.0),
                      "The tint of light that shines through crests; its complement is taken away", symbol="1 − C_SS")

SEIPEL_HAST = (
    Constant("gain_amount", "Hollow Gain", "number", 0.43, "Extra sunlight that hollows gather from their walls",
             0, 5, "α", 1.5),
    Constant("gain_center", "Gain Peak", "number", 1.0, "The curvature of the hollows that gain the most",
             -5, 5, "μ_D"),
    Constant("gain_width", "Gain Width", "number", 0.35, "The range of curvature that gains light",
             0.001, 10, "σ_D", 2),
    Constant("occlusion_amount", "Pit Shade", "number", 0.6, "How quickly curvature shuts out the sky", 0, 5, "λ", 2),
    Constant("occlusion_power", "Shade Onset", "whole", 1, "Higher values keep the shade to the deepest pits",
             1, 8, "γ"),
    CREST_TINT,
    Constant("subsurface_focus", "Tint Focus", "number", 20.0, "How directly one must face the sun to see the tint",
             0.1, 200, "ε", 50),
    Constant("subsurface_center", "Tint Angle", "factor", 0.25,
             "Where the tint is strongest, from seen edge-on (0) to seen face-on (1)", symbol="μ_SS"),
    Constant("subsurface_width", "Tint Width", "number", 0.01, "The range of viewing angles that show the tint",
             0.0001, 1, "σ_SS", 0.2),
    Constant("literal", "As Printed", "switch", False,
             "Follow the printed equations, which also darken ridges and brighten backlit hollows"),
)

LIU = (
    Constant("scatter_amount", "Hollow Gain", "number", 0.5, "Extra sunlight that shallow hollows gather",
             0, 5, "μ", 1.5),
    Constant("scatter_width", "Gain Width", "number", 0.05, "The range of curvature that gains light",
             0.001, 10, "σ", 0.5),
    Constant("scatter_falloff", "Pit Light", "number", -0.4, "Negative values darken deep pits", -5, 5, "ε"),
    Constant("remove_rings", "No Rings", "switch", False,
             "Keep the gain at its peak in deeper hollows, which removes the bright ring around each pit"),
    CREST_TINT,
    Constant("crest_amount", "Tint Amount", "number", 2.0, "The strength of the tint on crests", 0, 20, "K_SS", 5),
    Constant("crest_focus", "Tint Focus", "number", 6.0, "How directly one must face the sun to see the tint",
             0.1, 200, "β", 20),
    Constant("crest_power", "Tint Onset", "number", 1.0, "Higher values keep the tint to the sharpest crests",
             0.1, 4, "γ"),
)

HIGHLIGHT = (
    Constant("specular", "Highlight", "factor", 0.04, "The brightness of the sun's highlight",
             applies=_model(*SNOW_MODELS, "BLINN_PHONG")),
    Constant("shininess", "Shininess", "number", 24.0, "Higher values make the highlight smaller", 1, 1000,
             soft_high=200, applies=_model(*SNOW_MODELS, "BLINN_PHONG")),
)

SHADOWS = (
    Constant("shadows", "Cast Shadows", "switch", True, "Let every visible mesh shade the snow"),
    Constant("sun_size", "Sun Size", "angle", radians(1.5), "The sun's width in the sky; wider gives softer shadows",
             0, radians(20), applies=_on("shadows")),
    Constant("shadow_resolution", "Resolution", "whole", 2048,
             "The side of the shadow map, which spans all the snow. Raise it for small things on wide terrain",
             256, 8192, applies=_on("shadows")),
)

GLITTER = (
    Constant("glitter", "Glitter", "switch", True, "Crystals that flash in the sun", applies=_has_detail),
    Constant("glitter_amount", "Amount", "factor", 0.45, "How many crystals are lit at once",
             applies=_detail("glitter")),
    Constant("glitter_strength", "Brightness", "number", 6.0, "A crystal's brightness, in suns", 0, 100, soft_high=20,
             applies=_detail("glitter")),
    Constant("glitter_size", "Size", "number", 1.0, "A crystal's size, in pixels", 0.5, 4, applies=_detail("glitter")),
    Constant("glitter_angle", "Flash Angle", "angle", radians(2), "How far the eye can move before a crystal goes out",
             radians(0.2), radians(20), applies=_detail("glitter")),
    Constant("prism", "Prism Colors", "factor", 0.4, "The share of backlit crystals that take a rainbow color",
             applies=_detail("glitter")),
    Constant("bloom", "Bloom", "number", 0.6, "The halo around lit crystals", 0, 10, soft_high=2,
             applies=_detail("glitter")),
)

RELIEF = (
    Constant("relief", "Micro-Relief", "switch", True, "Detail finer than the mesh", applies=_has_detail),
    Constant("grain", "Grain", "factor", 0.4, "The roughness of the snow", applies=_detail("relief")),
    Constant("grain_size", "Grain Size", "distance", 0.003,
             "The size of the most marked grain; coarser grain shows from further away",
             1e-6, 1e4, soft_high=0.1, applies=_detail("relief")),
    Constant("ripples", "Ripples", "factor", 0.35, "The height of wind ripples on level ground",
             applies=_detail("relief")),
    Constant("ripple_size", "Ripple Size", "distance", 0.06, "The distance between ripples", 1e-5, 1e5, soft_high=2,
             applies=_detail("relief")),
    Constant("wind_direction", "Wind", "angle", radians(80), "Where the wind blows to, clockwise from the object's +Y",
             radians(-720), radians(720), applies=_detail("relief")),
    Constant("micro_shadow", "Micro Shadow", "factor", 0.5, "How much the relief shades itself under a low sun",
             applies=_detail("relief")),
)

NORMAL_MAP = (
    Constant("normal_map_strength", "Strength", "number", 1.0, "Multiplies the normal map's slopes", 0, 10,
             soft_high=2),
    Constant("normal_map_uv", "Use UVs", "switch", False,
             "Lay the normal map out by the active UV map, instead of projecting it from three sides"),
    Constant("normal_map_size", "Tile Size", "distance", 1.0, "The width of one repeat of the projected normal map",
             1e-5, 1e6, soft_high=10, applies=lambda look: not look.normal_map_uv),
)
# fmt: on

MODEL_CONSTANTS = {"NATURAL": NATURAL, "SEIPEL_HAST": SEIPEL_HAST, "LIU": LIU}

GROUPS = {
    "Model": (MODEL, VIEW),
    "Sun and sky": SUN + LIGHT,
    "Curvature scale": SCALE,
    "Natural": NATURAL,
    "Seipel–Hast": SEIPEL_HAST,
    "Liu": tuple(constant for constant in LIU if constant is not CREST_TINT),
    "Highlight": HIGHLIGHT,
    "Shadows": SHADOWS,
    "Glitter": GLITTER,
    "Micro-relief": RELIEF,
    "Normal map": NORMAL_MAP,
}
CONSTANTS = {constant.name: constant for group in GROUPS.values() for constant in group}
