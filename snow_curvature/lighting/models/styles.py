"""The models that are not snow: Lambert, Blinn–Phong, toon and Gooch shading. Their formulas are in GLSL."""

from ...setting import Choice, Setting
from .model import Model

# fmt: off
_TOON_SETTINGS = (
    Setting("toon_bands", "Bands", "whole", 4, "The number of tones from shade to full light", 2, 16),
)
_GOOCH_SETTINGS = (
    Setting("cool_color", "Cool Color", "color", (0.02, 0.05, 0.32), "The color of faces turned from the sun"),
    Setting("warm_color", "Warm Color", "color", (1.0, 0.72, 0.22), "The color of faces turned to the sun"),
)
# fmt: on
LAMBERT = Model(Choice(3, "LAMBERT", "Lambert", "Plain matte shading"), "models/lambert.glsl", has_highlight=False)
BLINN_PHONG = Model(
    Choice(4, "BLINN_PHONG", "Blinn–Phong", "Matte shading with a highlight"), "models/blinn_phong.glsl"
)
TOON = Model(
    Choice(5, "TOON", "Toon", "Flat bands of color"),
    "models/toon.glsl",
    _TOON_SETTINGS,
    has_highlight=False,
    is_display_referred=True,
)
GOOCH = Model(
    Choice(6, "GOOCH", "Gooch", "From a cool to a warm color, as in technical drawings"),
    "models/gooch.glsl",
    _GOOCH_SETTINGS,
    is_display_referred=True,
)
