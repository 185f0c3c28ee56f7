"""Terrain from a text file, in whichever layout it turns out to have."""

import os
import re
from pathlib import Path

import numpy as np

from ...geometry.arrays import Array
from ..files import FilePath, naming
from ..limits import check_memory
from ..options import TerrainOptions
from ..parts import Polygons
from ..text.decoding import read_lines
from ..text.table import read_table
from .esri import is_esri, read_esri
from .grass import is_grass, read_grass
from .height_table import table_land
from .land import Land
from .land_mesh import land_polygons
from .sidecars import gdal_notes, prj_frame

_TABLE_BYTES_PER_BYTE = 18


def read_terrain(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        return land_polygons(_land(path, options), options)


def _land(path: FilePath, options: TerrainOptions) -> Land:
    lines, frame = read_lines(path), prj_frame(path)
    land: Land
    if is_esri(lines) or is_grass(lines):
        land = (read_esri if is_esri(lines) else read_grass)(lines, frame, options)
    else:
        check_memory(_TABLE_BYTES_PER_BYTE * os.path.getsize(path), "this table", "convert it to a GeoTIFF")
        land = table_land(read_table(lines, options.decimal), frame, options, Path(path).suffix.lower() == ".xyz")
    _check_last_number(lines, land.heights)
    if {"Scale", "Offset"} & (noted := gdal_notes(path)).keys():
        land.heights = land.heights * float(noted.get("Scale", 1)) + float(noted.get("Offset", 0))
        land.notes.append("the scale and offset in its .aux.xml were applied")
    return land


def _check_last_number(lines: list[str], heights: Array) -> None:
    """Raise ValueError if the file seems cut inside its last number, which leaves the count of them right."""
    words = [re.search(r"[-\d.]*$", line[-40:]) for line in lines[-2:]]
    before, last = (word[0] if word else "" for word in (words[0], words[-1]))
    if re.fullmatch(r"-?\d+", last) and len(last) < len(before) and np.count_nonzero(heights == float(last)) == 1:
        others = heights[(np.abs(heights) < 9999) & (heights != float(last))]
        if len(others) > 8 and np.abs(others - float(last)).min() > np.ptp(others):
            raise ValueError(f"line {len(lines)}: the file seems cut off after {last}; if not, add a line break")
