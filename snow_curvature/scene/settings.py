"""The properties on scenes and objects, made from the declared settings."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import bpy
from bpy import props

from ..geometry.icicles.options import ICICLES
from ..geometry.options import OPTIONS
from ..geometry.snowfall.options import SNOWFALL
from ..geometry.tracks.options import TRACKS
from ..lighting.settings import LOOK_SETTINGS, stated_values
from ..lighting.settings.inspection import COLORS, DATA
from ..setting import Setting
from .callbacks import (
    is_sun,
    look_changed,
    needs_check,
    preview_changed,
    setting_changed,
    show_changed,
    snow_switched,
    snowfall_changed,
)
from .rollback import assign, on_failure

_LEAST_DEPTH = 1e-6
_SUBTYPES = {"number": "NONE", "factor": "FACTOR", "distance": "DISTANCE", "angle": "ANGLE"}


def make_property(setting: Setting, **extra: Any) -> Any:
    common = {"name": setting.label, "description": setting.description, "default": setting.default, **extra}
    if not setting.can_be_keyed:
        common.setdefault("options", set())
    if setting.kind == "choice":
        items = [(choice.name, choice.label, choice.tooltip, choice.number) for choice in setting.choices]
        return props.EnumProperty(items=items, **common)
    if setting.kind == "switch":
        return props.BoolProperty(**common)
    if setting.kind == "text":
        return props.StringProperty(**common)
    if setting.kind == "color":
        return props.FloatVectorProperty(subtype="COLOR", size=3, min=0.0, max=1.0, **common)
    soft_high = setting.soft_high or setting.high
    if setting.kind == "whole":
        return props.IntProperty(min=int(setting.low), max=int(setting.high), soft_max=int(soft_high), **common)
    is_angle = setting.kind == "angle"
    return props.FloatProperty(
        subtype=_SUBTYPES[setting.kind],
        min=setting.low,
        max=setting.high,
        soft_max=soft_high,
        precision=3,
        step=100 if is_angle else 1,
        **common,
    )


def add_properties(cls: type, settings: Iterable[Setting], **extra: Any) -> None:
    """Give a class that is not yet registered a property for each setting."""
    cls.__annotations__.update({setting.name: make_property(setting, **extra) for setting in settings})


class SnowCurvatureSettings(bpy.types.PropertyGroup):
    sun_object: props.PointerProperty(
        name="Follow Lamp",
        description="Take the sun's direction from this Sun lamp instead of the two angles",
        type=bpy.types.Object,
        poll=is_sun,
        update=setting_changed,
    )
    use_lamp_light: props.BoolProperty(
        name="Lamp's Color and Strength",
        description="Also take the sun's color, strength and size from that lamp, and expose the picture as F12 does",
        options=set(),
        update=look_changed,
    )
    follow_panel: props.BoolProperty(
        name="Follow Panel",
        description="Keep the snow materials, sun and world in step with these settings. Values changed by hand stay",
        default=True,
        options=set(),
        update=setting_changed,
    )
    auto_update: props.BoolProperty(
        name="Auto Update",
        description="Bring the fallen snow in line with the scene whenever an edit has come to rest",
        options=set(),
        update=needs_check,
    )
    show_advanced: props.BoolProperty(
        name="Advanced",
        description="Show all the settings in this tab, and not only the main ones",
        options=set(),
        update=preview_changed,
    )
    normal_map: props.PointerProperty(
        name="Normal Map",
        description="A tangent-space normal map (green up) that takes the place of the grain and ripples",
        type=bpy.types.Image,
        update=setting_changed,
    )


class SnowCurvatureSnowfall(bpy.types.PropertyGroup):
    """What an object's snow falls with. None of it can be keyed: a change takes an update."""

    __annotations__ = {}


class SnowCurvatureTracks(bpy.types.PropertyGroup):
    """How an object presses into the snow."""

    __annotations__ = {}


class SnowCurvatureIcicles(bpy.types.PropertyGroup):
    """What an object's icicles are like."""

    __annotations__ = {}


