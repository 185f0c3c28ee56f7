"""Which keyed settings a render cannot follow, so that the panel can say so. Loads no NumPy."""

import bpy

from ...lighting.settings import LOOK_SETTINGS
from ...lighting.settings.thin_cover import ALL_THIN, STORED_NAMES
from ..data.animation import animated_paths
from ..ownership.scenes import followers
from ..shader_nodes import NODE
from .animated import SETTINGS_PATH

# These reach the followers through values that are derived from them.
_DERIVED_FROM = {
    *("sun_elevation", "sun_azimuth", "sun_color", "sun_strength", "sun_size", "shadows", "sky_color", "sky_strength"),
    *("sky_form", "exposure", "adapt_exposure", "haze", "visibility", "use_ambient"),
}
_STORED = {*STORED_NAMES, ALL_THIN.name, "cover_wind_direction"}


def unrendered_keys(scene: bpy.types.Scene) -> list[str]:
    """Return the labels of the animated settings that change the viewport's picture, but not F12's."""
    keyed = [path.removeprefix(SETTINGS_PATH) for path in animated_paths(scene) if path.startswith(SETTINGS_PATH)]
    keyed = sorted(name for name in keyed if name in LOOK_SETTINGS)
    trees = [getattr(data, "node_tree", None) for data in followers(scene, may_write=False)] if keyed else []
    if not trees:
        return []
    nodes = filter(None, (tree and tree.nodes.get(NODE) for tree in trees))
    inputs = {socket.name.lower().replace(" ", "_") for node in nodes for socket in node.inputs}
    rendered = (inputs | _DERIVED_FROM) - _STORED if scene.snow_curvature.follow_panel else set()
    return [
        f"Mountain Cover's {LOOK_SETTINGS[name].label}" if name in _STORED else LOOK_SETTINGS[name].label
        for name in keyed
        if name not in rendered
    ]
