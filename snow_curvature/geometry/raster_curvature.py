"""The values that an export lists, for a window of a raster. `grid_curvature.py` gives the same for its mesh."""

import numpy as np

from .arrays import Array
from .curvature import derived
from .grids import faces_around
from .options import Options
from .terrain import CellSize, terrain_curvature, terrain_overlap

_INTERIOR = 4  # the faces around a point that lies on no border


def window_overlap(cell_sizes: Array, options: Options) -> int:
    """Return the cells by which `window_curvature` must see past its window, given their sizes in that direction."""
    # One cell more tells which of the others belong to a face.
    return terrain_overlap(float(cell_sizes.min()), options.radius) + 1


def window_curvature(
    heights: Array, window: tuple[slice, slice], cell_size: CellSize, options: Options, size: float
) -> tuple[dict[str, Array], Array]:
    """Return the values by name in a window of the heights, and which of its cells belong to a face.

    A cell without a face is a hole, as it is in the mesh. `size` is the square root of the whole raster's area.
    """
    faces = faces_around(~np.isnan(heights))
    found = terrain_curvature(np.where(faces > 0, heights, np.nan), cell_size, options.radius)
    values, faces = {name: band[window] for name, band in found.items()}, faces[window]
    if options.boundary == "ZERO":
        is_open = (faces > 0) & (faces < _INTERIOR)
        for band in values.values():
            band[is_open] = 0.0
    for name in options.curvature_names - values.keys():
        values[name] = derived(name.upper(), values["mean"], values["gaussian"], size)
    return values, faces > 0