class SnowCurvatureObjectSettings(bpy.types.PropertyGroup):
    show: props.BoolProperty(
        name="Turn into Snow",
        description="Draw this object as snow",
        update=snow_switched,
        override={"LIBRARY_OVERRIDABLE"},
    )
    snowfall: props.PointerProperty(type=SnowCurvatureSnowfall)
    tracks: props.PointerProperty(type=SnowCurvatureTracks, override={"LIBRARY_OVERRIDABLE"})
    icicles: props.PointerProperty(type=SnowCurvatureIcicles)
    format_version: props.IntProperty(default=1, options={"HIDDEN"}, override={"LIBRARY_OVERRIDABLE"})
    on_instances: props.BoolProperty(
        name="Instances Are Snow",
        description="Also turn what this object scatters into snow, such as trees",
        default=True,
        update=show_changed,
        override={"LIBRARY_OVERRIDABLE"},
    )
    thin_cover: props.BoolProperty(
        name="Mountain Cover",
        description="Let this object's own material show as rock where the snow slides, blows or melts off",
        update=show_changed,
        override={"LIBRARY_OVERRIDABLE"},
    )


for _setting in LOOK_SETTINGS.values():
    add_properties(
        SnowCurvatureSettings, [_setting], update=setting_changed if _setting in DATA + COLORS else look_changed
    )
for _setting in SNOWFALL:
    add_properties(
        SnowCurvatureSnowfall,
        [replace(_setting, low=_LEAST_DEPTH) if _setting.name == "depth" else _setting],
        options=set(),
        update=snowfall_changed(_setting.name),
    )
add_properties(SnowCurvatureTracks, TRACKS, options=set(), update=needs_check, override={"LIBRARY_OVERRIDABLE"})
add_properties(SnowCurvatureIcicles, ICICLES, options=set(), update=needs_check)
_CLASSES = (
    SnowCurvatureSettings,
    SnowCurvatureSnowfall,
    SnowCurvatureTracks,
    SnowCurvatureIcicles,
    SnowCurvatureObjectSettings,
)
add_properties(SnowCurvatureSettings, OPTIONS.values(), options=set(), update=setting_changed)


def shows_snow(item: bpy.types.Object) -> bool:
    # Merely reading the group would add it to the object.
    return item.is_property_set("snow_curvature") and item.snow_curvature.show


def snows_on_instances(item: bpy.types.Object) -> bool:
    return not item.is_property_set("snow_curvature") or item.snow_curvature.on_instances


def asks_for_thin_cover(item: bpy.types.Object) -> bool:
    return item.is_property_set("snow_curvature") and item.snow_curvature.thin_cover


def has_thin_cover(item: bpy.types.Object, scene: bpy.types.Scene) -> bool:
    if scene.snow_curvature.thin_cover or asks_for_thin_cover(item):
        return True
    is_tile = scene.snow_curvature.join_tiles and shows_snow(item)
    return is_tile and any(shows_snow(tile) and asks_for_thin_cover(tile) for tile in scene.objects)


def prepare_settings(item: bpy.types.Object) -> None:
    """Call this before writing the object's settings, so that they last, and a failure leaves no empty group."""
    if not item.is_property_set("snow_curvature"):
        on_failure(item.property_unset, "snow_curvature")
    if override := item.override_library:
        assign(override, "is_system_override", False)  # or Blender may reset it when the library changes


def set_shows_snow(item: bpy.types.Object, show: bool) -> None:
    prepare_settings(item)
    on_failure(setattr, item.snow_curvature, "format_version", item.snow_curvature.format_version)
    assign(item.snow_curvature, "show", show)


def apply_values(scene: bpy.types.Scene, values: dict[str, Any]) -> None:
    """Set the scene's settings, or none of them if a value is wrong."""
    known = {**LOOK_SETTINGS, **OPTIONS}
    for name, value in {name: known[name].checked(value) for name, value in values.items()}.items():
        assign(scene.snow_curvature, name, value)


def copy_settings(source: bpy.types.Scene, target: bpy.types.Scene) -> None:
    apply_values(target, stated_values(source.snow_curvature, (*LOOK_SETTINGS, *OPTIONS)))


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Scene.snow_curvature = props.PointerProperty(type=SnowCurvatureSettings)
    # The sidebar shows these, disabled, while the selection has no fallen snow, or makes no tracks.
    bpy.types.WindowManager.snow_curvature_no_snowfall = props.PointerProperty(type=SnowCurvatureSnowfall)
    bpy.types.WindowManager.snow_curvature_no_tracks = props.PointerProperty(type=SnowCurvatureTracks)
    bpy.types.Object.snow_curvature = props.PointerProperty(
        type=SnowCurvatureObjectSettings, override={"LIBRARY_OVERRIDABLE"}
    )


def unregister() -> None:
    del bpy.types.WindowManager.snow_curvature_no_snowfall
    del bpy.types.WindowManager.snow_curvature_no_tracks
    del bpy.types.Object.snow_curvature
    del bpy.types.Scene.snow_curvature
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
