"""The values of flags, from their text. Each function raises ArgumentTypeError with what it expected."""

import argparse
import math
import re
from typing import Any

from ..formats.limits import check_image_size
from ..setting import Setting


def parse_value(setting: Setting, text: str) -> Any:
    try:
        if setting.kind == "angle":
            return setting.checked(math.radians(float(text)))
        return setting.checked(text.split(",") if setting.kind == "color" else text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(error) from None


def parse_whole(low: int, high: int, text: str) -> int:
    if not (text.isdecimal() and low <= int(text) <= high):
        raise argparse.ArgumentTypeError(f"expected a whole number from {low} to {high}, not {text!r}")
    return int(text)


def parse_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)[xX×](\d+)", text)
    if not match:
        raise argparse.ArgumentTypeError(f"expected a size such as 1280x720, not {text!r}")
    try:
        check_image_size(int(match[1]), int(match[2]))
    except ValueError as error:
        raise argparse.ArgumentTypeError(error) from None
    return int(match[1]), int(match[2])


def parse_frames(text: str) -> range:
    match = re.fullmatch(r"(-?\d{1,6})(?:[:-](-?\d{1,6})(?::([1-9]\d*))?)?", text)
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise argparse.ArgumentTypeError(f"expected frames such as 7, 1:48 or 1:48:2, not {text!r}")
    return range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))


def parse_sweep(setting: Setting, text: str) -> list[float]:
    if text.count(":") != 1:
        raise argparse.ArgumentTypeError(f"expected two angles such as 5:40, not {text!r}")
    return [parse_value(setting, angle) for angle in text.split(":")]
