"""Every setting that decides how the snow looks, each declared once."""

from ..models import MODELS
from .detail import COVERAGE, CREASES, GLITTER, NORMAL_MAP, RELIEF
from .inspection import COLORS, COMPARISON, DATA, SPLIT, TERMS, VIEW
from .light import LIGHT, SHADOWS, SUN
from .model_choice import ENHANCEMENT, HIGHLIGHT, MODEL, SCALE, SHADING
from .thin_cover import THIN_COVER

MODEL_SETTINGS = {
    name: model.settings + HIGHLIGHT * model.has_highlight + ENHANCEMENT * (not model.is_snow)
    for name, model in MODELS.items()
}
# A setting that models share is listed under the first of them.
_FIRST_USER = {setting: model for model in reversed(MODELS.values()) for setting in model.settings}

GROUPS = {
    "Model": (MODEL, SHADING),
    "Sun and sky": SUN + LIGHT,
    "Shadows": SHADOWS,
    "Curvature scale": SCALE,
    **{
        model.choice.label: tuple(setting for setting in model.settings if _FIRST_USER[setting] is model)
        for model in MODELS.values()
        if model.settings
    },
    "Highlight": HIGHLIGHT,
    "Shape depiction": ENHANCEMENT,
    "Hard surfaces": (CREASES,),
    "Glitter": GLITTER,
    "Micro-relief": RELIEF,
    "Normal map": NORMAL_MAP,
    "Thin cover": THIN_COVER,
    "Material coverage": COVERAGE,
    "Inspection": (VIEW, *DATA, *TERMS, *SPLIT),
    "Colors": COLORS,
    "Comparison": COMPARISON,
}
LOOK_SETTINGS = {setting.name: setting for group in GROUPS.values() for setting in group}
