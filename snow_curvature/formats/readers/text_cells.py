"""The values of a text grid whose header has given their number."""

from contextlib import suppress
from itertools import chain

import numpy as np

from ...geometry.arrays import Array
from ..limits import check_count
from ..options import TerrainOptions
from ..text.numbers import parse_numbers, without_comment


def read_cells(lines: list[str], start: int, columns: int, rows: int, options: TerrainOptions) -> Array:
    """Return the values from line `start` on, as [row, column]. These formats have no thousands separators."""
    check_count(columns * rows, "cells")
    with suppress(ValueError):  # plain numbers, a few lines at a time, take a tenth of the memory
        if options.decimal != "COMMA":
            parts = [np.array(" ".join(lines[at : at + 64]).split(), float) for at in range(start, len(lines), 64)]
            return np.concatenate(parts).reshape(rows, columns)
    words = _words(lines[start:], columns * rows)
    line_numbers = np.repeat(np.arange(start + 1, len(lines) + 1), list(map(len, words)))
    flat = list(chain.from_iterable(words))
    heights = parse_numbers(flat, line_numbers, options.decimal, likely_mark=",")
    if len(flat) < columns * rows:
        raise ValueError(f"the file is cut off: it has {len(flat):,} of the header's {columns} × {rows} values")
    if len(flat) > columns * rows:
        raise ValueError(f"line {line_numbers[columns * rows]}: more values than the header's {columns} × {rows}")
    return heights.reshape(rows, columns)


def _words(lines: list[str], expected: int) -> list[list[str]]:
    """Return each line's words. Commas separate them if that gives the `expected` count; otherwise they are decimal."""
    lines = [without_comment(line).replace(";", " ").replace('"', " ") for line in lines]
    words = [line.split() for line in lines]
    if sum(map(len, words)) != expected or any(row[0].endswith(",") for row in words if row):
        by_commas = [line.replace(",", " ").split() for line in lines]
        if abs(sum(map(len, by_commas)) - expected) <= abs(sum(map(len, words)) - expected):
            return by_commas
    return words
