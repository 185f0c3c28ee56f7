"""The Object File Format: OFF with comments, polygons, and colors, normals or texture coordinates per vertex."""

import re
from itertools import chain

import numpy as np

from ...geometry.arrays import Array, expand_runs
from ...geometry.validation import LARGEST_COORDINATE
from ..files import FilePath, naming
from ..limits import MOST_VERTICES, check_count
from ..parts import Polygons
from ..text.decoding import read_lines
from ..text.numbers import looks_numeric, parse_numbers, without_comment

_KEYWORD = re.compile(r"(?P<st>ST)?(?P<color>C)?(?P<normal>N)?(?P<dimension>4?n?)OFF", re.IGNORECASE)


def read_off(path: FilePath) -> Polygons:
    with naming(path):
        # A comma can only be a decimal one here, since blanks separate the values.
        rows = [without_comment(line).replace(",", ".").split() for line in read_lines(path)]
        line_numbers = np.flatnonzero(np.fromiter(map(bool, rows), bool)) + 1
        rows = list(filter(None, rows))
        start, vertex_count, face_count, color_column = _header(rows, line_numbers)
        middle, end = start + vertex_count, start + vertex_count + face_count
        if len(rows) < end:
            raise ValueError(
                f"the file is cut off: the header promises {vertex_count} vertices and {face_count} faces, "
                f"but only {len(rows) - start} lines follow"
            )
        if len(rows) > end and looks_numeric(rows[end][0]) and len(rows[end]) > 3:
            raise ValueError(f"line {line_numbers[end]}: there are more faces than the {face_count} in the header")
        vertices, colors = _vertices(rows[start:middle], line_numbers[start:middle], color_column)
        corners, sizes = _faces(rows[middle:end], line_numbers[middle:end], vertex_count)
    mesh = Polygons(vertices, corners, sizes, colors=colors)
    mesh.recentre()
    return mesh


def _header(rows: list[list[str]], line_numbers: Array) -> tuple[int, int, int, int | None]:
    """Return the first vertex's row, the numbers of vertices and faces, and the column where colors begin, if any."""
    if not rows:
        raise ValueError("the file has only comments")
    first = " ".join(rows[0])
    keyword = _KEYWORD.match(first)
    if keyword and (keyword["dimension"] or "BINARY" in first.upper()):
        raise ValueError(f"line {line_numbers[0]}: only three-dimensional text OFF is supported")
    counts, start = first[keyword.end() if keyword else 0 :].split(), 1
    if not counts and len(rows) > 1:
        counts, start = rows[1], 2
    if len(counts) < 2 or not all(re.fullmatch(r"[0-9]{1,18}", count) for count in counts[:2]):
        raise ValueError(f"line {line_numbers[start - 1]}: expected OFF, then the numbers of vertices and faces")
    vertex_count, face_count = int(counts[0]), int(counts[1])
    check_count(vertex_count, "vertices")
    check_count(face_count, "faces", 2 * MOST_VERTICES)
    if not vertex_count or not face_count:
        raise ValueError("the mesh has no faces")
    color_column = (6 if keyword["normal"] else 3) if keyword and keyword["color"] else None
    return start, vertex_count, face_count, color_column


def _numbers(rows: list[list[str]], line_numbers: Array) -> tuple[Array, Array, Array]:
    """Return all the rows' values in one array, where each row starts in it, and each row's length."""
    counts = np.fromiter(map(len, rows), np.intp)
    return (
        parse_numbers(list(chain.from_iterable(rows)), line_numbers.repeat(counts), "POINT"),
        np.cumsum(counts) - counts,
        counts,
    )


def _refuse(bad: Array, line_numbers: Array, cause: str) -> None:
    if bad.any():
        raise ValueError(f"line {line_numbers[bad.argmax()]}: {cause}")


def _vertices(rows: list[list[str]], line_numbers: Array, color_column: int | None) -> tuple[Array, Array | None]:
    values, starts, counts = _numbers(rows, line_numbers)
    _refuse(counts < 3, line_numbers, "a vertex needs three coordinates")
    _refuse(counts != counts[0], line_numbers, "this vertex has more or fewer values than the first; check the counts")
    table = values.reshape(len(starts), -1)
    in_range = (np.abs(table[:, :3]) < LARGEST_COORDINATE).all(axis=1)
    _refuse(~in_range, line_numbers, "a coordinate is NaN, infinite or too large")
    if color_column is None or table.shape[1] < color_column + 3:
        return table[:, :3], None
    given = np.nan_to_num(table[:, color_column : color_column + 4])
    colors = np.ones((len(table), 4))
    colors[:, : given.shape[1]] = given / 255 if given.max() > 1 else given
    return table[:, :3], colors.clip(0, 1)


def _faces(rows: list[list[str]], line_numbers: Array, vertex_count: int) -> tuple[Array, Array]:
    values, starts, counts = _numbers(rows, line_numbers)
    claimed = values[starts]
    _refuse(~(claimed >= 1) | (claimed != np.floor(claimed)), line_numbers, "a face must begin with its corner count")
    _refuse(claimed >= counts, line_numbers, "the face has fewer indices than it claims")
    # One or two corners make a point or a line, which has no curvature.
    is_face = claimed >= 3
    if not is_face.any():
        raise ValueError("the mesh has no faces")
    sizes, starts = claimed[is_face].astype(np.intp), starts[is_face]
    corners = values[expand_runs(starts + 1, sizes)[1]]
    bad = ~((corners >= 0) & (corners < vertex_count)) | (corners != np.floor(corners))
    if bad.any():
        cause = f"the index {corners[bad][0]:g} is out of range for {vertex_count} vertices"
        _refuse(bad, np.repeat(line_numbers[is_face], sizes), cause)
    return corners.astype(np.int32), sizes
