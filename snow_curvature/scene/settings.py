"""The properties on scenes and objects, made from the declared constants."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy import props

from ..geometry.options import OPTIONS
from ..lighting.settings import CONSTANTS
from ..setting import Constant
from .callbacks import is_sun, setting_changed, show_changed

_SUBTYPES = {"number": "NONE", "factor": "FACTOR", "distance": "DISTANCE", "angle": "ANGLE"}


def make_property(constant: Constant, **extra: Any) -> Any:
    common = {"name": constant.label, "description": constant.description, "default": constant.default, **extra}
    if constant.kind == "choice":
        items = [(choice.name, choice.label, choice.tooltip, choice.number) for choice in constant.choices]
        return props.EnumProperty(items=items, **common)
    if constant.kind == "switch":
        return props.BoolProperty(**common)
    if constant.kind == "text":
        return props.StringProperty(**common)
    if constant.kind == "color":
        return props.FloatVectorProperty(subtype="COLOR", size=3, min=0.0, max=1.0, **common)
    soft_high = constant.soft_high or constant.high
    if constant.kind == "whole":
        return props.IntProperty(min=int(constant.low), max=int(constant.high), soft_max=int(soft_high), **common)
    is_angle = constant.kind == "angle"
    return props.FloatProperty(
        subtype=_SUBTYPES[constant.kind],
        min=constant.low,
        max=constant.high,
        soft_max=soft_high,
        precision=3,
        step=100 if is_angle else 1,
        **common,
    )


def add_properties(cls: type, constants: Iterable[Constant], **extra: Any) -> None:
    """Give a class that is not yet registered a property for each constant."""
    cls.__annotations__.update({constant.name: make_property(constant, **extra) for constant in constants})


class SnowCurvatureSettings(bpy.types.PropertyGroup):
    sun_object: props.PointerProperty(
        name="Follow Lamp",
        description="Take the sun's direction from this Sun lamp instead of the two angles",
        type=bpy.types.Object,
        poll=is_sun,
        update=setting_changed,
    )
    normal_map: props.PointerProperty(
        name="Normal Map",
        description="A tangent-space normal map (green up) that takes the place of the grain and ripples",
        type=bpy.types.Image,
        update=setting_changed,
    )


class SnowCurvatureObjectSettings(bpy.types.PropertyGroup):
    show: props.BoolProperty(name="Show Snow", description="Draw this object as snow", update=show_changed)


add_properties(SnowCurvatureSettings, CONSTANTS.values(), update=setting_changed)
add_properties(SnowCurvatureSettings, OPTIONS.values(), options=set(), update=setting_changed)


def shows_snow(item: bpy.types.Object) -> bool:
    # Merely reading the group would add it to the object.
    return item.is_property_set("snow_curvature") and item.snow_curvature.show


def apply_values(scene: bpy.types.Scene, values: dict[str, Any]) -> None:
    """Set the scene's settings, or none of them if a value is wrong."""
    known = {**CONSTANTS, **OPTIONS}
    for name, value in {name: known[name].checked(value) for name, value in values.items()}.items():
        setattr(scene.snow_curvature, name, value)


def copy_settings(source: bpy.types.Scene, target: bpy.types.Scene) -> None:
    apply_values(target, {name: getattr(source.snow_curvature, name) for name in (*CONSTANTS, *OPTIONS)})


def register() -> None:
    bpy.utils.register_class(SnowCurvatureSettings)
    bpy.utils.register_class(SnowCurvatureObjectSettings)
    bpy.types.Scene.snow_curvature = props.PointerProperty(type=SnowCurvatureSettings)
    bpy.types.Object.snow_curvature = props.PointerProperty(type=SnowCurvatureObjectSettings)


def unregister() -> None:
    del bpy.types.Object.snow_curvature
    del bpy.types.Scene.snow_curvature
    bpy.utils.unregister_class(SnowCurvatureObjectSettings)
    bpy.utils.unregister_class(SnowCurvatureSettings)
