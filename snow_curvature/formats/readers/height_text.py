"""Terrain from a text file, in whichever layout it turns out to have."""

import os
import re
from collections import deque
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np

from ...geometry.arrays import Array
from ..files import FilePath, naming
from ..limits import check_file_size, check_memory
from ..options import TerrainOptions
from ..parts import Polygons
from ..scratch import mapped, parts, value_range
from ..text.decoding import open_lines
from ..text.table import read_table
from .esri import is_esri, read_esri
from .grass import is_grass, read_grass
from .height_table import table_land
from .land import Land
from .land_mesh import land_polygons
from .sidecars import frame_of, gdal_notes
from .text_cells import HEADER_LINES

_TABLE_BYTES_PER_BYTE = 18  # the memory that reading a table takes, per byte of its file


def read_terrain(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        return land_polygons(text_land(path, options), options)


def text_land(path: FilePath, options: TerrainOptions) -> Land:
    lines, frame = open_lines(path), frame_of(path)
    head = list(islice(lines, HEADER_LINES))
    land: Land
    if is_esri(head) or is_grass(head):
        land = (read_esri if is_esri(head) else read_grass)(lines, frame, options)
    else:
        check_file_size(path, is_text=True)
        check_memory(_TABLE_BYTES_PER_BYTE * os.path.getsize(path), "this table", "convert it to a GeoTIFF")
        land = table_land(read_table(list(lines), options.decimal), frame, options, Path(path).suffix.lower() == ".xyz")
    _check_last_number(lines, land.heights)
    if "NoDataValue" in (noted := gdal_notes(path)):
        marker = float(noted["NoDataValue"])
        land.heights = mapped(land.heights, lambda part: np.where(np.isclose(part, marker, 1e-7, 0), np.nan, part))
    if {"Scale", "Offset"} & noted.keys():
        scale, offset = float(noted.get("Scale", 1)), float(noted.get("Offset", 0))
        land.heights = mapped(land.heights, lambda part: part * scale + offset)
        land.notes.append("the scale and offset in its .aux.xml were applied")
    return land


def _check_last_number(lines: Iterable[str], heights: Array) -> None:
    """Raise ValueError if the file seems cut inside its last number, which leaves the count of them right."""
    ending = deque(enumerate(lines, 1), 2)
    words = [re.search(r"[-\d.]*$", line[-40:]) for _, line in ending]
    before, last = (word[0] if word else "" for word in (words[0], words[-1]))
    if not (re.fullmatch(r"-?\d+", last) and len(last) < len(before)):
        return

    def is_other(part: Array) -> Array:
        return (np.abs(part) < 9999) & (part != float(last))

    same, others = np.sum([((part == float(last)).sum(), is_other(part).sum()) for _, part in parts(heights)], axis=0)
    ends = value_range(heights, is_other)
    if same == 1 and others > 8 and np.abs(ends - float(last)).min() > np.ptp(ends):
        raise ValueError(f"line {ending[-1][0]}: the file seems cut off after {last}; if not, add a line break")
