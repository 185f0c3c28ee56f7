"""Whether two rasters have one coordinate system, which a file may give as a code, as text or as parameters."""

import math
from typing import Any, NamedTuple

from .. import rasters
from .coordinate_systems import bare_name
from .land import MapFrame
from .projections import UTM, Ellipsoid, Projection
from .well_known_text import parse_wkt

_GRS_80 = Ellipsoid(flattening=1 / 298.257222101)
# The EPSG codes of UTM's zones end in the zone's number. Each series has an ellipsoid and a false northing.
_UTM_SERIES = {
    range(32601, 32661): (Ellipsoid(), 0.0),
    range(32701, 32761): (Ellipsoid(), 1e7),
    range(25828, 25839): (_GRS_80, 0.0),
    range(26901, 26924): (_GRS_80, 0.0),
}
_ROUNDING = 1e-9  # the share by which texts may differ in a number; GRS 80 and WGS 84 differ by more


class MapSystem(NamedTuple):
    """What is known of a coordinate system. Zero and empty stand for unknown."""

    keys: dict[int, Any]
    code: int  # EPSG's
    names: set[str]
    kind: str  # of the projection, or "degrees"
    numbers: tuple[float, ...]  # the unit, the ellipsoid and the projection's parameters

    def mismatch(self, other: "MapSystem") -> str:
        """Return why the two cannot be taken for one system, or nothing if they can."""
        if self.keys == other.keys:
            return ""
        if not (self.keys and other.keys):
            return "only one of the files names its coordinate system"
        if self.code and other.code:
            is_same = self.code == other.code
        elif self.numbers and other.numbers:
            pairs = zip(self.numbers, other.numbers, strict=False)  # their counts differ only if the kinds do
            is_same = self.kind == other.kind and all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in pairs)
        elif (self.code or other.code) and self.names & other.names:
            is_same = True
        else:
            return "the coordinate systems are written in ways that cannot be compared (give both one EPSG code)"
        return "" if is_same else "the coordinate systems differ"


def map_system(raster: rasters.Raster, frame: MapFrame, is_degrees: bool) -> MapSystem:
    keys = raster.horizontal_keys()
    keys.pop(rasters.RASTER_TYPE, None)
    citations = [str(keys.get(key, "")) for key in rasters.CITATIONS[:2]]
    text = "".join(citation.partition(rasters.ESRI_CITATION)[2] for citation in citations)
    code = keys.get(rasters.GEOGRAPHIC_SYSTEM if is_degrees else rasters.PROJECTED_SYSTEM, 0)
    code = 0 if code == rasters.USER_DEFINED else code
    # A PROJ string has zones and names of ellipsoids, which the frame does not hold.
    is_spelled_out = not code and "+proj=" not in text
    if nodes := parse_wkt(text).children:
        citations, authority = [nodes[0].name], nodes[0].child("AUTHORITY|ID")
        if not code and authority and authority.name == "EPSG" and authority.values[-1].isdecimal():
            code = int(authority.values[-1])
    # EPSG puts the datum before a slash, where ESRI may leave it out.
    names = {bare_name(name) for whole in citations for name in (whole, whole.rpartition("/")[2])}
    names -= {"", "unknown", "unnamed"}
    if is_degrees:
        has_figure = (
            is_spelled_out or rasters.SEMI_MAJOR_AXIS in keys or code == rasters.WGS_84[rasters.GEOGRAPHIC_SYSTEM]
        )
        return MapSystem(keys, code, names, "degrees", (frame.unit or 1.0, *frame.planet) if has_figure else ())
    projection = _utm(code)
    if not projection and frame.projection and (is_spelled_out or frame.projection.is_cylindrical):
        projection = frame.projection
    if not projection or projection.kind in ("local", "unknown"):
        return MapSystem(keys, code, names, "", ())
    _, _, figure, *parameters = projection
    return MapSystem(
        keys, code, names, projection.kind, (frame.unit or 1.0, *figure, *(one or 0.0 for one in parameters))
    )


def _utm(code: int) -> Projection | None:
    for codes, (figure, y_0) in _UTM_SERIES.items():
        if code in codes:
            return UTM._replace(figure=figure, lon_0=6 * (code % 100) - 183, y_0=y_0)
    return None
