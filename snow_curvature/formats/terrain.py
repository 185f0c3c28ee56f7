"""Terrain from a text file, in whichever layout it turns out to have."""

from pathlib import Path

from .esri import is_esri, read_esri
from .files import FilePath, naming
from .grid import grid_polygons
from .height_table import table_grid
from .options import TerrainOptions
from .parts import Polygons
from .table import read_table
from .text import read_lines


def read_terrain(path: FilePath, options: TerrainOptions) -> Polygons:
    with naming(path):
        lines = read_lines(path)
        if is_esri(lines):
            grid = read_esri(lines, options)
        else:
            grid = table_grid(read_table(lines, options.decimal), options, Path(path).suffix.lower() == ".xyz")
        return grid_polygons(grid, options)
