"""Terrain from a text file, in whichever layout it turns out to have."""

import os
from pathlib import Path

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
from .sidecars import prj_frame

_TABLE_BYTES_PER_BYTE = 18


def read_terrain(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        return land_polygons(_land(path, options), options)


def _land(path: FilePath, options: TerrainOptions) -> Land:
    lines, frame = read_lines(path), prj_frame(path)
    if is_esri(lines):
        return read_esri(lines, frame, options)
    if is_grass(lines):
        return read_grass(lines, frame, options)
    check_memory(_TABLE_BYTES_PER_BYTE * os.path.getsize(path), "this table", "convert it to a GeoTIFF")
    return table_land(read_table(lines, options.decimal), frame, options, Path(path).suffix.lower() == ".xyz")
