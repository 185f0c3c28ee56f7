"""Curvature on the grid that the terrain came from, with a band for each value."""

from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ...geometry.arrays import Array
from .. import rasters
from ..parts import Part, scalar_columns
from ..rasters import Raster

_PIXEL_IS_AREA = 1
Tag = tuple[int, str, int, Any]


def write_geotiff(path: Path, parts: list[Part], metadata: dict[str, str]) -> None:
    import tifffile

    if len(parts) > 1:
        raise ValueError(f"a GeoTIFF holds one grid, and there are {len(parts)} meshes; export them one at a time")
    (part,) = parts
    if part.raster is None or part.places is None:
        raise ValueError(f"{part.name} was not imported from an evenly spaced grid, so it cannot become a GeoTIFF")
    cells, columns = part.raster.cells(part.places), scalar_columns(part)
    bands = np.full((len(columns), *part.raster.size[::-1]), np.nan, np.float32)
    for band, values in zip(bands, columns.values(), strict=True):
        band.put(cells, values)
    items = [f"<Item name={quoteattr(key)}>{escape(value)}</Item>" for key, value in metadata.items()]
    items += [
        f'<Item name="DESCRIPTION" sample="{i}" role="description">{name}</Item>' for i, name in enumerate(columns)
    ]
    tags: list[Tag] = [
        (rasters.METADATA_TAG, "s", 0, f"<GDALMetadata>{''.join(items)}</GDALMetadata>"),
        (rasters.NO_DATA_TAG, "s", 0, "nan"),
    ]
    if part.raster.to_map:
        tags += _placement(np.array(part.raster.to_map)) + _system(part.raster)
    layout: dict[str, Any] = {"photometric": "minisblack", "planarconfig": "separate", "compression": "zlib"}
    tifffile.imwrite(path, bands, **layout, extratags=[(*tag, True) for tag in tags], metadata=None, maxworkers=1)


def _placement(to_centre: Array) -> list[Tag]:
    (a, b), (c, d), (x, y) = *to_centre[:, :2], to_centre @ (-0.5, -0.5, 1)
    if b or c or a < 0 or d > 0:
        return [(rasters.TRANSFORM_TAG, "d", 16, (a, b, 0, x, c, d, 0, y, *[0] * 7, 1))]
    return [(rasters.PIXEL_SCALE_TAG, "d", 3, (a, -d, 0)), (rasters.TIE_POINT_TAG, "d", 6, (0, 0, 0, x, y, 0))]


def _system(raster: Raster) -> list[Tag]:
    """Return the GeoKey tags of the raster's coordinate system, without the vertical one, as curvature is no height."""
    keys = {int(key): value for key, value in raster.keys.items() if int(key) < rasters.VERTICAL_SYSTEM}
    if not keys:
        return []
    keys[rasters.RASTER_TYPE] = _PIXEL_IS_AREA
    directory, texts = [1, 1, 0, len(keys)], b""
    doubles: list[float] = []
    for key, value in sorted(keys.items()):
        if isinstance(value, str):
            text = value.encode("ascii", "replace") + b"|"
            directory += [key, rasters.TEXTS_TAG, len(text), len(texts)]
            texts += text
        elif isinstance(value, int):
            directory += [key, 0, 1, value]
        else:
            directory += [key, rasters.DOUBLES_TAG, len(value), len(doubles)]
            doubles += value
    tags: list[Tag] = [
        (rasters.KEYS_TAG, "H", len(directory), directory),
        (rasters.DOUBLES_TAG, "d", len(doubles), doubles),
        (rasters.TEXTS_TAG, "s", len(texts), texts),
    ]
    return [tag for tag in tags if tag[2]]
