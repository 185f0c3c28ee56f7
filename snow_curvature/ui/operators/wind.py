"""Giving one wind to a scene that has several."""

import bpy

from ...geometry.snowfall.options import WIND_FROM
from ...lighting.settings.superseded import OWN_WINDS
from ...scene.callbacks import look_changed
from ...scene.data.animation import animated_paths
from ...scene.rollback import on_success
from ...scene.snowfall.pieces import Pieces
from ...scene.snowfall.settings import settings_of
from ...setting import Setting
from ..live_snow import snow_changed
from .base import Reporting


def own_winds(scene: bpy.types.Scene) -> list[Setting]:
    """Return the scene's directions that do not follow Wind From, as an old file, preset or script has set them."""
    return [wind for wind in OWN_WINDS if scene.snow_curvature.is_property_set(wind.name)]


class SNOW_CURVATURE_OT_use_one_wind(Reporting, bpy.types.Operator):
    """Let ripples, mountain cover and drifts follow Wind From. An old file, preset or script gave them their own"""

    bl_idname = "snow_curvature.use_one_wind"
    bl_label = "Use One Wind"
    bl_options = {"UNDO"}

    def run(self, context: bpy.types.Context) -> None:
        scene, pieces = context.scene, Pieces(context.scene)
        for wind in own_winds(scene):
            if f"snow_curvature.{wind.name}" in animated_paths(scene):
                raise ValueError(f"{wind.label} has keys or a driver. Switch on Advanced, and clear them first")
        for wind in OWN_WINDS:
            on_success(scene.snow_curvature.property_unset, wind.name)
        for settings in filter(None, (settings_of(item, pieces) for item in scene.objects)):
            on_success(settings.property_unset, WIND_FROM.name)
        look_changed(scene.snow_curvature, context)
        snow_changed()


CLASSES = (SNOW_CURVATURE_OT_use_one_wind,)
