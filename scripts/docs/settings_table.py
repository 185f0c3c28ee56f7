"""Write docs/settings.md from the declared settings: scripts/python scripts/docs/settings_table.py

tests/project/test_docs.py compares the page with Blender's properties and with what the sidebar draws.
"""

from collections.abc import Iterable
from math import degrees
from pathlib import Path
from typing import NamedTuple

import numpy as np

from snow_curvature.formats.options import PICTURE_VERTICES, REFERENCE, TERRAIN
from snow_curvature.geometry.flakes.options import FLAKES
from snow_curvature.geometry.icicles.options import ICICLES
from snow_curvature.geometry.options import OPTIONS
from snow_curvature.geometry.snowfall.options import SNOWFALL, WIND_FROM
from snow_curvature.geometry.tracks.options import TRACKS
from snow_curvature.lighting.models import MODELS
from snow_curvature.lighting.settings import GROUPS
from snow_curvature.lighting.settings.baking import BAKING
from snow_curvature.scene.game_export.options import GAME_EXPORT
from snow_curvature.setting import Choice, Setting
from snow_curvature.ui.main_settings import MAIN

PATH = Path(__file__).resolve().parents[2] / "docs" / "settings.md"
HEAD = """# Settings

<!-- Written by scripts/docs/settings_table.py. -->

Each section says where its settings are in the sidebar's *Snow* tab. A setting marked † shows only with *Advanced* on.
Lengths are in the scene's units. Colors are linear red, green and blue, from 0 to 1.

For [scripts](scripting.md):

- A name is a property of `scene.snow_curvature`, unless its section names an operator that takes it.
- The scene's properties take keyframes, except `wind_from`, `sun_form` and the curvature options.
- Angles are in radians in Python, and in degrees everywhere else.
- A choice is written in capitals, so *Shape Index* is `SHAPE_INDEX`. Exceptions are in brackets.
- The command's flags have dashes: `sun_size` is `--sun-size`. `--no-glitter` switches `glitter` off.
"""
TAIL = """
## Other controls

|Setting|In|In Python|Default|Meaning|
|-|-|-|-|-|
|Turn into Snow|*Snow*|`object.snow_curvature.show`|off|Draw this object as snow|
|Amount|*Snow*|`scene["snow_amount"]`|1|How much of the snow has fallen|
|Melt|*Snow*|`scene["snow_melt"]`|0|How much of the snow has melted|
|Auto|*Snow*|`scene.snow_curvature.auto_update`|off|Update the fallen snow after each edit|
|Let Rock Show|*Snow > Mountain Cover*|`object.snow_curvature.thin_cover`|off|Give this object a mountain cover|
|Instances Are Snow†|*Snow > Mountain Cover*|`object.snow_curvature.on_instances`|on|Turn what it scatters into snow|
|Follow Lamp|*Light > Sky and Shadows*|`scene.snow_curvature.sun_object`|empty|A Sun lamp that gives the direction|
|Lamp's Color and Strength|*Light > Sky and Shadows*|`scene.snow_curvature.use_lamp_light`|off|Use its light too|
|Normal Map†|*Light > Surface Detail*|`scene.snow_curvature.normal_map`|empty|An image in place of grain and ripples|
|Follow Panel†|*Light > Material*|`scene.snow_curvature.follow_panel`|on|Keep materials, sun and world up to date|
"""
_NO_LIMIT = 1e9  # limits from here on, and below its inverse, only keep the arithmetic finite


class Section(NamedTuple):
    title: str
    place: str
    settings: Iterable[Setting]
    operator: str = ""
    main: Iterable[str] | None = None  # what shows without Advanced. A dialog shows all


