"""What a GeoTIFF's tags say of its place and its numbers, read as GDAL reads them."""

import re
from html import unescape
from typing import Any, NamedTuple

import numpy as np

from ....geometry.arrays import Array
from ... import rasters
from ...files import FilePath
from ...rasters import GeoKeys
from ..epsg import FOOT, METERS_PER_UNIT, US_FOOT, unit_of_system
from ..land import MapFrame
from ..sidecars import gdal_notes, prj_frame, wkt_frame, world_file

_PROJECTED, _GEOGRAPHIC, _PIXEL_IS_POINT = 1, 2, 2
_DEGREES_PER_UNIT = {9101: 180 / np.pi, 9103: 1 / 60, 9104: 1 / 3600, 9105: 0.9, 9106: 0.9}
_HEIGHT_UNITS = {
    r".*(us.*f(oo|ee)?t|f(oo|ee)?t.*us).*": US_FOOT,
    r"(int.*)?f(oo|ee)?t": FOOT,
    **{rf"{letter}m|{word}met(er|re)s?": size for letter, word, size in (("", "", 1.0), ("k", "kilo", 1e3))},
    **{rf"{word[0]}m|{word}met(er|re)s?": 0.1**power for power, word in enumerate(("deci", "centi", "milli"), 1)},
}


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
    frame = wkt_frame(unescape(noted["SRS"])) if "SRS" in noted else _frame(keys) if keys else prj_frame(path)
    if unit := band.get("unittype", "").strip().lower():
        known = (size for name, size in _HEIGHT_UNITS.items() if re.fullmatch(name, unit))
        frame.height_unit = next(known, frame.height_unit)
    if "GeoTransform" in noted:
        to_map: Array | None = _centred(np.roll(np.array(noted["GeoTransform"].split(","), float).reshape(2, 3), -1, 1))
    else:
        to_map = _transform(page, keys)
    return Georeference(
        world_file(path) if to_map is None else to_map,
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
    return matrix if keys.get(rasters.RASTER_TYPE) == _PIXEL_IS_POINT else _centred(matrix)


def _centred(to_corner: Array) -> Array:
    return np.column_stack([to_corner[:, :2], to_corner @ (0.5, 0.5, 1)])


def _frame(keys: dict[int, Any]) -> MapFrame:
    model, citation = keys.get(rasters.MODEL_TYPE), str(keys.get(rasters.PROJECTED_CITATION, ""))
    frame = wkt_frame(citation.removeprefix("ESRI PE String = ")) if model == rasters.USER_DEFINED else MapFrame()
    frame.keys = keys
    if model == _GEOGRAPHIC:
        frame.is_degrees, frame.unit = True, _DEGREES_PER_UNIT.get(keys.get(rasters.ANGULAR_UNIT, 0))
        size = keys.get(rasters.SEMI_MAJOR_AXIS, [6378137.0])[0] / 6378137
        frame.planet_size = size if abs(size - 1) > 0.01 and size > 0 else 1.0
    elif model == _PROJECTED or rasters.PROJECTED_SYSTEM in keys or rasters.LINEAR_UNIT in keys:
        unit = _unit(keys, rasters.LINEAR_UNIT, rasters.PROJECTED_SYSTEM)
        frame.is_degrees, frame.unit = False, keys.get(rasters.LINEAR_UNIT_SIZE, [0])[0] or unit or frame.unit
    frame.height_unit = _unit(keys, rasters.VERTICAL_UNIT, rasters.VERTICAL_SYSTEM) or frame.height_unit
    return frame


def _unit(keys: dict[int, Any], unit_key: int, system_key: int) -> float | None:
    unit, system = (keys.get(key, 0) % rasters.USER_DEFINED for key in (unit_key, system_key))
    if unit and unit not in METERS_PER_UNIT:
        raise ValueError(f"its unit of length, EPSG {unit}, is not known")
    return METERS_PER_UNIT[unit] if unit else unit_of_system(system) if system else None
