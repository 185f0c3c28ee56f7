"""Whether the panel's light changes over the frames. Loads no NumPy."""

import bpy

from ..data.animation import animated_paths, curve_checksums, strip_settings
from ..ownership.scenes import lamp_to_match
from .suns import is_users_moving_sun, main_sun

SETTINGS_PATH = "snow_curvature."  # how the data path of every setting begins


def is_animated(scene: bpy.types.Scene) -> bool:
    """Whether a setting has keys or a driver, or the snow is lit by a sun that may move or change."""
    lamp = scene.snow_curvature.sun_object
    has_keys = any(path.startswith(SETTINGS_PATH) for path in animated_paths(scene))
    has_keyed_light = lamp_to_match(scene.snow_curvature) and lamp.data.animation_data
    if has_keys or not lamp:
        return has_keys or is_users_moving_sun(main_sun(scene))
    return bool(lamp.animation_data or lamp.parent or lamp.constraints or has_keyed_light)


def animation_signature(scene: bpy.types.Scene) -> object:
    """Return a value that changes with the scene's frame range, and its own keys, drivers and camera cuts."""
    cuts = [(marker.frame, marker.camera.name) for marker in scene.timeline_markers if marker.camera]
    frames = (scene.frame_start, scene.frame_end)
    return (frames, curve_checksums(scene), strip_settings(scene), cuts) if is_animated(scene) else None


def is_driven(scene: bpy.types.Scene) -> bool:
    """Whether a setting has a driver, which may read the animation of anything else."""
    drivers = scene.animation_data.drivers if scene.animation_data else ()
    return any(one.data_path.startswith(SETTINGS_PATH) for one in drivers)
