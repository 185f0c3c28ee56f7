"""OBJ and PLY in map coordinates, moved to the origin before Blender rounds them to 32 bits."""

import re
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ...geometry.precision import lost_precision
from ..parts import recentring

_NUMBER = rb"[-+]?[\d.]+(?:[eE][-+]?\d+)?"
_OBJ_VERTEX = re.compile(rb"^[ \t]*v[ \t]+(%s[ \t]+%s[ \t]+%s)" % (_NUMBER, _NUMBER, _NUMBER), re.MULTILINE)
_FIRST_ELEMENT = re.compile(r"^element +(\w+) +(\d+)\s+(.*?)^(?:element|end_header)", re.MULTILINE | re.DOTALL)
_PLY_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4", "float": "f4"}
_PLY_TYPES |= {np.dtype(code).name: code for code in (*_PLY_TYPES.values(), "f8")} | {"double": "f8"}
_NEAR = 1000.0  # a mesh within this distance of the origin is a model, whose place is left alone


class Recentred(NamedTuple):
    content: bytes
    offset: Array
    warning: str


def recentred_obj(content: bytes) -> Recentred | None:
    """Return an OBJ's content moved to the origin, with the offset, or None if it is near enough already."""
    first = _OBJ_VERTEX.search(content)
    if first is None or np.abs(_numbers(first[1])).max() < _NEAR:
        return None
    pieces = _OBJ_VERTEX.split(content)
    vertices = _numbers(b" ".join(pieces[1::2])).reshape(-1, 3)
    if (offset := _offset(vertices)) is None:
        return None
    pieces[1::2] = (b"v %.9g %.9g %.9g\n" * len(vertices) % tuple((vertices - offset).ravel().tolist())).splitlines()
    return Recentred(b"".join(pieces), offset, lost_precision(vertices))


def recentred_ply(content: bytes) -> Recentred | None:
    """Return a PLY's content moved to the origin, with the offset, or None if it is near enough or not understood."""
    end = re.search(rb"^end_header[ \t]*\r?\n", content[: 1 << 16], re.MULTILINE)
    header = content[: end.end() if end else 0]
    element = _FIRST_ELEMENT.search(header.decode("latin-1"))
    if not element or element[1] != "vertex" or not int(element[2]):
        return None
    fields = re.findall(r"^property +(\w+) +(\S+)", element[3], re.MULTILINE)
    kinds, names = [_PLY_TYPES.get(kind, "") for kind, _ in fields], [name for _, name in fields]
    if not {*"xyz"} <= {*names} or not all(kinds):
        return None
    count, axes, body = int(element[2]), [names.index(axis) for axis in "xyz"], content[len(header) :]
    if b"format ascii" in header:
        moved = _recentred_rows(body, count, len(names), axes)
    else:
        order = ">" if b"format binary_big" in header else "<"
        moved = _recentred_records(body, count, [order + kind for kind in kinds], axes)
    return moved and moved._replace(content=header + moved.content)


def _recentred_rows(body: bytes, count: int, width: int, axes: list[int]) -> Recentred | None:
    first = body[:4096].split()[:width]
    if len(first) < width or np.abs(_numbers(b" ".join(first))[axes]).max() < _NEAR:
        return None
    *rows, rest = body.lstrip().split(b"\n", count)
    if len(table := _numbers(b" ".join(rows))) != count * width:
        raise ValueError("a vertex has more or fewer values than the header says")
    table = table.reshape(count, width)
    if (offset := _offset(vertices := table[:, axes])) is None:
        return None
    table[:, axes] -= offset
    text = (b"%.10g " * (width - 1) + b"%.10g\n") * count % tuple(table.ravel().tolist())
    return Recentred(text + rest, offset, lost_precision(vertices))


def _recentred_records(body: bytes, count: int, kinds: list[str], axes: list[int]) -> Recentred | None:
    records = np.frombuffer(changed := bytearray(body), ",".join(kinds), count)
    with np.errstate(invalid="ignore"):
        vertices = np.column_stack([records[f"f{axis}"] for axis in axes]).astype(float)
    if (offset := _offset(vertices)) is None or any("u" in kinds[axis] for axis in axes):
        return None
    for axis, values in zip(axes, (vertices - offset).T, strict=True):
        records[f"f{axis}"] = values
    return Recentred(bytes(changed), offset, lost_precision(vertices))


def _numbers(text: bytes) -> Array:
    try:
        return np.array(text.split(), float)
    except ValueError:
        raise ValueError("a vertex has a value that is not a number") from None


def _offset(vertices: Array) -> Array | None:
    if not _NEAR <= np.abs(vertices).max() < 1e30:
        return None
    return offset if (offset := np.rint(recentring(vertices))).any() else None
