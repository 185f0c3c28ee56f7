"""The command's flags, most of which follow from the declared settings."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from ..formats.options import MAX_VERTICES, REFERENCE, TERRAIN
from ..geometry.flakes.options import FLAKES, INTENSITY
from ..geometry.icicles.options import ICICLES
from ..geometry.options import OPTIONS
from ..geometry.snowfall.options import SNOWFALL, WIND_FROM
from ..geometry.tracks.options import TRACKS
from ..lighting.settings import GROUPS
from ..lighting.settings.baking import RAY_DISTANCE, TEXTURE
from ..lighting.settings.detail import CREASES
from ..lighting.settings.inspection import COLORS, COMPARISON
from ..lighting.settings.light import LIGHT, SHADOWS, SUN
from ..scene.exchange.readers import READERS
from ..scene.exchange.writers import EXPORT_FORMAT
from ..scene.game_export.options import GAME_EXPORT
from ..setting import Setting
from .flag_values import parse_frames, parse_size, parse_sweep, parse_value, parse_whole

PROGRAM = "snow-curvature"
DEMO_SEED = 1
DEFAULT_SIZE = (1280, 720)
SNOWFALL_OUTPUTS = (".png", ".blend", ".glb", ".obj")
_SHOWN_ESTIMATION = tuple(OPTIONS[name] for name in ("method", "radius", "boundary"))  # for all but `compute`
_ADDITIONS = {"tracks": TRACKS, "icicles": ICICLES, "flakes": FLAKES}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    options = build_parser().parse_args(arguments)
    if options.command == "snowfall":
        _check_snowfall(options)
    return options


def addition_values(options: argparse.Namespace, addition: str) -> dict[str, Any]:
    """The settings that were given for "tracks", "icicles" or "flakes", under their own names."""
    given = vars(options)
    values = {one.name: given[key] for one in _ADDITIONS[addition] if (key := f"{addition}_{one.name}") in given}
    return {INTENSITY.name: given[addition]} | values if isinstance(given.get(addition), float) else values


def _check_snowfall(options: argparse.Namespace) -> None:
    for addition in _ADDITIONS:
        if addition not in options and (values := addition_values(options, addition)):
            raise ValueError(f"--{addition}-{min(values).replace('_', '-')} needs --{addition}")
    extension = Path(options.output).suffix.lower()
    if "flakes" in options and extension in (".glb", ".obj"):
        raise ValueError(f"flakes cannot go into a {extension} file; write a .blend or a .png, or leave --flakes out")
    if options.frames and extension in (".blend", ".glb", ".obj"):
        raise ValueError(f"--frames is for pictures, and not for a {extension} file")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Mesh curvature, and snow lit from it.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo, compute, render, compare, bake, snowfall = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in (
            ("demo", "draw a generated winter scene, after and before its snowfall"),
            ("compute", "write the curvature of meshes or terrain to files"),
            ("render", "draw meshes or terrain as snow, or as data"),
            ("compare", "print the errors against another method or reference values"),
            ("bake", "bake the curvature or the light of a file's meshes through their UVs into one image"),
            ("snowfall", "lay snow on a file's objects, and write the scene or a picture of it"),
        )
    )
    several = "; for several inputs, a folder or a name with {name} in it"
    demo.add_argument("-o", "--output", required=True, metavar="OUT.png", help="or a .blend, of the scene without snow")
    demo.add_argument("--seed", type=partial(parse_whole, 0, 2**31 - 1), default=DEMO_SEED, help="varies the scene")
    demo.add_argument("--scene", choices=("winter", "drifts"), default="winter", help="drifts: bare terrain")
    weather = [one for one in SNOWFALL if one != WIND_FROM]  # that is among the scene's settings
    _add_settings(demo, "Snowfall", (one for one in weather if one.name not in ("seed", "keep_clear")))
    snowfall.add_argument("-o", "--output", required=True, metavar="OUT.ext", help=" ".join(SNOWFALL_OUTPUTS) + several)
    _add_settings(snowfall, "Snowfall", weather)
    _add_addition_flags(snowfall)
    _add_settings(snowfall, "GLB output", GAME_EXPORT)
    compute.add_argument("-o", "--output", required=True, metavar="OUT.ext", help="the file to write" + several)
    _add_settings(compute, "Output", (EXPORT_FORMAT, *COLORS))
    render.add_argument("-o", "--output", required=True, metavar="OUT.png", help="the picture to write" + several)
    y_up = ", ".join(dict.fromkeys(reader.label for reader in READERS.values() if reader.is_y_up))
    for command in (render, snowfall):
        command.add_argument("--up", choices=("y", "z"), help=f"the file's upward axis (default: y for {y_up}, else z)")
        command.add_argument(
            "--frames", type=parse_frames, metavar="A:B[:STEP]", help="a picture per frame; #### numbers them"
        )
    _add_bake_flags(bake, several)
    for command in (compute, render, compare, bake, snowfall):
        _add_batch_flags(command)
        _add_settings(
            command, "Terrain input", (one for one in TERRAIN if command is not snowfall or one != MAX_VERTICES)
        )
        _add_settings(command, "Curvature", OPTIONS.values() if command is compute else _SHOWN_ESTIMATION)
    for command in (render, compare):
        command.add_argument("--reference", metavar="TABLE", help="compare with a column of this file")
        _add_settings(command, "Reference table", REFERENCE)
    _add_settings(compare, "Comparison", COMPARISON)
    for command in (demo, render, snowfall):
        _add_picture_flags(command)
    for command in (demo, compute, render, bake, snowfall):
        command.add_argument("--preset", metavar="NAME|FILE", help="a built-in look, a saved preset (.py), or JSON")
    return parser


def _add_addition_flags(snowfall: argparse.ArgumentParser) -> None:
    group = snowfall.add_argument_group("Tracks, icicles and flakes", argument_default=argparse.SUPPRESS)
    group.add_argument("--tracks", action="append", metavar="NAME", help="an object or curve that leaves tracks")
    group.add_argument("--icicles", action="store_true", help="hang icicles where meltwater drips")
    group.add_argument(
        "--flakes",
        nargs="?",
        const=True,
        type=partial(parse_value, INTENSITY),
        metavar="INTENSITY",
        help="let flakes fall",
    )
    for addition, settings in _ADDITIONS.items():
        prefixed = (replace(one, name=f"{addition}_{one.name}") for one in settings if one != INTENSITY)
        _add_settings(snowfall, f"With --{addition}", prefixed)


def _add_bake_flags(bake: argparse.ArgumentParser, several: str) -> None:
    written = "the .png or .exr to write; <UDIM> in its name gives a file per tile"
    bake.add_argument("-o", "--output", required=True, metavar="OUT.ext", help=written + several)
    bake.add_argument("--high", metavar="FILE", help="bake this high-poly file's meshes onto the input's one mesh")
    paired = "the upward axis of an OBJ that --high pairs with another format (default: the one that fits)"
    bake.add_argument("--up", choices=("y", "z"), help=paired)
    _add_settings(bake, "Texture", (*TEXTURE, RAY_DISTANCE, CREASES))
    _add_settings(bake, "Range", (one for one in COLORS if one.name != "color_map"))
    _add_settings(bake, "Light", SUN + LIGHT + SHADOWS)


def _add_batch_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "inputs",
        nargs="+",
        metavar="IN",
        help="files, patterns such as *.ply, or folders: " + " ".join(READERS),
    )
    command.add_argument(
        "--jobs", type=partial(parse_whole, 1, 256), default=1, metavar="N", help="files to do at once"
    )
    command.add_argument("--summary", metavar="FILE.json", help="write what became of each file")
    command.add_argument("--progress", action=argparse.BooleanOptionalAction, help="default: on in a terminal")


def _add_picture_flags(command: argparse.ArgumentParser) -> None:
    usual = "default: {}x{}, or a .blend's resolution".format(*DEFAULT_SIZE)
    command.add_argument("--size", type=parse_size, metavar="WxH", help=usual)
    command.add_argument(
        "--samples", type=partial(parse_whole, 1, 256), default=8, metavar="N", help="for anti-aliasing"
    )
    command.add_argument("--transparent", action="store_true", help="leave the sky out")
    command.add_argument("--normal-map", metavar="IMAGE", help="in place of the grain and ripples")
    for setting in SUN:
        flag = setting.flag.replace("sun", "sweep")
        command.add_argument(flag, type=partial(parse_sweep, setting), metavar="A:B", help="move the sun, in degrees")
    command.add_argument(
        "--steps", type=partial(parse_whole, 2, 100_000), default=12, metavar="N", help="pictures in a sweep"
    )
    for title, settings in GROUPS.items():
        _add_settings(command, title, settings)


def _add_settings(command: argparse.ArgumentParser, title: str, settings: Iterable[Setting]) -> None:
    group = command.add_argument_group(title)
    for setting in settings:
        details: dict[str, Any] = {"default": argparse.SUPPRESS, "help": setting.tooltip.replace("%", "%%")}
        if setting.kind == "switch":
            details["action"] = argparse.BooleanOptionalAction
        else:
            names = "{" + ",".join(choice.flag for choice in setting.choices) + "}"
            forms = {"angle": "DEG", "color": "R,G,B", "text": "TEXT", "choice": names}
            details.update(type=partial(parse_value, setting), metavar=forms.get(setting.kind, "N"))
        group.add_argument(setting.flag, **details)
