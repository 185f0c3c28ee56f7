"""Every setting that decides how the snow looks, each declared once."""

from collections.abc import Callable
from math import radians
from typing import Any

from ..constant import Choice, Constant

MODELS = (
    Choice(1, "SEIPEL_HAST", "Seipel–Hast", "Brightened hollows, shaded pits and tinted crests, from curvature"),
    Choice(3, "LAMBERT", "Lambert", "Plain matte shading"),
    Choice(4, "BLINN_PHONG", "Blinn–Phong", "Matte shading with a highlight"),
)
SNOW_MODELS = ("NATURAL", "SEIPEL_HAST", "LIU")

VIEWS = (
    Choice(0, "SHADED", "Shaded", "The finished picture"),
    Choice(20, "DIFFUSE_GAIN", "Diffuse Gain", "The model's factor on sunlight; mid grey is 1"),
    Choice(21, "AMBIENT", "Ambient", "The share of the sky's light that arrives"),
    Choice(22, "SUBSURFACE", "Subsurface", "The light that passing through the snow adds or takes; mid grey is 0"),
)


def _model(*names: str) -> Callable[[Any], bool]:
    return lambda look: look.model in names


MODEL = Constant("model", "Model", "choice", "SEIPEL_HAST", "How curvature turns into light", choices=MODELS)
VIEW = Constant("view", "View", "choice", "SHADED", "What the snow objects show", choices=VIEWS)

# fmt: off
SUN = (
    Constant("sun_elevation", "Sun Elevation", "angle", radians(18), "The sun's height above the horizon",
             radians(-90), radians(90)),
    Constant("sun_azimuth", "Azimuth", "angle", radians(245), "The sun's bearing, clockwise from +Y (north)",
             radians(-720), radians(720)),
)

LIGHT = (
    Constant("sun_color", "Sun Color", "color", (1.0, 0.88, 0.72), "The color of direct sunlight"),
    Constant("sun_strength", "Sun Strength", "number", 2.2, "The brightness of white ground facing the sun",
             0, 100, soft_high=6),
    Constant("sky_color", "Sky Color", "color", (0.42, 0.6, 1.0), "The color of the light in the shadows"),
    Constant("sky_strength", "Sky Strength", "number", 0.55, "The brightness of white ground under the sky alone",
             0, 100, soft_high=2),
    Constant("albedo", "Snow Color", "color", (0.9, 0.91, 0.92), "The share of light that the surface reflects"),
    Constant("exposure", "Exposure", "number", 0.0, "Brighten or darken the picture, in stops", -10, 10),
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
    Constant("subsurface_tint", "Crest Tint", "color", (0.8, 0.9, 1.0),
             "The tint of light that shines through crests; its complement is taken away", symbol="1 − C_SS"),
    Constant("subsurface_focus", "Tint Focus", "number", 20.0, "How directly one must face the sun to see the tint",
             0.1, 200, "ε", 50),
    Constant("subsurface_center", "Tint Angle", "factor", 0.25,
             "Where the tint is strongest, from seen edge-on (0) to seen face-on (1)", symbol="μ_SS"),
    Constant("subsurface_width", "Tint Width", "number", 0.01, "The range of viewing angles that show the tint",
             0.0001, 1, "σ_SS", 0.2),
    Constant("literal", "As Printed", "switch", False,
             "Follow the printed equations, which also darken ridges and brighten backlit hollows"),
)

HIGHLIGHT = (
    Constant("specular", "Highlight", "factor", 0.04, "The brightness of the sun's highlight",
             applies=_model(*SNOW_MODELS, "BLINN_PHONG")),
    Constant("shininess", "Shininess", "number", 24.0, "Higher values make the highlight smaller", 1, 1000,
             soft_high=200, applies=_model(*SNOW_MODELS, "BLINN_PHONG")),
)
# fmt: on

MODEL_CONSTANTS = {"SEIPEL_HAST": SEIPEL_HAST}

GROUPS = {
    "Model": (MODEL, VIEW),
    "Sun and sky": SUN + LIGHT,
    "Curvature scale": SCALE,
    "Seipel–Hast": SEIPEL_HAST,
    "Highlight": HIGHLIGHT,
}
CONSTANTS = {constant.name: constant for group in GROUPS.values() for constant in group}
