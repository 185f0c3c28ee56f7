"""The settings that each object's snow falls with. Loads no NumPy."""

from typing import Any

import bpy

from ...geometry.snowfall.options import SNOWFALL, WIND_FROM, Weather
from ..ownership.records import recorded
from ..rollback import assign, on_failure
from .pieces import Pieces, is_local


def settings_of(carrier: bpy.types.Object, pieces: Pieces) -> Any:
    """Return the property group with the settings of this object's snow, or None if it never had any.

    The object holds them itself, so that they last while it is sheltered, and go with its duplicates. One from a
    library cannot, and its snow holds them.
    """
    holders = [carrier] if is_local(carrier) else pieces.on([carrier], pieces.live)
    return next((one.snow_curvature.snowfall for one in holders if _has_settings(one)), None)


def weather_of(carrier: bpy.types.Object, pieces: Pieces, scene: bpy.types.Scene) -> Weather | None:
    settings = settings_of(carrier, pieces)
    return settings and in_scene(read_weather(settings, scene), scene)


def wind_holder(settings: Any, scene: bpy.types.Scene) -> Any:
    """Return what has the wind's direction for these settings: the scene, unless a script gave them their own."""
    return settings if settings and settings.is_property_set(WIND_FROM.name) else scene.snow_curvature


def read_weather(settings: Any, scene: bpy.types.Scene) -> Weather:
    """Return the weather of an object's snowfall settings, or of an operator's."""
    weather = Weather.read(settings).replace(wind_from=wind_holder(settings, scene).wind_from)
    weather.has_own_wind = settings.is_property_set(WIND_FROM.name)
    return weather


def in_scene(weather: Weather, scene: bpy.types.Scene) -> Weather:
    """Return the weather with the scene's facts."""
    weather = weather.replace()
    weather.noon_direction = scene.snow_curvature.cover_noon_direction
    return weather


def weather_key(weather: Weather) -> list[object]:
    """Return a key that is equal for weather that makes the same snow, also after a file has rounded it to 32 bits."""
    values = weather.replace(wind_from=weather.wind_from * (weather.wind > 0)).values.values()
    return [float(f"{one:.5g}") if isinstance(one, float) else one for one in (*values, weather.noon_direction)]


def remember(holder: bpy.types.Object, weather: Weather) -> None:
    if not holder.is_property_set("snow_curvature"):
        on_failure(holder.property_unset, "snow_curvature")
    settings = holder.snow_curvature.snowfall
    if not settings.is_property_set(WIND_FROM.name):
        on_failure(settings.property_unset, WIND_FROM.name)
    for setting in SNOWFALL:
        assign(settings, setting.name, weather.values[setting.name])
    if not weather.has_own_wind:
        settings.property_unset(WIND_FROM.name)


def wants_snow(item: bpy.types.Object) -> bool:
    """Return whether snow has fallen on the object, or on the one that it is a duplicate of, and was not removed."""
    return bool(recorded(item, "is_carrier")) and is_local(item)


def _has_settings(item: bpy.types.Object) -> bool:
    has_group = item.is_property_set("snow_curvature") and item.snow_curvature.is_property_set("snowfall")
    return has_group and item.snow_curvature.snowfall.is_property_set("depth")
