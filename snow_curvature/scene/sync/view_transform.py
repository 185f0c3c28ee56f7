"""The viewport's tone curve as the curve mapping of a view transform that does no tone mapping of its own."""

from contextlib import suppress
from typing import Any

import bpy
import numpy as np

from ...lighting.color import tone_curve
from ..data.color_management import first_known

_WHITE = 8.0  # the brightest light that the curve tells apart
_LIGHTS = np.array([0, 0.08, 0.16, 0.26, 0.38, 0.52, 0.7, 0.9, 1.15, 1.45, 1.8, 2.3, 2.9, 3.7, 4.7, 6.2, _WHITE])
# What Blender's own configuration and the ACES ones call the view that only encodes for the display.
_PLAIN_VIEWS = ("Standard", "Un-tone-mapped", "Video (colorimetric)")
NO_PLAIN_VIEW = "The color configuration has no view without tone mapping, so the view transform stays as it is"
_COMBINED = 3  # the index of the curve for all channels, after those for red, green and blue
_NAMES = ("view_transform", "look", "exposure", "gamma", "use_white_balance")
_CURVE_NAMES = ("black_level", "white_level", "tone", "extend", "use_clip")


def read_view(view: bpy.types.ColorManagedViewSettings) -> dict[str, Any]:
    """Return the view settings and their curves as a dict that a custom property can hold. Files store it."""
    state = {name: getattr(view, name) for name in (*_NAMES, "use_curve_mapping") if hasattr(view, name)}
    if mapping := view.curve_mapping:
        state["mapping"] = {
            name: value if isinstance(value := getattr(mapping, name), str | bool) else list(value)
            for name in _CURVE_NAMES
        }
        state["curves"] = [
            {
                "places": [value for point in curve.points for value in point.location],
                "handles": [point.handle_type for point in curve.points],
            }
            for curve in mapping.curves
        ]
    return state


def _curve(x: Any, y: Any) -> dict[str, Any]:
    return {"places": np.column_stack([x, y]).ravel().tolist(), "handles": ["AUTO"] * len(x)}


_PLAIN: dict[str, Any] = {
    "mapping": {
        "black_level": [0] * 3,
        "white_level": [1] * 3,
        "tone": "STANDARD",
        "extend": "EXTRAPOLATED",
        "use_clip": True,
    },
    "curves": [_curve([0, 1], [0, 1])] * 4,
}


def plain_view(view: bpy.types.ColorManagedViewSettings) -> str | None:
    """Return the name of the display's view transform without tone mapping, or None if it has no known one."""
    return first_known(view, "view_transform", _PLAIN_VIEWS)


def snow_view(form: float, view_transform: str = "Standard") -> dict[str, Any]:
    """Return the view settings, in the form of `read_view`, that apply the tone curve with this `form`."""
    return {
        **dict(zip(_NAMES, (view_transform, "None", 0.0, 1.0, False), strict=True)),
        "use_curve_mapping": True,
        "mapping": _PLAIN["mapping"] | {"white_level": [_WHITE] * 3},
        "curves": [*_PLAIN["curves"][:3], _curve(_LIGHTS / _WHITE, tone_curve(_LIGHTS[:, None], form)[:, 0])],
    }


def retune_curve(view: bpy.types.ColorManagedViewSettings, old_form: float, form: float) -> bool:
    """Give the tone curve another form, unless the user has changed it. Returns whether it did."""
    if not (mapping := view.curve_mapping):
        return False
    points = mapping.curves[_COMBINED].points
    before, after = (np.reshape(snow_view(one)["curves"][_COMBINED]["places"], (-1, 2)) for one in (old_form, form))
    if len(points) != len(before) or not np.allclose([point.location for point in points], before, atol=1e-5):
        return False
    for point, place in zip(points, after, strict=True):
        point.location = place
    mapping.update()
    return True


def is_snow_view(view: bpy.types.ColorManagedViewSettings) -> bool:
    """Return whether the view is still one that `snow_view` describes, and not one that the user has chosen since."""
    return view.view_transform in _PLAIN_VIEWS and view.use_curve_mapping


def write_view(view: bpy.types.ColorManagedViewSettings, state: dict[str, Any]) -> None:
    """Apply a dict from `read_view` or `snow_view`. A view transform or look that does not exist here is skipped."""
    state = _PLAIN | state
    for name in _NAMES:
        if name in state and hasattr(view, name):
            with suppress(TypeError):  # a name from another display or color configuration
                setattr(view, name, state[name])
    view.use_curve_mapping = True  # which makes the curves, if there are none
    mapping = view.curve_mapping
    for name, value in state["mapping"].items():
        setattr(mapping, name, value)
    for curve, wanted in zip(mapping.curves, state["curves"], strict=True):
        places = np.reshape(wanted["places"], (-1, 2))
        while len(curve.points) > 2:
            curve.points.remove(curve.points[1])
        curve.points[0].location, curve.points[1].location = places[0], places[-1]
        for place in places[1:-1]:
            curve.points.new(*place)
        for point, handle in zip(curve.points, wanted["handles"], strict=True):
            point.handle_type = handle
    mapping.update()
    view.use_curve_mapping = bool(state["use_curve_mapping"])
