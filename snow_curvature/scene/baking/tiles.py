"""UDIM tiles: the unit squares of UV space, ten to a row, numbered from 1001."""

import os
from pathlib import Path

import bpy
import numpy as np

from ...formats.files import FilePath
from ...geometry.arrays import Array, expand_runs
from ..data.images import open_image

TOKEN = "<UDIM>"
FIRST = 1001
_MOST = 100
_TILE_GRID = (10, 100)  # the columns and rows that UDIM numbers reach
_SLACK = 1e-3  # an island may stick out of its tile by this much


def tile_origin(tile: int) -> Array:
    return np.array(divmod(tile - FIRST, 10)[::-1], float)


def _bounds(uvs: Array) -> tuple[Array, Array]:
    """Return the first and the last unit square, each [triangle, uv], that each triangle with an area reaches."""
    one, other = (uvs[:, 1:] - uvs[:, :1]).transpose(1, 2, 0)
    uvs = uvs[one[0] * other[1] != one[1] * other[0]]
    middle = np.floor(uvs.mean(axis=1))
    return np.minimum(np.floor(uvs.min(axis=1) + _SLACK), middle), np.maximum(
        np.floor(uvs.max(axis=1) - _SLACK), middle
    )


def tiles_under(layouts: list[Array]) -> list[int]:
    """Return the sorted numbers of the UDIM tiles that the layouts, each [triangle, corner, uv], reach."""
    low, high = _bounds(np.concatenate(layouts))
    boxes = np.unique(np.hstack([low.clip(0, _TILE_GRID), (high + 1).clip(0, _TILE_GRID)]).astype(np.intp), axis=0)
    box, row = expand_runs(boxes[:, 1], boxes[:, 3] - boxes[:, 1])
    tiles = np.unique(expand_runs(FIRST + 10 * row + boxes[box, 0], (boxes[:, 2] - boxes[:, 0])[box])[1])
    if len(tiles) > _MOST:
        raise ValueError(
            f"the UVs spread over {len(tiles)} tiles, and at most {_MOST} are baked; are they meant to repeat?"
        )
    return tiles.tolist()


def outside_note(uvs: Array, is_tiled: bool) -> str:
    """Return a warning if some UVs lie outside every baked image, else ""."""
    low, high = _bounds(uvs)
    is_off_the_tiles = ((low < 0) | (high >= _TILE_GRID)).any(axis=1)
    if is_off_the_tiles.any():
        return "some of its UVs lie outside " + ("all UDIM tiles" if is_tiled else "0 … 1") + ", and were not baked"
    if not is_tiled and high.any():
        return (
            f"some of its UVs lie outside 0 … 1, and were not baked; put {TOKEN} in the file's name to get every tile"
        )
    return ""


def tile_path(pattern: FilePath, tile: int) -> Path:
    return Path(os.fspath(pattern).replace(TOKEN, str(tile)))


def open_tiles(pattern: FilePath, tiles: list[int], is_data: bool) -> bpy.types.Image:
    """Return the tiles on disk as one tiled image. One that is open already is reloaded."""
    filepath = str(Path(pattern).absolute())
    image = next((image for image in bpy.data.images if bpy.path.abspath(image.filepath) == filepath), None)
    if image is None:
        image = open_image(tile_path(pattern, tiles[0]), is_data, reuse=False)
        image.name, image.source, image.filepath = Path(pattern).name, "TILED", filepath
    image.colorspace_settings.is_data = is_data
    image.reload()  # finds the tiles on disk
    return image
