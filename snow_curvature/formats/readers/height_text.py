"""Terrain from a text file, in whichever layout it turns out to have."""

from pathlib import Path

from ..files import FilePath, naming
from ..options import TerrainOptions
from ..parts import Polygons
from ..text.decoding import read_lines
from ..text.table import read_table
from .esri import is_esri, read_esri
from .grid import grid_polygons
from .height_table import table_grid


def read_terrain(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        lines = read_lines(path)
        if is_esri(lines):
            grid = read_esri(lines, options)
        else:
            grid = table_grid(read_table(lines, options.decimal), options, Path(path).suffix.lower() == ".xyz")
        return grid_polygons(grid, options)
