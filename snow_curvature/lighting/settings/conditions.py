"""When a setting has an effect. Each test takes a Look, or the scene's settings."""

from collections.abc import Callable
from typing import Any

Condition = Callable[[Any], bool]

SNOW_MODELS = ("NATURAL", "SEIPEL_HAST", "LIU")
PAINTED_MODELS = ("TOON", "GOOCH")  # they give display colors, not light
CURVATURE_VIEWS = ("MEAN", "GAUSSIAN", "K1", "K2", "SHAPE_INDEX", "CURVEDNESS")
SCREEN_VIEWS = ("SCREEN_CURVATURE", "SCREEN_SHARPENED")
SCALAR_VIEWS = (*CURVATURE_VIEWS, "EDGE_MEAN", *SCREEN_VIEWS, "ATTRIBUTE", "DIFFERENCE")
NORMAL_VIEWS = ("NORMAL", "NORMAL_SMOOTHED", "NORMAL_SHARPENED")


def model_is(*names: str) -> Condition:
    return lambda look: look.model in names


def view_is(*names: str) -> Condition:
    return lambda look: look.view in names


def is_on(switch: str) -> Condition:
    return lambda look: getattr(look, switch)


def has_range(mode: str) -> Condition:
    return lambda look: look.range_mode == mode


def has_real_light(look: Any) -> bool:
    return look.model not in PAINTED_MODELS


def has_detail(look: Any) -> bool:
    return look.model in SNOW_MODELS and look.shading == "PIXEL"


def detail_is_on(switch: str) -> Condition:
    return lambda look: has_detail(look) and getattr(look, switch)


def is_enhanced(look: Any) -> bool:
    return look.enhance and look.model not in SNOW_MODELS


def uses_curvature(look: Any) -> bool:
    return look.model in SNOW_MODELS or look.enhance


def uses_sharpening(look: Any) -> bool:
    return look.view in ("NORMAL_SHARPENED", "SCREEN_SHARPENED") or (look.view == "SHADED" and is_enhanced(look))


def uses_smoothed_normals(look: Any) -> bool:
    return look.view == "NORMAL_SMOOTHED" or uses_sharpening(look)


def is_lit(look: Any) -> bool:
    return look.view not in SCALAR_VIEWS + NORMAL_VIEWS
