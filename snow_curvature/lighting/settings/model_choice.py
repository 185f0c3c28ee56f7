"""The lighting models and their constants."""

from ...setting import Choice, Setting
from .conditions import SNOW_MODELS, is_on, model_is, uses_sharpening, uses_smoothed_normals

# fmt: off
MODELS = (
    Choice(0, "NATURAL", "Natural", "Sky, bounce and glow from curvature at several radii, calibrated against Cycles"),
    Choice(1, "SEIPEL_HAST", "Seipel–Hast", "Brightened hollows, shaded pits and tinted crests, from curvature"),
    Choice(2, "LIU", "Liu", "Light scattered into hollows, and tinted crests, from curvature"),
    Choice(3, "LAMBERT", "Lambert", "Plain matte shading"),
    Choice(4, "BLINN_PHONG", "Blinn–Phong", "Matte shading with a highlight"),
    Choice(5, "TOON", "Toon", "Flat bands of color"),
    Choice(6, "GOOCH", "Gooch", "From a cool to a warm color, as in technical drawings"),
)

MODEL = Setting("model", "Model", "choice", "NATURAL", "How curvature turns into light", choices=MODELS)

SHADING = Setting("shading", "Lit At", "choice", "PIXEL", "Where the light is worked out", choices=(
    Choice(0, "PIXEL", "Pixels", "Smooth, and with surface detail"),
    Choice(1, "FLAT", "Triangles", "One color for each triangle"),
    Choice(2, "GOURAUD", "Vertices", "Gouraud: lit at the vertices and blended between them"),
    Choice(3, "VERTEX_FLAT", "Vertex Cells", "Lit at each vertex, and constant around it"),
))

SCALE = (
    Setting("source", "Driven By", "choice", "MEAN", "The values that the model reads as curvature", choices=(
        Choice(0, "MEAN", "Mean", "Mean curvature, as in the published models"),
        Choice(1, "GAUSSIAN", "Gaussian", "Gaussian curvature"),
        Choice(2, "ATTRIBUTE", "Attribute", "Any float attribute of the mesh; positive counts as convex"),
    )),
    Setting("source_attribute", "Attribute", "text", "", "The name of the float attribute that drives the model",
             applies=lambda look: look.source == "ATTRIBUTE"),
    Setting("curvature_strength", "Strength", "number", 1.0, "Multiplies the curvature that the model sees",
             0, 100, soft_high=3),
    Setting("limit_curvature", "Tame Creases", "switch", True,
             "Ease extreme curvature into the range that the published constants were made for"),
    Setting("auto_scale", "Auto Scale", "switch", True,
             "Fit the scale and the feature size to each mesh. Freeze them for animation"),
    Setting("scale", "Scale", "number", 1.0, "The radius of curvature that counts as fully curved",
             0, 1e15, "k = −H · scale", 10, applies=lambda look: not look.auto_scale),
    Setting("feature_size", "Feature Size", "distance", 0.0, "Bumps smaller than this radius do not affect the light",
             0, 1e9, soft_high=10, applies=lambda look: not look.auto_scale),
    Setting("join_tiles", "Join Tiles", "switch", False,
             "Treat all snow objects as one surface with one scale, so that tiles meet without seams"),
)

NATURAL = (
    Setting("sky_occlusion", "Occlusion", "number", 1.0,
             "How much of the sky the surroundings replace; 1 agrees with a path tracer", 0, 10, soft_high=3),
    Setting("bounce", "Bounce", "number", 1.0,
             "Sunlight reflected by the surroundings; 1 agrees with a path tracer", 0, 10, soft_high=3),
    Setting("sky_form", "Sky Form", "factor", 0.5,
             "Make the sky brighter overhead and towards the sun, which gives form to the shadows"),
    Setting("wrap", "Wrap", "factor", 0.3, "Light that travels under the surface, past the edge of the shade"),
    Setting("translucency", "Crest Glow", "number", 0.6, "Light that shines through crests seen against the sun",
             0, 10, soft_high=2),
    Setting("glow_color", "Glow Color", "color", (0.7, 0.82, 1.0), "The color of light that has passed through snow"),
)

CREST_TINT = Setting("subsurface_tint", "Crest Tint", "color", (0.8, 0.9, 1.0),
                      "The tint of light that shines through crests; its complement is taken away", symbol="1 − C_SS")

