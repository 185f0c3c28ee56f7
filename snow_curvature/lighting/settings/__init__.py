"""Every setting that decides how the snow looks, each declared once."""

from .detail import COVERAGE, GLITTER, NORMAL_MAP, RELIEF
from .inspection import COLORS, COMPARISON, DATA, SPLIT, TERMS, VIEW
from .light import LIGHT, SHADOWS, SUN
from .model_choice import (
    CREST_TINT,
    ENHANCEMENT,
    GOOCH,
    HIGHLIGHT,
    LIU,
    MODEL,
    NATURAL,
    SCALE,
    SEIPEL_HAST,
    SHADING,
    TOON,
)

MODEL_SETTINGS = {
    "NATURAL": NATURAL + HIGHLIGHT,
    "SEIPEL_HAST": SEIPEL_HAST + HIGHLIGHT,
    "LIU": LIU + HIGHLIGHT,
    "LAMBERT": ENHANCEMENT,
    "BLINN_PHONG": HIGHLIGHT + ENHANCEMENT,
    "TOON": TOON + ENHANCEMENT,
    "GOOCH": GOOCH + HIGHLIGHT + ENHANCEMENT,
}

GROUPS = {
    "Model": (MODEL, SHADING),
    "Sun and sky": SUN + LIGHT,
    "Shadows": SHADOWS,
    "Curvature scale": SCALE,
    "Natural": NATURAL,
    "Seipel–Hast": SEIPEL_HAST,
    "Liu": tuple(setting for setting in LIU if setting is not CREST_TINT),
    "Highlight": HIGHLIGHT,
    "Shape depiction": ENHANCEMENT + TOON + GOOCH,
    "Glitter": GLITTER,
    "Micro-relief": RELIEF,
    "Normal map": NORMAL_MAP,
    "Material coverage": COVERAGE,
    "Inspection": (VIEW, *DATA, *TERMS, *SPLIT),
    "Colors": COLORS,
    "Comparison": COMPARISON,
}
LOOK_SETTINGS = {setting.name: setting for group in GROUPS.values() for setting in group}
