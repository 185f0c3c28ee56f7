"""The look that a scene's settings describe."""

import bpy
import numpy as np

from ..geometry.transforms import angles
from ..lighting.look import STUDIO_TINT, Look
from .nodes.season import season_of
from .ownership.scenes import set_up_of


def scene_look(depsgraph: bpy.types.Depsgraph, is_active: bool = True) -> Look:
    """The settings at the depsgraph's frame. Only a viewport's active one writes them back to the scene itself."""
    settings = (depsgraph.scene if is_active and depsgraph.mode == "VIEWPORT" else depsgraph.scene_eval).snow_curvature
    look = Look.read(settings)
    units = depsgraph.scene.unit_settings
    look.unit = "m" if units.system != "NONE" and units.scale_length == 1 else "unit"
    look.has_normal_map = settings.normal_map is not None
    look.snow_amount, look.snow_melt = season_of(settings.id_data)
    made = set_up_of(depsgraph.scene)
    if made and made.camera == depsgraph.scene.camera:
        look.metered_normal = made.metered_normal[:]
    ground = made and made.ground
    # The first test spares a search through all objects, and the second finds a ground that is disabled.
    if ground and (ground.evaluated_get(depsgraph).is_evaluated or ground.name in depsgraph.scene.objects):
        look.ground_tint = STUDIO_TINT
    if settings.sun_object:
        # A lamp shines along its −Z.
        elevation, azimuth = angles(np.array(settings.sun_object.evaluated_get(depsgraph).matrix_world, float)[:3, 2])
        look.values.update(sun_elevation=elevation, sun_azimuth=azimuth)
    return look
