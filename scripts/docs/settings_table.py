"""Write docs/settings.md from the declared constants: scripts/python scripts/docs/settings_table.py"""

from math import degrees
from pathlib import Path

from snow_curvature.formats.options import REFERENCE, TERRAIN
from snow_curvature.geometry.options import OPTIONS
from snow_curvature.lighting.settings import GROUPS
from snow_curvature.setting import Constant

PATH = Path(__file__).resolve().parents[2] / "docs" / "settings.md"
HEAD = """# Settings

<!-- Written by scripts/docs/settings_table.py. -->

Each name is a property of `scene.snow_curvature` and, with dashes for underscores, a flag of the command; a switch
also has a `--no-` flag. Angles are radians in Python and in preset files, and degrees in the panel and in flags.
Colors are linear RGB. All but the curvature options can be keyframed. The last two groups are not scene settings:
they belong to the operators `import_surface` and `load_reference`.

Two more scene settings point to data: `sun_object` (a Sun lamp to follow) and `normal_map` (an image).
`object.snow_curvature.show` switches the snow on for one object.
"""


def _number(constant: Constant, value: float) -> str:
    return f"{degrees(value):g}°" if constant.kind == "angle" else f"{value:g}"


def _row(constant: Constant) -> str:
    default, allowed = constant.default, ""
    if constant.kind == "choice":
        default, allowed = f"`{default}`", ", ".join(f"`{choice.name}`" for choice in constant.choices)
    elif constant.kind == "color":
        default = ", ".join(f"{channel:g}" for channel in default)
    elif constant.kind == "switch":
        default = "on" if default else "off"
    elif constant.kind != "text":
        default = _number(constant, default)
        allowed = f"{_number(constant, constant.low)} to {_number(constant, constant.high)}"
    return f"| `{constant.name}` | {constant.label} | {default} | {allowed} | {constant.description} |\n"


def settings_page() -> str:
    groups = {"Curvature options": OPTIONS.values(), **GROUPS, "Terrain import": TERRAIN, "Reference tables": REFERENCE}
    header = "| name | in the panel | default | range | meaning |\n|---|---|---|---|---|\n"
    return HEAD + "".join(f"\n## {title}\n\n{header}{''.join(map(_row, group))}" for title, group in groups.items())


if __name__ == "__main__":
    PATH.write_text(settings_page(), encoding="utf-8")
