"""GRASS ASCII grids."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice

import numpy as np

from ..options import TerrainOptions
from ..scratch import blank, mapped
from ..text.numbers import looks_numeric, parse_numbers, without_comment
from .land import Grid, MapFrame, resized_grid
from .text_cells import HEADER_LINES, read_cells

_KEYS = "north|south|east|west|rows|cols|null|type|multiplier|proj|zone"
_HEADER_LINE = re.compile(rf'[\s"]*({_KEYS})[\s"]*:[\s";,]*(.*?)[\s";,]*', re.IGNORECASE)
_ANGLE = re.compile(r"([\d.]+)(?::([\d.]+))?(?::([\d.]+))?([NSEW])", re.IGNORECASE)


def is_grass(head: list[str]) -> bool:
    return sum(bool(_HEADER_LINE.fullmatch(line)) for line in head) >= 3


def read_grass(lines: Iterable[str], frame: MapFrame, options: TerrainOptions) -> Grid:
    head = islice(lines, HEADER_LINES)
    found = [(index, _HEADER_LINE.fullmatch(without_comment(line))) for index, line in enumerate(head)]
    header = {match[1].lower(): (match[2], index + 1) for index, match in found if match}
    north, south, east, west, rows, columns = (_value(header, key) for key in _KEYS.split("|")[:6])
    if not (min(rows, columns) >= 1 and rows.is_integer() and columns.is_integer()):
        raise ValueError("the header needs rows and cols, whole numbers above 0")
    if _ANGLE.fullmatch(header["east"][0]):
        frame.is_degrees, east = True, east + 360 * (east <= west)
    if not all(1e-9 * max(abs(high), 1e-20) < high - low < 1e30 for high, low in ((north, south), (east, west))):
        raise ValueError("the header's north must exceed its south, and its east its west")
    start, marker = max(line for _, line in header.values()), header.get("null", ("*", 0))[0]
    respell: Callable[[str], str] = str
    if marker and not looks_numeric(marker):
        # As a whole word only. A pattern that starts with plain text is searched for far faster.
        word = re.compile(rf'{re.escape(marker)}(?<![^\s,;"]{re.escape(marker)})(?![^\s,;"#])')
        respell = partial(word.sub, "nan")
    heights = read_cells(lines, start, int(columns), int(rows), options, respell)
    if looks_numeric(marker):
        blank(heights, lambda part: part == _value(header, "null"))
    if "multiplier" in header:
        with np.errstate(over="ignore", invalid="ignore"):
            heights = mapped(heights, lambda part: part * _value(header, "multiplier"))
    if options.cell_size:
        return resized_grid(heights, frame, options)
    x, y = np.linspace(west, east, 2 * int(columns) + 1)[1::2], np.linspace(south, north, 2 * int(rows) + 1)[1::2]
    return Grid(x=x, y=y, heights=heights[::-1], frame=frame)


def _value(header: dict[str, tuple[str, int]], key: str) -> float:
    if key not in header:
        raise ValueError(f"the header needs {key}")
    text, line = header[key][0].replace(",", "."), np.array([header[key][1]] * 3)
    if angle := _ANGLE.fullmatch(text):
        parts = parse_numbers([part or "0" for part in angle.groups()[:3]], line, "POINT")
        return float(parts @ (1, 1 / 60, 1 / 3600)) * (1 if angle[4] in "NnEe" else -1)
    return float(parse_numbers([text], line, "POINT")[0])
