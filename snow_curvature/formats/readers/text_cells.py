"""The values of a text grid whose header has given their number."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

import numpy as np

from ...geometry.arrays import Array
from ..limits import check_count
from ..options import TerrainOptions
from ..scratch import Piece, gathered
from ..text.numbers import SPREADSHEET_ERROR, parse_numbers, without_comment

HEADER_LINES = 30  # at the start of a file, among which its header is looked for
_BATCH_CHARACTERS = 1 << 20  # parsed at once
Batches = Iterator[tuple[int, list[str]]]  # lines, and the number of the first


def read_cells(
    lines: Iterable[str],
    start: int,
    columns: int,
    rows: int,
    options: TerrainOptions,
    respell: Callable[[str], str] = str,
) -> Array:
    """Return the values from line `start` on, as [row, column]. These formats have no thousands separators."""

    def batches() -> Batches:
        return _batches(map(respell, islice(lines, start, None)), start + 1)

    if not options.scratch_folder:
        check_count(columns * rows, "cells")
    with suppress(ValueError):  # plain numbers are several times faster
        if options.decimal != "COMMA":
            plain = ((np.array(" ".join(batch).split(), float), None) for _, batch in batches())
            return gathered((rows, columns), _whole_rows(plain, columns, rows), options)
    has_commas = _has_separating_commas(batches(), columns * rows)
    spelled = (_numbers(batch, first, has_commas, options) for first, batch in batches())
    return gathered((rows, columns), _whole_rows(spelled, columns, rows), options)


def _batches(lines: Iterator[str], first: int) -> Batches:
    batch: list[str] = []
    size = 0
    for line in lines:
        batch.append(line)
        if (size := size + len(line) + 1) > _BATCH_CHARACTERS:
            yield first, batch
            first, batch, size = first + len(batch), [], 0
    yield first, batch


def _whole_rows(runs: Iterator[tuple[Array, Array | None]], columns: int, rows: int) -> Iterator[Piece]:
    """Yield the runs of values, which may come with each value's line, as rows. Raise ValueError for a wrong count."""
    top, rest = 0, np.empty(0)
    for values, line_numbers in runs:
        if len(values) > (room := (rows - top) * columns - len(rest)):
            place = "" if line_numbers is None else f"line {line_numbers[room]}: "
            raise ValueError(f"{place}more values than the header's {columns} × {rows}")
        rest = np.concatenate([rest, values])
        if count := len(rest) // columns:
            yield top, 0, rest[: count * columns].reshape(count, columns)
            top, rest = top + count, rest[count * columns :]
    if top < rows:
        found = top * columns + len(rest)
        raise ValueError(f"the file is cut off: it has {found:,} of the header's {columns} × {rows} values")


def _numbers(lines: list[str], first: int, has_commas: bool, options: TerrainOptions) -> tuple[Array, Array]:
    words = [_words(line, has_commas) for line in lines]
    line_numbers = np.repeat(np.arange(first, first + len(lines)), np.array(list(map(len, words)), np.intp))
    return parse_numbers(list(chain.from_iterable(words)), line_numbers, options.decimal, likely_mark=","), line_numbers


def _words(line: str, has_commas: bool) -> list[str]:
    line = _without_remark(line).replace(";", " ").replace('"', " ")
    return (line.replace(",", " ") if has_commas else line).split()


def _has_separating_commas(batches: Batches, expected: int) -> bool:
    """Tell whether commas separate the words, as they do if that gives the `expected` count, or else are decimal."""
    by_blanks, by_commas, ends_a_word = 0, 0, False
    for line in chain.from_iterable(batch for _, batch in batches):
        words = _words(line, False)
        by_blanks, by_commas = by_blanks + len(words), by_commas + len(_words(line, True))
        ends_a_word |= any(word.endswith(",") for word in words[:1])
    return (by_blanks != expected or ends_a_word) and abs(by_commas - expected) <= abs(by_blanks - expected)


def _without_remark(line: str) -> str:
    """Return the line without its comment. A spreadsheet's error begins with # too, but stands for a value."""
    is_error = "#" in line and line.strip("# ") and SPREADSHEET_ERROR.match(line, line.index("#"))
    return line if is_error else without_comment(line)
