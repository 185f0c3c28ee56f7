"""Checks on files that Blender's importers would read in part without complaint, or allocate for without asking."""

import os
import re
from pathlib import Path

import numpy as np

from ..files import FilePath
from ..limits import MOST_VERTICES, check_count

_PLY_BYTES = {b"char": 1, b"uchar": 1, b"int8": 1, b"uint8": 1, b"short": 2, b"ushort": 2, b"int16": 2, b"uint16": 2}
_PLY_BYTES |= {b"double": 8, b"float64": 8}  # the other types have four


def check_claimed_size(path: FilePath) -> None:
    """Refuse a PLY or STL file that is shorter than its header says."""
    extension, size = Path(path).suffix.lower(), os.path.getsize(path)
    with open(path, "rb") as file:
        head = file.read(1 << 16)
        file.seek(max(size - 1024, 0))
        tail = file.read()
    if extension == ".ply":
        needed = _least_ply_size(head)
    elif extension == ".stl" and head.lstrip().startswith(b"solid") and b"\0" not in head:
        needed = size if b"endsolid" in tail else size + 1
    elif extension == ".stl":
        count = int.from_bytes(head[80:84], "little")
        needed = 84 + 50 * count
    else:
        return
    if size < needed:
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


def check_obj_indices(text: bytes, vertex_count: int) -> None:
    """Blender leaves out a face with a wrong index, and tells only the console."""
    faces = b" ".join(re.findall(rb"^[ \t]*f[ \t]([^#\r\n]*)", text, re.MULTILINE))
    indices = np.array(re.findall(rb"(?:^|\s)(-?\d{1,18})", faces), "S19").astype(np.int64)
    bad = indices[(indices == 0) | (np.abs(indices) > vertex_count)]
    if len(bad):
        raise ValueError(f"a face has the index {bad[0]}, out of range for {vertex_count} vertices")
