"""Checks on files that Blender's importers would read in part without complaint, or allocate for without asking."""

import os
import re
from pathlib import Path

import numpy as np

from ..files import FilePath
from ..limits import MOST_VERTICES, check_count

_PLY_BYTES = {b"char": 1, b"uchar": 1, b"int8": 1, b"uint8": 1, b"short": 2, b"ushort": 2, b"int16": 2, b"uint16": 2}
_PLY_BYTES |= {b"double": 8, b"float64": 8}  # the other types have four


def check_ply_size(path: FilePath) -> None:
    head, _ = _ends(path)
    _require(os.path.getsize(path) >= _least_ply_size(head))


def check_stl_size(path: FilePath) -> None:
    head, tail = _ends(path)
    if head.lstrip().startswith(b"solid") and b"\0" not in head:
        _require(b"endsolid" in tail)
    else:
        _require(os.path.getsize(path) >= 84 + 50 * int.from_bytes(head[80:84], "little"))


def _ends(path: FilePath) -> tuple[bytes, bytes]:
    with open(path, "rb") as file:
        head = file.read(1 << 16)
        file.seek(max(os.path.getsize(path) - 1024, 0))
        return head, file.read()


def _require(is_whole: bool) -> None:
    if not is_whole:
        raise ValueError("the file is cut off or damaged: it is shorter than its header says")


def _least_ply_size(head: bytes) -> int:
    header, found, _ = head.partition(b"end_header")
    if not header.startswith(b"ply") or not found:
        raise ValueError("it has no PLY header")
    is_text, count, total = b"format ascii" in header, 0, len(header)
    for words in map(bytes.split, header.splitlines()):
        if len(words) == 3 and words[0] == b"element" and words[2].isdigit():
            count = int(words[2])
            check_count(count, "elements", 2 * MOST_VERTICES)
        elif len(words) == 5 and words[0] == b"property" and words[4].startswith(b"vertex_ind"):
            total += count * (8 if is_text else _PLY_BYTES.get(words[2], 4) + 3 * _PLY_BYTES.get(words[3], 4))
        elif len(words) == 3 and words[0] == b"property":
            total += count * (2 if is_text else _PLY_BYTES.get(words[1], 4))
    return total


def obj_vertex_count(text: bytes) -> int:
    return len(re.findall(rb"^[ \t]*v[ \t]", text, re.MULTILINE))


def check_obj_indices(path: FilePath) -> None:
    """Raise ValueError if a face has a wrong index. Blender would leave it out, and tell only the console."""
    text = Path(path).read_bytes()
    vertex_count = obj_vertex_count(text)
    faces = b" ".join(re.findall(rb"^[ \t]*f[ \t]([^#\r\n]*)", text, re.MULTILINE))
    indices = np.array(re.findall(rb"(?:^|\s)(-?\d{1,18})", faces), "S19").astype(np.int64)
    bad = indices[(indices == 0) | (np.abs(indices) > vertex_count)]
    if len(bad):
        raise ValueError(f"a face has the index {bad[0]}, out of range for {vertex_count} vertices")
