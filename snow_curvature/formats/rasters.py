"""Where a grid's cells lie on its map, kept with the mesh so that its curvature can go back there."""

from typing import Any, NamedTuple

import numpy as np

from ..geometry.arrays import Array

GeoKeys = dict[int, int | str | list[float]]  # GeoTIFF's description of a coordinate system
MODEL_TYPE, RASTER_TYPE, GEOGRAPHIC_SYSTEM, SEMI_MAJOR_AXIS, ANGULAR_UNIT = 1024, 1025, 2048, 2057, 2054
PROJECTED_SYSTEM, PROJECTED_CITATION, LINEAR_UNIT, LINEAR_UNIT_SIZE = 3072, 3073, 3076, 3077
VERTICAL_SYSTEM, VERTICAL_UNIT, USER_DEFINED = 4096, 4099, 32767
SEMI_MINOR_AXIS, INVERSE_FLATTENING, CONVERSION, PROJECTION_METHOD, VERTICAL_CITATION = 2058, 2059, 3074, 3075, 4097
CITATIONS = (PROJECTED_CITATION, 1026, 2049)  # of the projected system, of the whole, and of the geographic one
ESRI_CITATION = "ESRI PE String = "  # well-known text follows
PROJECTED, GEOGRAPHIC = 1, 2  # the values of MODEL_TYPE
PIXEL_IS_AREA, PIXEL_IS_POINT = 1, 2  # those of RASTER_TYPE
WGS_84: GeoKeys = {MODEL_TYPE: GEOGRAPHIC, GEOGRAPHIC_SYSTEM: 4326}
PIXEL_SCALE_TAG, TIE_POINT_TAG, TRANSFORM_TAG, METADATA_TAG, NO_DATA_TAG = 33550, 33922, 34264, 42112, 42113
KEYS_TAG, DOUBLES_TAG, TEXTS_TAG = 34735, 34736, 34737


class Raster(NamedTuple):
    """The grid that a mesh was imported from, and its place on the map.

    The matrices are 2 × 3 and take a column, a row in the file's order and 1, with whole numbers at the cells' centres.
    """

    size: list[int]  # columns and rows
    to_mesh: list[list[float]]  # to the mesh's coordinates plus its offset
    to_map: list[list[float]]  # to the file's; empty if it has none
    keys: dict[str, Any]  # GeoKeys, in the form that a custom property can hold

    def horizontal_keys(self) -> dict[int, Any]:
        """Return the GeoKeys without those of the vertical system, which no curvature depends on."""
        return {int(key): value for key, value in self.keys.items() if int(key) < VERTICAL_SYSTEM}

    def cells(self, places: Array) -> Array:
        """Return the flat index of each vertex's cell, or raise ValueError if they no longer fit the grid."""
        matrix = np.array(self.to_mesh)
        found = (places[:, :2] - matrix[:, 2]) @ np.linalg.inv(matrix[:, :2]).T
        whole = np.rint(found)
        if not (np.abs(found - whole).max() < 0.1 and whole.min() >= 0 and (whole < self.size).all()):
            raise ValueError("its vertices no longer lie on the grid that was imported")
        cells = whole.astype(np.int64) @ np.array([1, self.size[0]], np.int64)
        if np.bincount(cells).max() > 1:
            raise ValueError("it has several vertices in one cell of the grid that was imported")
        return cells
