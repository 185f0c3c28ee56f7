"""Curvature on the grid that the terrain came from, with a band for each value."""

from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ...geometry.arrays import Array
from .. import rasters
from ..parts import Part, scalar_columns
from ..rasters import Raster
from .tiff import Tag, TiledTiff


def write_geotiff(path: Path, parts: list[Part], metadata: dict[str, str]) -> None:
    if len(parts) > 1:
        raise ValueError(f"a GeoTIFF holds one grid, and there are {len(parts)} meshes; export them one at a time")
    (part,) = parts
    if part.raster is None or part.places is None:
        raise ValueError(f"{part.name} was not imported from an evenly spaced grid, so it cannot become a GeoTIFF")
    cells, columns = part.raster.cells(part.places), scalar_columns(part)
    with path.open("wb") as file:
        band = np.full(part.raster.size[::-1], np.nan, np.float32)
        tiff = TiledTiff(file, len(columns), *band.shape)
        for number, values in enumerate(columns.values()):
            band.put(cells, values)
            tiff.write(number, 0, 0, band)
        tiff.finish(geo_tags(part.raster, list(columns), metadata))


def geo_tags(raster: Raster, bands: list[str], metadata: dict[str, str]) -> list[Tag]:
    """Return the tags that name the bands, hold the metadata, and place the raster on its map."""
    items = [f"<Item name={quoteattr(key)}>{escape(value)}</Item>" for key, value in metadata.items()]
    items += [f'<Item name="DESCRIPTION" sample="{i}" role="description">{name}</Item>' for i, name in enumerate(bands)]
    tags: list[Tag] = [
        (rasters.METADATA_TAG, "s", f"<GDALMetadata>{''.join(items)}</GDALMetadata>"),
        (rasters.NO_DATA_TAG, "s", "nan"),
    ]
    return tags + _placement(np.array(raster.to_map)) + _system(raster) if raster.to_map else tags


def _placement(to_centre: Array) -> list[Tag]:
    (a, b), (c, d), (x, y) = *to_centre[:, :2], to_centre @ (-0.5, -0.5, 1)
    if b or c or a < 0 or d > 0:
        return [(rasters.TRANSFORM_TAG, "d", (a, b, 0, x, c, d, 0, y, *[0] * 7, 1))]
    return [(rasters.PIXEL_SCALE_TAG, "d", (a, -d, 0)), (rasters.TIE_POINT_TAG, "d", (0, 0, 0, x, y, 0))]


def _system(raster: Raster) -> list[Tag]:
    """Return the GeoKey tags of the raster's coordinate system, without the vertical one, as curvature is no height."""
    keys = raster.horizontal_keys()
    if not keys:
        return []
    keys[rasters.RASTER_TYPE] = rasters.PIXEL_IS_AREA
    directory, texts = [1, 1, 0, len(keys)], ""
    doubles: list[float] = []
    for key, value in sorted(keys.items()):
        if isinstance(value, str):
            text = value.encode("ascii", "replace").decode() + "|"
            directory += [key, rasters.TEXTS_TAG, len(text), len(texts)]
            texts += text
        elif isinstance(value, int):
            directory += [key, 0, 1, value]
        else:
            directory += [key, rasters.DOUBLES_TAG, len(value), len(doubles)]
            doubles += value
    return [(rasters.KEYS_TAG, "H", directory), (rasters.DOUBLES_TAG, "d", doubles), (rasters.TEXTS_TAG, "s", texts)]
