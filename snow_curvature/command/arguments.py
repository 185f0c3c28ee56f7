"""The command's flags, most of which follow from the declared constants."""

import argparse
import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NoReturn

from ..constant import Constant
from ..formats.limits import check_image_size
from ..geometry.options import OPTIONS
from ..lighting.constants import GROUPS

PROGRAM = "snow-curvature"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    return build_parser().parse_args(arguments)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=PROGRAM, description="Mesh curvature, and snow lit from it.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser("demo", help="draw generated terrain", allow_abbrev=False)
    compute = commands.add_parser("compute", help="write a mesh's curvature to a file", allow_abbrev=False)
    render = commands.add_parser("render", help="draw a mesh as snow", allow_abbrev=False)

    demo.add_argument("-o", "--output", required=True, metavar="OUT.png", help="the picture to write")
    demo.add_argument("--seed", type=partial(_whole, 0, 2**31 - 1), default=0, help="picks the terrain")
    compute.add_argument("-o", "--output", required=True, metavar="OUT.ext", help="the file to write")
    render.add_argument("-o", "--output", required=True, metavar="OUT.png", help="the picture to write")
    render.add_argument("--up", choices=("y", "z"), help="the file's upward axis (default: y for OBJ, else z)")
    for command in (compute, render):
        command.add_argument("inputs", nargs=1, metavar="IN", help="a mesh or a .blend file")
        _add_constants(command, "Curvature", OPTIONS.values())
    for command in (demo, render):
        command.add_argument("--size", type=_size, metavar="WxH", help="default: 1280x720, or a .blend's resolution")
        command.add_argument("--samples", type=partial(_whole, 1, 256), default=8, help="for anti-aliasing")
        command.add_argument("--transparent", action="store_true", help="leave the sky out")
        command.add_argument("--preset", metavar="NAME", help="a built-in look")
        for title, constants in GROUPS.items():
            _add_constants(command, title, constants)
    return parser


def _add_constants(command: argparse.ArgumentParser, title: str, constants: Iterable[Constant]) -> None:
    group = command.add_argument_group(title)
    for constant in constants:
        details: dict[str, Any] = {"default": argparse.SUPPRESS, "help": constant.tooltip.replace("%", "%%")}
        if constant.kind == "switch":
            details["action"] = argparse.BooleanOptionalAction
        else:
            names = "{" + ",".join(choice.flag for choice in constant.choices) + "}"
            forms = {"angle": "DEG", "color": "R,G,B", "text": "TEXT", "choice": names}
            details.update(type=partial(_value, constant), metavar=forms.get(constant.kind, "N"))
        group.add_argument(constant.flag, **details)


def _value(constant: Constant, text: str) -> Any:
    try:
        if constant.kind == "angle":
            return constant.checked(math.radians(float(text)))
        return constant.checked(text.split(",") if constant.kind == "color" else text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(error) from None


def _whole(low: int, high: int, text: str) -> int:
    if not (text.isdecimal() and low <= int(text) <= high):
        raise argparse.ArgumentTypeError(f"expected a whole number from {low} to {high}, not {text!r}")
    return int(text)


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)[xX×](\d+)", text)
    if not match:
        raise argparse.ArgumentTypeError(f"expected a size such as 1280x720, not {text!r}")
    try:
        check_image_size(int(match[1]), int(match[2]))
    except ValueError as error:
        raise argparse.ArgumentTypeError(error) from None
    return int(match[1]), int(match[2])