_PLACES = {
    "Sun and sky": "*Light*",
    "Shadows": "*Light > Sky and Shadows*",
    "Wind": "*Snow*",
    "Curvature scale": "*Light > Model > Curvature Scale*",
    "Hard surfaces": "*Curvature*",
    **dict.fromkeys(("Glitter", "Fine relief", "Normal map"), "*Light > Surface Detail*"),
    "Mountain cover": "*Snow > Mountain Cover*",
    "Inspection": "*Curvature > Inspect*",
    "Colors": "*Curvature > Inspect > Colors*",
    "Comparison": "*Curvature > Inspect > Compare*",
    "For old files and scripts": "",
}
_NOTES = {
    "Snowfall": "A depth of more than twice the objects' size is refused.",
    "Wind": "A script can also pass it to `snowfall`, to give that snow its own wind.",
    "Normal map": "These show once you have chosen an image.",
    "Highlight": "These show for the models that have a highlight.",
    "Shape depiction": "These show for Lambert, Blinn–Phong, Toon and Gooch.",
    "Inspection": "*View* is the list at its top.",
    "Curvature options": "`compute` and `export` take them too, and use the panel's for those left out.",
    **{model.choice.label: "These show while the model is chosen." for model in MODELS.values()},
}
_SCENE_MAIN = MAIN | {"view", "view_attribute"}
SECTIONS = (
    Section("Snowfall", "*Snow*", [one for one in SNOWFALL if one != WIND_FROM], "snowfall", MAIN),
    Section("Tracks", "*Snow > Tracks*", TRACKS, "add_tracks", ("sinkage", "refill", "pattern")),
    Section("Flakes", "*Snow > Flakes and Icicles*", FLAKES, "add_flakes", ("intensity", "wind_speed")),
    Section("Icicles", "*Snow > Flakes and Icicles*", ICICLES, "add_icicles", ("length", "density")),
    *(Section(title, _PLACES.get(title, "*Light > Model*"), group, "", _SCENE_MAIN) for title, group in GROUPS.items()),
    Section("Curvature options", "*Curvature*", OPTIONS.values(), "", MAIN),
    Section("Export for a game engine", "the dialog of **Export for a Game Engine**", GAME_EXPORT, "export_snow"),
    Section("Baking", "the dialog of **Bake Edges or Cavities**", BAKING, "bake_texture"),
    Section("Terrain import", "the dialog of *File > Import > Terrain or Survey*", TERRAIN, "import_surface"),
    Section("Reference tables", "the dialog of **Load Reference**", REFERENCE, "load_reference"),
)

# Where a property's default is not simply what the user gets. {} stands for that default.
_DEFAULTS = {
    ("Snowfall", "depth"): "suits the scene",
    ("Tracks", "refill"): "{} (never)",
    ("Tracks", "size"): "{} if the scene is in metres",
    ("Tracks", "surface_depth"): "{} if the scene is in metres",
    ("Curvature scale", "scale"): "{}, once Auto Scale is off",
    ("Curvature scale", "feature_size"): "{}, once Auto Scale is off",
    ("Natural", "visibility"): "{}, or more in a wide view",
    ("For old files and scripts", "wind_direction"): "follows Wind From",
    ("For old files and scripts", "cover_wind_direction"): "follows Wind From",
    ("Baking", "ray_distance"): "{} (automatic)",
    ("Terrain import", "max_vertices"): f"{PICTURE_VERTICES:,}; in scripts {{}} (all)",
    ("Terrain import", "cell_size"): "{} (automatic)",
    ("Terrain import", "height_scale"): "{} (automatic)",
    ("Terrain import", "raw_width"): "{} (square)",
}


def _number(setting: Setting, value: float) -> str:
    if setting.kind == "angle":
        return f"{degrees(value):g}°".replace("-", "−")
    return (f"{value:,.0f}" if value >= 1000 else np.format_float_positional(value, trim="-")).replace("-", "−")


def _choice(choice: Choice) -> str:
    return (
        choice.label if choice.label.upper().replace(" ", "_") == choice.name else f"{choice.label} (`{choice.name}`)"
    )


def _default(setting: Setting) -> str:
    if setting.kind == "choice":
        return next(choice.label for choice in setting.choices if choice.name == setting.default)
    if setting.kind == "color":
        return ", ".join(f"{channel:g}" for channel in setting.default)
    if setting.kind == "switch":
        return "on" if setting.default else "off"
    return (setting.default or "empty") if setting.kind == "text" else _number(setting, setting.default)


def _range(setting: Setting) -> str:
    if setting.kind in ("choice", "color", "switch", "text"):
        return ", ".join(map(_choice, setting.choices))
    if setting.high < _NO_LIMIT:
        return f"{_number(setting, setting.low)} to {_number(setting, setting.high)}"
    # The depth's property takes any number, so that Let It Snow can refuse a wrong one which Blender would clamp.
    is_positive = setting.name == "depth" or 0 < setting.low < 1 / _NO_LIMIT
    return "above 0" if is_positive else f"{_number(setting, setting.low)} or more"


def _row(section: Section, setting: Setting) -> tuple[str, ...]:
    label = setting.label + "†" * (section.main is not None and setting.name not in section.main)
    default = _DEFAULTS.get((section.title, setting.name), "{}").format(_default(setting))
    return label, f"`{setting.name}`", default, _range(setting), setting.description


def _section(section: Section) -> str:
    place = f"In {section.place}." if section.place else "These show only in a scene that uses them."
    operator = f" Operator: `{section.operator}`." if section.operator else ""
    note = f" {_NOTES[section.title]}" if section.title in _NOTES else ""
    rows = [("Setting", "Name", "Default", "Range", "Meaning"), ("-",) * 5]
    rows += (_row(section, setting) for setting in section.settings)
    return f"\n## {section.title}\n\n{place}{operator}{note}\n\n" + "".join(f"|{'|'.join(row)}|\n" for row in rows)


def settings_page() -> str:
    return HEAD + "".join(map(_section, SECTIONS)) + TAIL


if __name__ == "__main__":
    PATH.write_text(settings_page(), encoding="utf-8")