SEIPEL_HAST = (
    Setting("gain_amount", "Hollow Gain", "number", 0.43, "Extra sunlight that hollows gather from their walls",
             0, 5, "α", 1.5),
    Setting("gain_center", "Gain Peak", "number", 1.0, "The curvature of the hollows that gain the most",
             -5, 5, "μ_D"),
    Setting("gain_width", "Gain Width", "number", 0.35, "The range of curvature that gains light",
             0.001, 10, "σ_D", 2),
    Setting("occlusion_amount", "Pit Shade", "number", 0.6, "How quickly curvature shuts out the sky", 0, 5, "λ", 2),
    Setting("occlusion_power", "Shade Onset", "whole", 1, "Higher values keep the shade to the deepest pits",
             1, 8, "γ"),
    CREST_TINT,
    Setting("subsurface_focus", "Tint Focus", "number", 20.0, "How directly one must face the sun to see the tint",
             0.1, 200, "ε", 50),
    Setting("subsurface_center", "Tint Angle", "factor", 0.25,
             "Where the tint is strongest, from seen edge-on (0) to seen face-on (1)", symbol="μ_SS"),
    Setting("subsurface_width", "Tint Width", "number", 0.01, "The range of viewing angles that show the tint",
             0.0001, 1, "σ_SS", 0.2),
    Setting("literal", "As Printed", "switch", False,
             "Follow the printed equations, which also darken ridges and brighten backlit hollows"),
)

LIU = (
    Setting("scatter_amount", "Hollow Gain", "number", 0.5, "Extra sunlight that shallow hollows gather",
             0, 5, "μ", 1.5),
    Setting("scatter_width", "Gain Width", "number", 0.05, "The range of curvature that gains light",
             0.001, 10, "σ", 0.5),
    Setting("scatter_falloff", "Pit Light", "number", -0.4, "Negative values darken deep pits", -5, 5, "ε"),
    Setting("remove_rings", "No Rings", "switch", False,
             "Keep the gain at its peak in deeper hollows, which removes the bright ring around each pit"),
    CREST_TINT,
    Setting("crest_amount", "Tint Amount", "number", 2.0, "The strength of the tint on crests", 0, 20, "K_SS", 5),
    Setting("crest_focus", "Tint Focus", "number", 6.0, "How directly one must face the sun to see the tint",
             0.1, 200, "β", 20),
    Setting("crest_power", "Tint Onset", "number", 1.0, "Higher values keep the tint to the sharpest crests",
             0.1, 4, "γ"),
)

HIGHLIGHT = (
    Setting("specular", "Highlight", "factor", 0.04, "The brightness of the sun's highlight",
             applies=model_is(*SNOW_MODELS, "BLINN_PHONG", "GOOCH")),
    Setting("shininess", "Shininess", "number", 24.0, "Higher values make the highlight smaller", 1, 1000,
             soft_high=200, applies=model_is(*SNOW_MODELS, "BLINN_PHONG", "GOOCH")),
)

TOON = (
    Setting("toon_bands", "Bands", "whole", 4, "The number of tones from shade to full light", 2, 16),
)

GOOCH = (
    Setting("cool_color", "Cool Color", "color", (0.02, 0.05, 0.32), "The color of faces turned from the sun"),
    Setting("warm_color", "Warm Color", "color", (1.0, 0.72, 0.22), "The color of faces turned to the sun"),
)

SHARPENING = (
    Setting("sharpen", "Sharpen", "number", 2.5, "Push the normals away from their smoothed form", 0, 20, "s", 5,
             applies=uses_sharpening),
    Setting("smoothing_passes", "Smoothing", "whole", 4, "Rounds of smoothing; more sharpen wider features", 1, 100,
             soft_high=20, applies=uses_smoothed_normals),
)

ENHANCEMENT = (
    Setting("enhance", "Enhance Shape", "switch", False, "Bring out detail with sharpened normals and curvature"),
    *SHARPENING,
    Setting("scaling_amount", "Darken Curves", "number", 1.6, "How strongly curvature deepens the shading",
             0, 20, "λ", 3, applies=is_on("enhance")),
    Setting("scaling_power", "Darken Onset", "number", 1.0, "Higher values keep the effect to the sharpest curves",
             0.1, 4, "α", applies=is_on("enhance")),
    Setting("scaling_from_screen", "From Screen", "switch", False,
             "Take that curvature from how the normals change across the screen, instead of from the mesh",
             applies=lambda look: look.enhance and look.shading == "PIXEL"),
)
# fmt: on
