"""What a GeoTIFF's tags say of its place and its numbers, read as GDAL reads them."""

import re
from typing import Any, NamedTuple

import numpy as np

from ....geometry.arrays import Array
from ... import rasters
from ...files import FilePath
from ...rasters import GeoKeys
from ..coordinate_systems import named_projection, text_frame
from ..epsg import METERS_PER_UNIT, is_depth_system, projection_of_system, unit_of_system
from ..land import MapFrame
from ..projections import Kind, Projection, checked_ellipsoid, checked_projection
from ..sidecars import frame_of, gdal_notes, world_file

_DEGREES_PER_UNIT = {9101: 180 / np.pi, 9103: 1 / 60, 9104: 1 / 3600, 9105: 0.9, 9106: 0.9}
# fmt: off
_METHODS: dict[int, Kind] = {
    1: "strip", 3: "strip", 4: "strip", 5: "strip", 7: "mercator", 8: "conic", 9: "conic", 10: "azimuthal", 11: "conic",
    12: "azimuthal", 13: "conic", 14: "stereographic", 15: "stereographic", 16: "stereographic", 17: "equirectangular",
    18: "strip", 22: "strip", 26: "local", 27: "strip", 9815: "strip",
}
_PARAMETERS = {
    3078: "lat_1", 3079: "lat_2", 3080: "lon_0", 3081: "lat_0", 3082: "x_0", 3083: "y_0", 3084: "lon_0", 3085: "lat_0",
    3086: "x_0", 3087: "y_0", 3088: "lon_0", 3089: "lat_0", 3090: "x_0", 3091: "y_0", 3092: "k_0", 3093: "k_0",
    3094: "alpha",
}
# fmt: on
_POLAR_STEREOGRAPHIC = 15
_ZONES = range(10000, 19000)  # the codes of UTM's, the State Plane's and other zones, apart from any datum
_SYSTEM_OF_CONVERSION = {3856: 3857, 4085: 4087, 4086: 4088, 19883: 3395}


class Georeference(NamedTuple):
    to_map: Array | None  # 2 × 3, from a column, a row and 1 to the centre of that cell
    frame: MapFrame
    no_data: str | None
    scale: float
    offset: float

    @property
    def is_plain(self) -> bool:
        return self.to_map is None and self.no_data is None and (self.scale, self.offset) == (1, 0)


def read_georeference(page: Any, path: FilePath) -> Georeference:
    keys, noted = _geo_keys(page), gdal_notes(path)
    items = re.findall(r"<Item([^>]*)>([^<]*)<", str(page.tags.valueof(rasters.METADATA_TAG, "")))
    band = {
        role[1]: text for head, text in items if 'sample="0"' in head and (role := re.search(r'role="(.*?)"', head))
    }
    band |= {name.lower(): text for name, text in noted.items()}
    scale, offset = 1.0, 0.0
    sizes, tie = _numbers(page, rasters.PIXEL_SCALE_TAG), _numbers(page, rasters.TIE_POINT_TAG)
    if rasters.VERTICAL_SYSTEM in keys and len(sizes) > 2 and sizes[2] and len(tie) == 6:
        scale, offset = sizes[2], tie[5] - tie[2] * sizes[2]
    frame = frame_of(path, _frame(keys), band.get("unittype", ""))
    if "GeoTransform" in noted:
        to_map: Array | None = _centred(np.roll(np.array(noted["GeoTransform"].split(","), float).reshape(2, 3), -1, 1))
    else:
        to_map = _transform(page, keys)
    if (to_map := world_file(path) if to_map is None else to_map) is not None:
        frame.steps = to_map[:, :2]
    return Georeference(
        to_map,
        frame,
        band.get("nodatavalue", page.tags.valueof(rasters.NO_DATA_TAG)),
        float(band.get("scale", scale)),
        float(band.get("offset", offset)),
    )


def _numbers(page: Any, tag: int) -> Array:
    return np.array(page.tags.valueof(tag, ()), float).ravel()


def _geo_keys(page: Any) -> GeoKeys:
    doubles, keys = _numbers(page, rasters.DOUBLES_TAG), GeoKeys()
    directory, texts = _numbers(page, rasters.KEYS_TAG).astype(int).tolist(), page.tags.valueof(rasters.TEXTS_TAG, "")
    for key, tag, count, value in np.reshape(directory[4 : 4 + 4 * sum(directory[3:4])], (-1, 4)).tolist():
        if tag == rasters.TEXTS_TAG:
            keys[key] = texts[value : value + count].removesuffix("|")
        elif tag == rasters.DOUBLES_TAG:
            keys[key] = doubles[value : value + count].tolist()
        elif key and not tag:
            keys[key] = value
    return keys


