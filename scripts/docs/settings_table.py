"""Write docs/settings.md from the declared settings: scripts/python scripts/docs/settings_table.py"""

from math import degrees
from pathlib import Path

from snow_curvature.formats.options import REFERENCE, TERRAIN
from snow_curvature.geometry.flakes.options import FLAKES
from snow_curvature.geometry.icicles.options import ICICLES
from snow_curvature.geometry.options import OPTIONS
from snow_curvature.geometry.snowfall.options import SNOWFALL
from snow_curvature.geometry.tracks.options import TRACKS
from snow_curvature.lighting.settings import GROUPS, LOOK_SETTINGS
from snow_curvature.lighting.settings.baking import BAKING
from snow_curvature.scene.game_export.options import GAME_EXPORT
from snow_curvature.setting import Setting
from snow_curvature.ui.main_settings import MAIN

PATH = Path(__file__).resolve().parents[2] / "docs" / "settings.md"
HEAD = """# Settings

<!-- Written by scripts/docs/settings_table.py. -->

Each name is a property of `scene.snow_curvature` and, with dashes for underscores, a flag of the command; a switch
also has a `--no-` flag. Angles are radians in Python and in preset files, and degrees in the panel and in flags.
Colors are linear RGB. All but the curvature options, `wind_from` and `sun_form` can be keyframed.
The groups from *Snowfall* on are not scene settings. They belong to the operators `snowfall`, `add_tracks`,
`add_flakes`, `add_icicles`, `export_snow`, `bake_texture`, `import_surface` and `load_reference`.

Two more scene settings point to data: `sun_object` (a Sun lamp to follow) and `normal_map` (an image).
With `use_lamp_light`, that lamp also gives the sun its color, strength and size.
`object.snow_curvature.show` turns one object into snow.

A label in italics shows in the sidebar only with *Advanced* on.
"""


def _number(setting: Setting, value: float) -> str:
    return f"{degrees(value):g}°" if setting.kind == "angle" else f"{value:g}"


def _row(setting: Setting) -> str:
    default, allowed = setting.default, ""
    if setting.kind == "choice":
        default, allowed = f"`{default}`", ", ".join(f"`{choice.name}`" for choice in setting.choices)
    elif setting.kind == "color":
        default = ", ".join(f"{channel:g}" for channel in default)
    elif setting.kind == "switch":
        default = "on" if default else "off"
    elif setting.kind != "text":
        default = _number(setting, default)
        allowed = f"{_number(setting, setting.low)} to {_number(setting, setting.high)}"
    is_advanced = setting in (*LOOK_SETTINGS.values(), *OPTIONS.values(), *SNOWFALL) and setting.name not in MAIN
    label = f"*{setting.label}*" if is_advanced else setting.label
    return f"| `{setting.name}` | {label} | {default} | {allowed} | {setting.description} |\n"


def settings_page() -> str:
    groups = {
        "Curvature options": OPTIONS.values(),
        **GROUPS,
        "Snowfall": SNOWFALL,
        "Tracks": TRACKS,
        "Flakes": FLAKES,
        "Icicles": ICICLES,
        "Export for a game engine": GAME_EXPORT,
        "Baking": BAKING,
        "Terrain import": TERRAIN,
        "Reference tables": REFERENCE,
    }
    header = "| name | in the panel | default | range | meaning |\n|---|---|---|---|---|\n"
    return HEAD + "".join(f"\n## {title}\n\n{header}{''.join(map(_row, group))}" for title, group in groups.items())


if __name__ == "__main__":
    PATH.write_text(settings_page(), encoding="utf-8")
