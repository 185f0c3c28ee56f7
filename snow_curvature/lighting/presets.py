"""The looks that come with the add-on. Each lists what differs from the defaults."""

from math import radians
from typing import Any, NamedTuple

from ..constant import Choice
from .constants import CONSTANTS

# These belong to the meshes in a scene, so choosing a look leaves them alone.
_NOT_IN_PRESETS = ("source", "source_attribute", "auto_scale", "scale", "feature_size", "join_tiles")
PRESET_SETTINGS = tuple(name for name in CONSTANTS if name not in _NOT_IN_PRESETS)


class Preset(NamedTuple):
    choice: Choice
    changes: dict[str, Any]

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.changes.get(name, CONSTANTS[name].default) for name in PRESET_SETTINGS}


_WHITE = (1.0, 1.0, 1.0)

# fmt: off
PRESETS = {preset.choice.name: preset for preset in (
    Preset(Choice(0, "FRESH_POWDER", "Fresh Powder", "New snow under a winter sun: the defaults"), {}),
    Preset(Choice(1, "AS_PUBLISHED", "As published", "Seipel and Hast's model exactly as printed"), {
        "model": "SEIPEL_HAST", "literal": True, "limit_curvature": False,
        "subsurface_tint": (0.0, 0.0, 0.0), "sun_elevation": radians(10),
        "sun_color": _WHITE, "sun_strength": 1.0, "sky_color": (0.75, 0.84, 1.0), "exposure": 0.5,
    }),
)}
# fmt: on
