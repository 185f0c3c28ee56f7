"""The looks that come with the add-on. Each lists what differs from the defaults."""

from math import radians
from typing import Any, NamedTuple

from ..setting import Choice
from .models.reflectance import snow_colors
from .settings import LOOK_SETTINGS
from .settings.inspection import COLORS, COMPARISON, DATA, SPLIT, VIEW
from .settings.model_choice import SCALE
from .settings.superseded import OWN_WINDS
from .settings.thin_cover import THIN_COVER

# Choosing a look leaves alone what belongs to the scene's meshes, and what is being inspected.
_INSPECTION = (VIEW, *DATA, *SPLIT, *COLORS, *COMPARISON)
_OF_THE_MESHES = tuple(item for item in SCALE if item.name not in ("curvature_strength", "limit_curvature"))
_LEFT_ALONE = (
    *_INSPECTION,
    *_OF_THE_MESHES,
    *THIN_COVER,
    *OWN_WINDS,
    *(LOOK_SETTINGS[name] for name in ("wind_from", "show_sky", "creases", "landscape", "ground")),
)
PRESET_SETTINGS = tuple(name for name, item in LOOK_SETTINGS.items() if item not in _LEFT_ALONE)


class Preset(NamedTuple):
    """A named look: its entry in the menu, and the settings in which it differs from the defaults."""

    choice: Choice
    changes: dict[str, Any]

    @property
    def values(self) -> dict[str, Any]:
        """The value of every setting that choosing this preset sets, by name."""
        return {name: self.changes.get(name, LOOK_SETTINGS[name].default) for name in PRESET_SETTINGS}


# fmt: off
_MEASURED = {"sheen": 1.0, "exposure": -0.25}
_PUBLISHED = {
    "limit_curvature": False, "sun_color": (1.0, 1.0, 1.0), "sun_strength": 1.0, "sky_color": (0.7, 0.8, 1.0),
    "sky_strength": 0.35, "exposure": 0.9, "adapt_exposure": False,
}

PRESETS = {preset.choice.name: preset for preset in (
    Preset(Choice(0, "FRESH_POWDER", "Fresh Powder", "New snow under a winter sun: the defaults"), {}),
    Preset(Choice(2, "ALPINE_NOON", "Alpine Noon", "A high, white sun in a deep blue sky"), {
        "sun_elevation": radians(32), "sun_azimuth": radians(255), "sun_color": (1.0, 0.92, 0.8), "sun_strength": 3.7,
        "sky_color": (0.27, 0.48, 1.0), "sky_strength": 0.6, "sun_size": radians(0.6), "ripples": 0.2, "grain": 0.55,
        "glitter_strength": 8.0, "sky_form": 0.7, "bounce": 0.7,
    }),
    Preset(Choice(3, "LOW_SUN", "Low Sun", "Golden light and long violet shadows"), {
        "sun_elevation": radians(7), "sun_azimuth": radians(235), "sun_color": (1.0, 0.66, 0.33), "sun_strength": 5.5,
        "sky_color": (0.38, 0.54, 1.0), "sky_strength": 0.5, "sky_form": 0.65, "glow_color": (0.9, 0.8, 1.0),
    }),
    Preset(Choice(12, "DUSK", "Dusk", "The blue hour: dim enough for your own lamps to show in a render"), {
        "sun_elevation": radians(3), "sun_azimuth": radians(235), "sun_color": (1.0, 0.45, 0.38), "sun_strength": 0.45,
        "sun_size": radians(15), "sky_color": (0.24, 0.4, 1.0), "sky_strength": 0.2, "sky_form": 0.8,
        "adapt_exposure": False,
    }),
    Preset(Choice(4, "BACKLIT", "Backlit", "Glowing crests and colored sparkles, for a view towards +Y"), {
        "sun_elevation": radians(13), "sun_azimuth": radians(335), "sun_color": (1.0, 0.8, 0.58), "sun_strength": 3.6,
        "sky_strength": 0.58, "translucency": 1.0, "wrap": 0.45, "glitter_amount": 0.6, "prism": 0.55, "specular": 0.02,
        "exposure": -0.3,
    }),
    Preset(Choice(5, "OVERCAST", "Overcast", "Soft, grey light in which curvature carries the form"), {
        "sun_elevation": radians(24), "sun_color": (1.0, 0.96, 0.9), "sun_strength": 0.9, "sun_size": radians(20),
        "sky_color": (0.8, 0.88, 1.0), "sky_strength": 0.85, "sky_form": 0.8, "sky_occlusion": 2.0, "bounce": 0.2,
        "glitter": False, "specular": 0.0, "grain": 0.6, "exposure": 0.2,
    }),
    Preset(Choice(8, "NEW_SNOW", "New Snow", "The measured colors and sheen of fine, fresh grains"), {
        **snow_colors(60), **_MEASURED, "glitter_amount": 0.6, "grain_size": 0.002,
    }),
    Preset(Choice(9, "SETTLED_SNOW", "Settled Snow", "Snow after a few days, with rounded grains"), {
        **snow_colors(20), **_MEASURED, "glitter_amount": 0.3, "grain": 0.5,
    }),
    Preset(Choice(10, "OLD_SNOW", "Old Snow", "Coarse spring snow, bluer and more translucent"), {
        **snow_colors(5), **_MEASURED, "glitter_amount": 0.15, "grain": 0.6, "grain_size": 0.005, "wrap": 0.5,
        "ripples": 0.1,
    }),
    Preset(Choice(11, "DIRTY_SNOW", "Dirty Snow", "Old snow greyed by soot"), {
        **snow_colors(5, soot=1500), **_MEASURED, "glitter_amount": 0.08, "grain": 0.6, "grain_size": 0.006,
        "wrap": 0.1, "ripples": 0.1,
    }),
    Preset(Choice(6, "SAND", "Sand", "Rippled dunes in the late afternoon"), {
        "albedo": (0.76, 0.5, 0.27), "sun_elevation": radians(16), "sun_color": (1.0, 0.88, 0.72), "sun_strength": 3.6,
        "sky_color": (0.55, 0.68, 1.0), "sky_strength": 0.5, "wrap": 0.0, "translucency": 0.0, "ripples": 0.65,
        "sheen": 0.0,
        "grain": 0.3, "glitter_amount": 0.15, "glitter_strength": 0.8, "prism": 0.0, "bloom": 0.0, "specular": 0.02,
    }),
    Preset(Choice(1, "AS_PUBLISHED", "As published", "Seipel and Hast's model exactly as printed"), {
        **_PUBLISHED, "model": "SEIPEL_HAST", "literal": True, "subsurface_tint": (0.0, 0.0, 0.0),
        "sun_elevation": radians(10), "shadows": False, "glitter": False, "relief": False,
    }),
    Preset(Choice(7, "LIU_AS_PUBLISHED", "Liu, as published", "Liu's model and constants, with glitter and shadows"), {
        **_PUBLISHED, "model": "LIU", "sun_elevation": radians(25), "ripples": 0.0,
    }),
)}
# fmt: on
