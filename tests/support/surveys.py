"""Elevation files as GDAL writes and reads them, and what an import made of them."""

import bpy
import numpy as np
import rasterio

from snow_curvature.geometry.transforms import transformed
from snow_curvature.scene.data.map_places import NOTES_PROPERTY, map_matrix
from snow_curvature.scene.data.meshes import read_vertices

UTM = {"crs": "EPSG:32632", "transform": rasterio.Affine(30, 0, 600_000, 0, -20, 5_200_000)}


def write_tiff(path, bands, tags=None, after=None, **profile):
    """`after` holds attributes to set, such as scales."""
    bands = np.asarray(bands).reshape(-1, *np.shape(bands)[-2:])
    size = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.open(path, "w", driver="GTiff", dtype=bands.dtype, **size, **UTM | profile) as file:
        for name, value in (after or {}).items():
            setattr(file, name, value)
        file.update_tags(**tags or {})
        file.write(bands)
    return path


def gdal_points(path):
    """x, y and the value of each valid cell."""
    with rasterio.open(path) as file:
        values = file.read(1, masked=True).astype(float) * file.scales[0] + file.offsets[0]
        rows, columns = np.nonzero(~np.ma.getmaskarray(values))
        return in_order(np.column_stack([*(file.transform * (columns + 0.5, rows + 0.5)), values.data[rows, columns]]))


def in_order(points):
    return points[np.lexsort(np.round(points[:, :2], 1).T)]


def imported(path, **options):
    bpy.ops.snow_curvature.import_surface(filepath=str(path), **options)
    return bpy.context.object


def map_points(item):
    return in_order(transformed(read_vertices(item.data).astype(float), map_matrix(item)))


def world_points(item):
    return transformed(read_vertices(item.data).astype(float), np.array(item.matrix_world))


def notes(item):
    return item.data.get(NOTES_PROPERTY, "")


def dome(count=21, step=30.0):
    """x, y and z in rows along x. The mean curvature at its top is 2/900."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[(np.arange(count) - count // 2) * step] * 2))
    return x, y, 1500 - (x**2 + y**2) / 900
