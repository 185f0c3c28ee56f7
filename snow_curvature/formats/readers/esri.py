"""ESRI ASCII grids."""

import re
from itertools import chain

import numpy as np

from ..limits import check_count
from ..options import TerrainOptions
from ..text.numbers import looks_numeric, parse_numbers
from .grid import Grid

_KEYS = "ncols|nrows|[xy]llcorner|[xy]llcent(?:er|re)|cellsize|dx|dy|nodata(?:_value)?"
_HEADER_LINE = re.compile(rf'[\s"]*({_KEYS})[\s"=:;,]+(.*?)[\s";,]*', re.IGNORECASE)


def is_esri(lines: list[str]) -> bool:
    return any((match := _HEADER_LINE.fullmatch(line)) and match[1].lower() == "ncols" for line in lines[:30])


def read_esri(lines: list[str], options: TerrainOptions) -> Grid:
    header, start = _header(lines)
    for key in ("ncols", "nrows"):
        if not (header.get(key, 0) >= 1 and header[key].is_integer()):
            raise ValueError(f"the header needs {key}, a whole number above 0")
    columns, rows = int(header["ncols"]), int(header["nrows"])
    check_count(columns * rows, "cells")
    words = _words(lines[start:], columns * rows)
    line_numbers = np.repeat(np.arange(start + 1, len(lines) + 1), list(map(len, words)))
    flat = list(chain.from_iterable(words))
    heights = parse_numbers(
        flat, line_numbers, options.decimal, "," if ";" in "".join(lines[start : start + 3]) else ""
    )
    if len(flat) < columns * rows:
        raise ValueError(f"the file is cut off: it has {len(flat):,} of the header's {columns} × {rows} values")
    if len(flat) > columns * rows:
        raise ValueError(f"line {line_numbers[columns * rows]}: more values than the header's {columns} × {rows}")
    no_data = header.get("nodata_value", header.get("nodata", -9999.0))
    heights[np.isclose(heights, no_data, rtol=1e-7, atol=0)] = np.nan
    x, y = (_axis(header, name, count, options) for name, count in (("x", columns), ("y", rows)))
    return Grid(x, y, heights.reshape(rows, columns)[::-1], may_be_degrees=not options.cell_size)


def _header(lines: list[str]) -> tuple[dict[str, float], int]:
    """Its values, and the index of the first line after it. Titles and remarks are passed over."""
    header: dict[str, float] = {}
    for index, line in enumerate(lines):
        if match := _HEADER_LINE.fullmatch(line.partition("#")[0]):
            value = parse_numbers([match[2].replace(",", ".")], np.array([index + 1]), "POINT")[0]
            header[match[1].lower().replace("centre", "center")] = float(value)
        elif header and (looks_numeric(first := re.split(r"[\s;,]", line.strip(' \t"'))[0].strip('"')) or first == "*"):
            return header, index
    return header, len(lines)


def _words(lines: list[str], expected: int) -> list[list[str]]:
    """Commas separate the values if that gives the header's count; otherwise they are decimal."""
    lines = [line.partition("#")[0].replace(";", " ").replace('"', " ") for line in lines]
    words = [line.split() for line in lines]
    if sum(map(len, words)) != expected or any(row[0].endswith(",") for row in words if row):
        by_commas = [line.replace(",", " ").split() for line in lines]
        if abs(sum(map(len, by_commas)) - expected) <= abs(sum(map(len, words)) - expected):
            return by_commas
    return words


def _axis(header: dict[str, float], name: str, count: int, options: TerrainOptions) -> np.ndarray:
    step = options.cell_size or header.get("cellsize", header.get(f"d{name}", np.nan))
    if not 1e-30 < step < 1e30:
        raise ValueError("the header needs cellsize, a number above 0")
    first = header.get(f"{name}llcenter", header.get(f"{name}llcorner", 0.0) + step / 2)
    if not abs(first) < 1e12 * step:
        raise ValueError(f"the header's {name} origin is not a usable number")
    return first + step * np.arange(count)
