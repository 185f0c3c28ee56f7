"""Heights in a table: a row for each point (XYZ), or a matrix."""

import numpy as np

from ...geometry.arrays import Array
from ..limits import check_count
from ..options import TerrainOptions
from ..text.table import Table
from .grid import Grid, matrix_grid

_LONGITUDE, _LATITUDE = ("lon", "long", "longitude"), ("lat", "latitude")
_AXIS_NAMES = (
    ("x", "easting", "east", *_LONGITUDE),
    ("y", "northing", "north", *_LATITUDE),
    ("z", "height", "elevation", "elev", "altitude", "alt"),
)
_RESERVED_NAMES = ("position", "material_index", "sharp_face", "sharp_edge", "uv_seam", "custom_normal")
_LONGEST_NAME = 56  # bytes; Blender's limit, less room for a number


def table_grid(table: Table, options: TerrainOptions, is_xyz_file: bool) -> Grid:
    named = [table.find(*names) for names in _AXIS_NAMES]
    layout = options.table_layout
    if layout == "AUTO" and (is_xyz_file or None not in named[:2] or table.width == 3 or _starts_with_a_lattice(table)):
        layout = "XYZ"
    return _xyz_grid(table, named) if layout == "XYZ" else _matrix(table, options)


def _starts_with_a_lattice(table: Table) -> bool:
    """Whether the first two columns list each point of a full grid once."""
    pairs = {tuple(row[:2]) for row in table.rows}
    x, y = ({pair[axis] for pair in pairs} for axis in (0, -1))
    return len(pairs) == len(table.rows) > 3 and min(len(x), len(y)) > 1 and len(x) * len(y) <= 1.25 * len(pairs)


def _matrix(table: Table, options: TerrainOptions) -> Grid:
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


def _counts_up(row: Array) -> bool:
    return len(row) > 1 and row[0] in (0, 1) and bool((np.diff(row) == 1).all())


def _xyz_grid(table: Table, named: list[int | None]) -> Grid:
    numeric = [column for column in range(table.width) if table.is_numeric(column)]
    is_label = [name.lower() in ("", "index", "id") for name in table.names] or [False] * table.width
    spare = [column for column in numeric if column not in named and not is_label[column]]
    if len(spare) < named.count(None):
        raise ValueError("XYZ rows need three columns of numbers")
    axes = [spare.pop(0) if column is None else column for column in named]
    numbers = table.numbers(axes + spare)
    if (bad := ~(np.abs(numbers[:, :2]) < 1e30).all(axis=1)).any():
        raise ValueError(f"line {table.lines[bad.argmax()]}: a coordinate is missing or too large")
    (x, column), (y, row) = _lattice(numbers[:, 0]), _lattice(numbers[:, 1])
    if len(x) * len(y) > 20 * len(numbers) or len(x) + len(y) > 1.5 * len(numbers):
        raise ValueError("its points do not lie on a grid; if it is a matrix of heights, choose that (--table-layout)")
    check_count(len(x) * len(y), "cells")
    cell = row * len(x) + column
    order = np.argsort(cell, kind="stable")
    if (repeated := np.diff(cell[order]) == 0).any():
        first, second = table.lines[order[repeated.argmax() :][:2]]
        raise ValueError(f"line {second}: the same x and y as on line {first}")
    layers = np.full((numbers.shape[1] - 2, len(y) * len(x)), np.nan)
    layers[:, cell] = numbers[:, 2:].T
    layers = layers.reshape(-1, len(y), len(x))
    attributes = dict(zip(_attribute_names(table, spare), layers[1:], strict=True))
    is_degrees = table.find(*_LONGITUDE) == axes[0] and table.find(*_LATITUDE) == axes[1]
    return Grid(x, y, layers[0], attributes, order=cell, may_be_degrees=True, is_degrees=is_degrees)


def _lattice(values: Array) -> tuple[Array, Array]:
    """The grid lines along an axis, and each value's line. A line without any point becomes a gap."""
    distinct, line = np.unique(values, return_inverse=True)
    if len(distinct) > 1:
        starts_line = np.append(True, np.diff(distinct) > 1e-4 * np.diff(distinct).max())
        distinct, line = distinct[starts_line], (np.cumsum(starts_line) - 1)[line]
        steps = np.diff(distinct) / np.quantile(np.diff(distinct), 0.5, method="lower")
        whole = np.rint(steps)
        if np.abs(steps - whole).max() < 0.02 and whole.min() >= 1:
            place = np.append(0, np.cumsum(whole)).astype(np.intp)
            return np.interp(np.arange(place[-1] + 1), place, distinct), place[line]
    return distinct, line


def _attribute_names(table: Table, columns: list[int]) -> list[str]:
    """Distinct, short enough for Blender, and not of the kind that it keeps for itself."""
    names: list[str] = []
    for column in columns:
        name = table.names[column].lstrip(".") if table.names else ""
        name = name.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore") or f"column_{column + 1}"
        names.append(f"{name}_{column + 1}" if name in (*names, *_RESERVED_NAMES) else name)
    return names