def _transform(page: Any, keys: GeoKeys) -> Array | None:
    sizes, tie = _numbers(page, rasters.PIXEL_SCALE_TAG), _numbers(page, rasters.TIE_POINT_TAG)
    if len(sizes) > 1 and len(tie) > 5:
        x, y = sizes[0], -abs(sizes[1])
        matrix = np.array([[x, 0, tie[3] - tie[0] * x], [0, y, tie[4] - tie[1] * y]])
    elif len(whole := _numbers(page, rasters.TRANSFORM_TAG)) == 16:
        matrix = whole.reshape(4, 4)[:2, [0, 1, 3]]
    elif len(tie):
        raise ValueError("it is placed by control points, and has no cell size; warp it onto a map first")
    else:
        return None
    return matrix if keys.get(rasters.RASTER_TYPE) == rasters.PIXEL_IS_POINT else _centred(matrix)


def _centred(to_corner: Array) -> Array:
    return np.column_stack([to_corner[:, :2], to_corner @ (0.5, 0.5, 1)])


def _frame(keys: dict[int, Any]) -> MapFrame:
    model, citations = keys.get(rasters.MODEL_TYPE), [str(keys.get(key, "")) for key in rasters.CITATIONS]
    texts = (text.partition(rasters.ESRI_CITATION)[2] for text in citations)
    frame = text_frame(next(filter(None, texts), ""))
    frame.keys, angle = keys, _DEGREES_PER_UNIT.get(keys.get(rasters.ANGULAR_UNIT, 0))
    if keys.get(rasters.SEMI_MAJOR_AXIS, [0])[0] > 0:
        sizes = (rasters.SEMI_MAJOR_AXIS, rasters.INVERSE_FLATTENING, rasters.SEMI_MINOR_AXIS)
        frame.planet = checked_ellipsoid(*(keys.get(key, [0.0])[0] for key in sizes))
    if model == rasters.GEOGRAPHIC:
        frame.is_degrees, frame.unit, frame.projection = True, angle, None
    elif model == rasters.PROJECTED or rasters.PROJECTED_SYSTEM in keys or rasters.LINEAR_UNIT in keys:
        unit = _unit(keys, rasters.LINEAR_UNIT, rasters.PROJECTED_SYSTEM)
        frame.is_degrees, frame.unit = False, keys.get(rasters.LINEAR_UNIT_SIZE, [0])[0] or unit or frame.unit
        if code := keys.get(rasters.PROJECTED_SYSTEM, 0) % rasters.USER_DEFINED and keys[rasters.PROJECTED_SYSTEM]:
            frame.projection = projection_of_system(code)
        elif frame.projection is None or frame.projection.kind == "unknown":
            frame.projection = _own_projection(keys, frame, angle or 1.0, citations) or frame.projection
    frame.height_unit = _unit(keys, rasters.VERTICAL_UNIT, rasters.VERTICAL_SYSTEM) or frame.height_unit
    if system := keys.get(rasters.VERTICAL_SYSTEM, 0) % rasters.USER_DEFINED:
        frame.is_depth = is_depth_system(system)
    elif re.search(r"depth", str(keys.get(rasters.VERTICAL_CITATION, "")), re.IGNORECASE):
        frame.is_depth = True  # the keys have no other way to give the direction of a system without a code
    return frame


def _own_projection(keys: dict[int, Any], frame: MapFrame, angle: float, citations: list[str]) -> Projection | None:
    """Return the projection that the keys spell out or name, or None for a site's own grid."""
    method, conversion = keys.get(rasters.PROJECTION_METHOD, 0), keys.get(rasters.CONVERSION, 0)
    name = next(filter(None, citations), "").removeprefix("PCS Name = ").partition("|")[0]
    if method:
        sizes = {"x_0": frame.unit or 1.0, "y_0": frame.unit or 1.0, "k_0": 1.0}
        values = {one: keys[key][0] * sizes.get(one, angle) for key, one in _PARAMETERS.items() if key in keys}
        if method == _POLAR_STEREOGRAPHIC:
            values.setdefault("lat_1", values.get("lat_0"))
        return checked_projection(Projection(_METHODS.get(method, "unknown"), name, frame.planet, **values))
    if conversion in _SYSTEM_OF_CONVERSION:
        return projection_of_system(_SYSTEM_OF_CONVERSION[conversion])
    if conversion in _ZONES:
        return Projection("local")
    is_projected = rasters.PROJECTED_SYSTEM in keys or conversion
    return named_projection(" ".join(citations)) or (Projection("unknown", name) if is_projected else None)


def _unit(keys: dict[int, Any], unit_key: int, system_key: int) -> float | None:
    unit, system = (keys.get(key, 0) % rasters.USER_DEFINED for key in (unit_key, system_key))
    if unit and unit not in METERS_PER_UNIT:
        raise ValueError(f"its unit of length, EPSG {unit}, is not known")
    return METERS_PER_UNIT[unit] if unit else unit_of_system(system) if system else None
