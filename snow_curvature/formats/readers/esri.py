"""ESRI ASCII grids."""

import re
from collections.abc import Iterable

import numpy as np

from ..options import TerrainOptions
from ..scratch import blank
from ..text.numbers import looks_numeric, parse_numbers, without_comment
from .land import Grid, MapFrame
from .text_cells import read_cells

_KEYS = "ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|dx|dy|nodata(?:_value)?"
_HEADER_LINE = re.compile(rf'[\s"]*({_KEYS})[\s"=:;,]+(.*?)[\s";,]*', re.IGNORECASE)


def is_esri(head: list[str]) -> bool:
    return any((match := _HEADER_LINE.fullmatch(line)) and match[1].lower() == "ncols" for line in head)


def read_esri(lines: Iterable[str], frame: MapFrame, options: TerrainOptions) -> Grid:
    header, start = _header(lines)
    for key in ("ncols", "nrows"):
        if not (header.get(key, 0) >= 1 and header[key].is_integer()):
            raise ValueError(f"the header needs {key}, a whole number above 0")
    columns, rows = int(header["ncols"]), int(header["nrows"])
    heights = read_cells(lines, start, columns, rows, options)
    no_data = header.get("nodata_value", header.get("nodata", -9999.0))
    blank(heights, lambda part: np.isclose(part, no_data, rtol=1e-7, atol=0))
    x, y = (_axis(header, name, count, options) for name, count in (("x", columns), ("y", rows)))
    return Grid(x=x, y=y, heights=heights[::-1], frame=frame.resized() if options.cell_size else frame)


def _header(lines: Iterable[str]) -> tuple[dict[str, float], int]:
    """Return the header's values by key, and the index of the first line after it.

    Titles and remarks are passed over.
    """
    header: dict[str, float] = {}
    for index, line in enumerate(lines):
        if match := _HEADER_LINE.fullmatch(without_comment(line)):
            value = parse_numbers([match[2].replace(",", ".")], np.array([index + 1]), "POINT")[0]
            header[match[1].lower().replace("centre", "center")] = float(value)
        elif header and (looks_numeric(first := re.split(r"[\s;,]", line.strip(' \t"'))[0].strip('"')) or first == "*"):
            return header, index
    return header, index + 1


def _axis(header: dict[str, float], name: str, count: int, options: TerrainOptions) -> np.ndarray:
    step = options.cell_size * options.meters_per_unit or header.get("cellsize", header.get(f"d{name}", np.nan))
    if not 1e-30 < step < 1e30:
        raise ValueError("the header needs cellsize, a number above 0")
    first = header.get(f"{name}llcenter", header.get(f"{name}llcorner", 0.0) + step / 2)
    if not abs(first) < 1e12 * step:
        raise ValueError(f"the header's {name} origin is not a usable number")
    return first + step * np.arange(count)
