"""Files beside a grid that describe it: .prj, world files and GDAL's .aux.xml."""

import re
from pathlib import Path

import numpy as np

from ...geometry.arrays import Array
from ..files import FilePath, naming
from ..rasters import MODEL_TYPE, PROJECTED_CITATION, USER_DEFINED, GeoKeys
from ..text.decoding import read_lines
from ..text.numbers import parse_numbers
from .epsg import US_FOOT
from .land import MapFrame

_UNIT = re.compile(r'UNIT\["[^"]*",\s*([\d.]+)')


def beside(path: FilePath, *endings: str) -> Path | None:
    names = (Path(path).with_name(Path(path).stem + one) for ending in endings for one in (ending, ending.upper()))
    return next((name for name in names if name.is_file() and name.stat().st_size), None)


def _text(path: Path | None) -> str:
    if path is None:
        return ""
    with naming(path):
        return " ".join(read_lines(path)).strip()


def prj_frame(path: FilePath) -> MapFrame:
    """Return the units that the .prj beside a file gives, in well-known text (WKT) or in ArcInfo's keywords."""
    text = _text(beside(path, ".prj"))
    words = dict(re.findall(r"\b(PROJECTION|Z?UNITS)\s+(\w+)", text.upper()))
    if "PROJECTION" not in words:
        return wkt_frame(text)
    sizes = {"FEET": US_FOOT, "METERS": 1.0}
    unit, height_unit = (sizes.get(words.get(key, "")) for key in ("UNITS", "ZUNITS"))
    return MapFrame(words["PROJECTION"] == "GEOGRAPHIC", unit, height_unit)


def wkt_frame(text: str) -> MapFrame:
    flat, *vertical = re.split(r"VERT_?CR?S\[", text)
    units, height_units = _UNIT.findall(flat), _UNIT.findall("".join(vertical))
    if not units or not re.search(r"GEO[GD]CR?S\[", flat):
        return MapFrame()
    keys: GeoKeys = {MODEL_TYPE: USER_DEFINED, PROJECTED_CITATION: f"ESRI PE String = {text}"}
    is_degrees = not re.search(r"PROJCR?S\[", flat)
    unit, height_unit = None if is_degrees else float(units[-1]), float(height_units[0]) if height_units else None
    return MapFrame(is_degrees, unit, height_unit, keys=keys)


def world_file(path: FilePath) -> Array | None:
    """Return the 2 × 3 matrix, from a column, a row and 1 to that cell's centre, of the world file, or None."""
    suffix = Path(path).suffix
    if (found := beside(path, ".tfw", suffix + "w", ".wld")) is None:
        return None
    with naming(found):
        if len(words := _text(found).split()) != 6:
            raise ValueError("a world file needs six numbers")
        return parse_numbers(words, np.arange(1, 7), likely_mark=",").reshape(3, 2).T


def gdal_notes(path: FilePath) -> dict[str, str]:
    """Return the texts, by element, in GDAL's .aux.xml for a file and its first band. They override the file's tags."""
    text = _text(beside(path, Path(path).suffix + ".aux.xml")).partition("</PAMRasterBand>")[0]
    return dict(re.findall(r"<(NoDataValue|Scale|Offset|UnitType|GeoTransform|SRS)\b[^>]*>([^<]+)<", text))
