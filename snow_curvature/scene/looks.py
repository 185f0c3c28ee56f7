"""The look that a scene's settings describe."""

import bpy
import numpy as np

from ..geometry.transforms import angles
from ..lighting.look import STUDIO_TINT, Look
from .render.owners import SET_UP


def scene_look(depsgraph: bpy.types.Depsgraph) -> Look:
    # Only the viewport writes animated values back to the scene itself.
    settings = (depsgraph.scene if depsgraph.mode == "VIEWPORT" else depsgraph.scene_eval).snow_curvature
    look = Look.read(settings)
    units = depsgraph.scene.unit_settings
    look.unit = "m" if units.system != "NONE" and units.scale_length == 1 else "unit"
    look.has_normal_map = settings.normal_map is not None
    made = depsgraph.scene.get(SET_UP, {})
    if made.get("camera") == depsgraph.scene.camera:
        look.metered_normal = tuple(made.get("metered_normal", look.metered_normal))
    if (ground := made.get("ground")) and ground.name in depsgraph.scene.objects:
        look.ground_tint = STUDIO_TINT
    if settings.sun_object:
        # A lamp shines along its −Z.
        elevation, azimuth = angles(np.array(settings.sun_object.evaluated_get(depsgraph).matrix_world, float)[:3, 2])
        look.values.update(sun_elevation=elevation, sun_azimuth=azimuth)
    return look
