"""Heights in a table that has a row for each line of a grid, perhaps with labels, axes or sums around them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...geometry.arrays import Array
from ..options import TerrainOptions
from ..text.numbers import looks_numeric
from ..text.summaries import ends_in_sums, is_summary_label
from ..text.table import Table
from .land import Grid, MapFrame, matrix_grid

_SAMPLED_ROWS = 50  # by which a column of sums is told


def matrix_land(table: Table, frame: MapFrame, options: TerrainOptions) -> Grid:
    is_labelled = is_summary_label(label := (table.names or table.rows[0])[-1])
    if table.width > 2 and (is_labelled or _has_row_sums(table)):
        grid = matrix_land(
            replace(table, names=table.names[:-1], rows=[row[:-1] for row in table.rows]), frame, options
        )
        unlabelled = "the last column was left out, as it holds the sums of the rows"
        grid.notes.append(f"the column {label[:30]!r} was left out" if is_labelled else unlabelled)
        return grid
    if pivot := _matrix_with_axes(table, frame):
        return pivot
    has_labels = (
        not table.is_numeric(0) and any(row[0] for row in table.rows) and table.rows[0][0].lower() not in ("na", "nan")
    )
    has_labels |= bool(table.names) and table.names[0].lower() in ("", "index", "row")
    heights = table.numbers(list(range(has_labels, table.width)))
    # Column and row numbers, as data frames write them.
    if not table.names and len(heights) > 2 and np.isnan(heights[0, 0]) and _counts_up(heights[0, 1:]):
        heights = heights[1:, 1:]
    elif not table.names and len(heights) > 2 and _counts_up(heights[0]) and options.table_layout == "AUTO":
        raise ValueError(
            f"line {table.lines[0]}: these could be heights or column numbers; "
            "remove the line, or choose the layout Matrix (--table-layout) to keep it"
        )
    if min(heights.shape) < 2:
        raise ValueError("a height matrix needs at least two rows and two columns")
    return matrix_grid(heights, options)


def _has_row_sums(table: Table) -> bool:
    """Return whether a matrix's last column sums up the others. Its first row and column may be labels or axes."""
    sample = slice(1, None, len(table.rows) // _SAMPLED_ROWS + 1)
    body = replace(table, rows=table.rows[sample], lines=table.lines[sample])
    for first in (0, 1) if len(body.rows) > 1 else ():
        with suppress(ValueError):  # the reader reports that, if it needs the cell
            if ends_in_sums(body.numbers(list(range(first, table.width))).T):
                return True
    return False


def _counts_up(row: Array) -> bool:
    return len(row) > 1 and row[0] in (0, 1) and bool((np.diff(row) == 1).all())


def _matrix_with_axes(table: Table, frame: MapFrame) -> Grid | None:
    """Return the grid of a pivot table, with x along its top and y down its side, or None for any other table."""
    if table.names or min(table.width, len(table.rows)) < 4 or looks_numeric(table.rows[0][0]):
        return None
    if not table.is_numeric(0):
        return None
    numbers = replace(table, rows=[["", *table.rows[0][1:]], *table.rows[1:]]).numbers(list(range(table.width)))
    x, y = numbers[0, 1:], numbers[1:, 0]
    if _counts_up(x) or not all(_is_evenly_spaced(axis) for axis in (x, y)):
        return None
    rows, columns = np.argsort(y), np.argsort(x)
    note = "x is the first row, and y the first column"
    x, y = (np.linspace(axis.min(), axis.max(), len(axis)) for axis in (x, y))
    return Grid(x=x, y=y, heights=numbers[1:, 1:][rows][:, columns], frame=frame, notes=[note])


def _is_evenly_spaced(values: Array) -> bool:
    steps = np.diff(values) if (np.abs(values) < 1e30).all() else np.zeros(1)
    return bool(np.ptp(steps) < 0.05 * abs(steps.mean()))
