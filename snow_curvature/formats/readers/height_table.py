"""Heights in a table: a row for each point (XYZ), or a matrix."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ...geometry.arrays import Array
from ...geometry.repair.strays import far_minority
from ..limits import check_count
from ..options import TerrainOptions
from ..text.numbers import looks_numeric
from ..text.summaries import ends_in_sums, sums_up
from ..text.table import Table
from .columns import (
    choose_columns,
    column_title,
    column_unit,
    mentions_depth,
    named_axes,
    names_a_depth,
    names_a_height,
    names_degrees,
    number_columns,
)
from .height_matrix import matrix_land
from .land import Grid, Land, MapFrame
from .lattice import find_lattice

_RESERVED_NAMES = ("position", "material_index", "sharp_face", "sharp_edge", "uv_seam", "custom_normal")
_LONGEST_NAME = 56  # bytes; Blender's limit, less room for a number
_NARROW, _FEWEST_POINTS = 8, 10  # columns and rows, for telling a list of points without a header from a matrix
_FARTHEST = 1000  # times the other points' extent; beyond it, 32-bit coordinates begin to lose their detail


def table_land(table: Table, frame: MapFrame, options: TerrainOptions, is_xyz_file: bool) -> Land:
    if _ends_in_sums(table):
        table = table.without_last_row(f"line {table.lines[-1]} was left out, as it holds the sums of the columns")
    land = _land(table, frame, options, is_xyz_file)
    land.notes += table.notes
    return land


def _ends_in_sums(table: Table) -> bool:
    """Return whether the last row is a total without a label. A first column that counts or labels may be anything."""
    columns = [i for i, cell in enumerate(table.rows[-1]) if looks_numeric(cell) and table.is_numeric(i)]
    columns = columns[len(columns) > 3 :]
    try:
        # One column settles it for nearly every table, and so spares parsing the others twice.
        return len(columns) > 1 and sums_up(table.numbers(columns[-1:])) and ends_in_sums(table.numbers(columns))
    except ValueError:
        return False  # the reader reports that, if it needs the column


def _land(table: Table, frame: MapFrame, options: TerrainOptions, is_xyz_file: bool) -> Land:
    is_named = None not in named_axes(table, options) or options.height_column or names_a_height(table)
    is_sure = bool(options.table_layout == "XYZ" or is_xyz_file or is_named)
    if options.table_layout == "MATRIX" or not (is_sure or table.width == 3 or _lists_points(table)):
        return matrix_land(table, frame, options)
    if _starts_with_column_numbers(table):
        table = replace(table, rows=table.rows[1:], lines=table.lines[1:])
    try:
        points = _points(table, frame, options, is_xyz_file)
    except ValueError as error:
        hint = "; if it is a matrix of heights, choose that (--table-layout)" * (not is_sure)
        raise ValueError(f"{error}{hint}") from None
    if grid := _on_grid(points, table):
        return grid
    if not is_sure and len(table.rows) < _FEWEST_POINTS:
        raise ValueError("its points do not lie on a grid; if it is a matrix of heights, choose that (--table-layout)")
    return points


def _starts_with_column_numbers(table: Table) -> bool:
    """Return whether the first row is 0,1,2…, as pandas writes a header, and is not one point of a grid."""
    start = int(table.rows[0][0] == "")
    first = table.rows[0][start:]
    if table.names or min(len(first), len(table.rows)) < 3 or first != [str(number) for number in range(len(first))]:
        return False
    shared = {(row[start] == "0", row[start + 1] == "1") for row in table.rows[1:]}
    return (True, True) in shared or not {(True, False), (False, True)} <= shared


def _lists_points(table: Table) -> bool:
    """Return whether the rows are points: two columns list each point of a grid once, or the columns are unalike."""
    is_long = table.width <= _NARROW and len(table.rows) >= _FEWEST_POINTS
    for columns in combinations(range(min(table.width, 4 if is_long else 2)), 2):
        pairs = {(row[columns[0]], row[columns[1]]) for row in table.rows}
        x, y = ({pair[axis] for pair in pairs} for axis in (0, 1))
        if len(pairs) == len(table.rows) > 3 and min(len(x), len(y)) > 1 and len(x) * len(y) <= 1.25 * len(pairs):
            return True
    numeric = [column for column in range(table.width) if table.is_numeric(column)] if is_long else []
    if len(numeric) < 3 or len(table.rows) < 4 * table.width:
        return False
    values = replace(table, rows=table.rows[:5000], lines=table.lines[:5000]).numbers(numeric).T
    with np.errstate(all="ignore"):
        values = np.nan_to_num(values)
        spreads = values.std(axis=1)
        are_alike = spreads.max() < 2 * spreads.min() and np.ptp(values.mean(axis=1)) < spreads.max()
        return not are_alike and bool((np.diag(np.corrcoef(values), 1) < 0.5).any())


def _points(table: Table, frame: MapFrame, options: TerrainOptions, is_xyz_file: bool) -> Land:
    columns = number_columns(table, options)
    if len(columns) < 3:
        raise ValueError("XYZ rows need three columns of numbers")
    values = dict(zip(columns, table.numbers(columns).T, strict=True))
    axes = choose_columns(table, values, options, is_xyz_file)
    x, y, heights = map(values.pop, axes)
    if (bad := ~(np.abs([x, y]) < 1e30).all(axis=0)).any():
        raise ValueError(f"line {table.lines[bad.argmax()]}: a coordinate is missing or too large")
    if names_degrees(table, *axes[:2]) and np.abs(y).max() <= 90 and np.abs(x).max() <= 360:
        frame.is_degrees = True
    if unit := column_unit(table, axes[0]):
        frame.is_degrees, frame.unit = False, unit
    frame.height_unit = column_unit(table, axes[2]) or frame.height_unit
    frame.depth_column = column_title(table, axes[2]) * names_a_depth(table, axes[2])
    note = "x is {}, y is {} and the height is {}".format(*(column_title(table, column) for column in axes))
    attributes = dict(zip(_attribute_names(table, list(values)), values.values(), strict=True))
    is_known = ~np.isnan(heights)
    notes = [note, *_stray_notes(np.array([x, y])[:, is_known], table.lines[is_known])]
    is_open = options.height_direction == "AUTO" and not (frame.depth_column or frame.is_depth)
    if is_open and mentions_depth(table, axes[2]):
        notes.append(f"{column_title(table, axes[2])} was taken to count upwards; --height-direction down changes that")
    return Land(x=x, y=y, heights=heights, frame=frame, attributes=attributes, notes=notes)


def _stray_notes(plan: Array, lines: Array) -> list[str]:
    """Return a note if a point lies far from the others. Raises ValueError if it is too far to share their mesh."""
    if not (is_stray := far_minority(plan)).any():
        return []
    others = plan[:, ~is_stray]
    distances = np.abs(plan[:, is_stray] - others.mean(axis=1, keepdims=True)).max(axis=0)
    line, ratio = lines[is_stray][distances.argmax()], distances.max() / np.ptp(others, axis=1).max()
    more = f", with {len(distances) - 1:,} more" * (len(distances) > 1)
    if ratio > _FARTHEST:
        remedy = f"remove it and the {len(distances) - 1:,} more out there" if more else "remove it"
        raise ValueError(f"line {line}: this point is {ratio:,.0f} times as far away as the others are wide; {remedy}")
    return [f"the point on line {line} lies far from the others{more}"]


def _on_grid(points: Land, table: Table) -> Grid | None:
    if (lattice := find_lattice(points.x, points.y)) is None:
        return None
    x, y, cells = lattice
    check_count(len(x.places) * len(y.places), "cells")
    order = np.argsort(cells, kind="stable")
    if (repeated := np.diff(cells[order]) == 0).any():
        first, second = table.lines[order[repeated.argmax() :][:2]]
        cause = "; if it is a 3D point cloud, mesh it first" * bool(repeated.mean() > 0.2)
        raise ValueError(f"line {second}: the same x and y as on line {first}{cause}")
    layers = np.full((1 + len(points.attributes), len(y.places) * len(x.places)), np.nan)
    layers[:, cells] = [points.heights, *points.attributes.values()]
    heights, *others = layers.reshape(len(layers), len(y.places), -1)
    notes = points.notes + ["rounded coordinates were moved back onto their grid"] * (x.is_snapped or y.is_snapped)
    attributes = dict(zip(points.attributes, others, strict=True))
    return Grid(
        x=x.places, y=y.places, heights=heights, frame=points.frame, attributes=attributes, notes=notes, order=cells
    )


def _attribute_names(table: Table, columns: list[int]) -> list[str]:
    """Return an attribute name for each column: distinct, short enough for Blender, and none that it reserves."""
    names: list[str] = []
    for column in columns:
        name = table.names[column].lstrip(".") if table.names else ""
        name = name.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore") or f"column_{column + 1}"
        names.append(f"{name}_{column + 1}" if name in (*names, *_RESERVED_NAMES) else name)
    return names
