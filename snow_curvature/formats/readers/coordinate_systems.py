"""Coordinate systems in text: well-known text (WKT) of OGC and ESRI, PROJ strings, codes and ArcInfo's keywords."""

import math
import re
from typing import Any

from .. import rasters
from ..rasters import GeoKeys
from .epsg import FOOT, US_FOOT, is_depth_system, projection_of_system, unit_of_system
from .land import MapFrame
from .projections import UTM, WEB_MERCATOR, Ellipsoid, Kind, Projection, checked_ellipsoid, checked_projection
from .well_known_text import Node, parse_wkt

# The patterns are for names in lower case, without spaces or punctuation. The first match counts.
_KINDS: dict[str, Kind] = {
    r"(transverse|.*oblique)mercator(?!.*twopoint).*|gauss.*|cassini.*|swiss.*|rectifiedskew.*|(american)?polyconic"
    r"|e?tmerc|s?omerc|utm|cass|poly": "strip",
    r"mercator.*|.*pseudomercator|(web)?merc": "mercator",
    r"equirectangular|equidistantcylindrical.*|.*platecarr.e|simplecylindrical|eqc": "equirectangular",
    r"lambertcon.*|albers.*|equidistantconic|lcc|aea|eqdc": "conic",
    r".*stereographic.*|sterea?": "stereographic",
    r".*azimuthal.*|laea|aeqd": "azimuthal",
    r"krovak.*|newzealandmapgrid|nzmg|laborde.*|labrd|col(ombia)?urban|local.*|stateplane": "local",
}
_PARAMETERS = {
    r"centralmeridian|longitudeof.*|lon0": "lon_0",
    r"standardparallel1|latitudeof(1st)?standardparallel|lat(1|ts)": "lat_1",
    r"standardparallel2|latitudeof2ndstandardparallel|lat2": "lat_2",
    r"latitudeof.*|lat0": "lat_0",
    r"scalefactor.*|k0?": "k_0",
    r".*easting.*|x0": "x_0",
    r".*northing.*|y0": "y_0",
    r"azimuth.*|alpha": "alpha",
}
_WEB_MERCATOR = re.compile(r"(web|pseudo|google(maps)?(global)?|popularvisuali[sz]ation(crs)?)mercator")
_WEB_MERCATOR_CODE = 3857  # the one of its several codes that all programs know
_PROJ_UNITS = {"m": 1.0, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "ft": FOOT, "us-ft": US_FOOT, "fath": 6 * FOOT}
_UNIT = "(LENGTH|ANGLE)?UNIT"
# How GDAL writes a PROJ string as well-known text.
_GLOBE_WKT = (
    'GEOGCS["unknown",DATUM["unknown",SPHEROID["unknown",{},{}]],PRIMEM["",0],UNIT["degree",0.0174532925199433]]'
)
_PROJ_WKT = 'PROJCS["unknown",{},PROJECTION["custom_proj4"],UNIT["unknown",{}],EXTENSION["PROJ4","{}"]]'


def text_frame(text: str) -> MapFrame:
    """Return what a coordinate system's text says. An empty or foreign text leaves everything open."""
    if codes := re.fullmatch(r"(?:\+init=)?(?:EPSG|ESRI):(\d+)(?:\+(?:EPSG:)?(\d+))?", text.strip(), re.IGNORECASE):
        return _code_frame(int(codes[1]), int(codes[2] or 0))
    if "[" not in text and re.search(r"\+proj=", text):
        return _proj_frame(text)
    if re.search(r"^\s*PROJECTION\s+\w", text, re.IGNORECASE | re.MULTILINE):
        return _arcinfo_frame(text.upper())
    return _wkt_frame(text)


def named_projection(name: str) -> Projection | None:
    """Return Web Mercator if that is what a system is called. Programs without a database write only its name."""
    return WEB_MERCATOR if _WEB_MERCATOR.search(bare_name(name)) else None


def bare_name(name: str) -> str:
    """Return the name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def _meaning(name: str, meanings: dict[str, Any]) -> Any:
    return next((meaning for pattern, meaning in meanings.items() if re.fullmatch(pattern, bare_name(name))), None)


def _cited(text: str) -> GeoKeys:
    citation = rasters.ESRI_CITATION + " ".join(text.split())
    return {rasters.MODEL_TYPE: rasters.USER_DEFINED, rasters.PROJECTED_CITATION: citation}


def _code_frame(code: int, vertical: int) -> MapFrame:
    frame = MapFrame(height_unit=unit_of_system(vertical) if vertical else None, is_depth=is_depth_system(vertical))
    if code == rasters.WGS_84[rasters.GEOGRAPHIC_SYSTEM]:
        frame.is_degrees = True
        return frame
    frame.unit, frame.projection = unit_of_system(code), projection_of_system(code)
    if frame.projection.kind != "local":  # else the code may be one in degrees, which the coordinates then tell
        frame.is_degrees, code = False, _WEB_MERCATOR_CODE if frame.projection == WEB_MERCATOR else code
        if code < rasters.USER_DEFINED:
            frame.keys = {rasters.MODEL_TYPE: rasters.PROJECTED, rasters.PROJECTED_SYSTEM: code}
    return frame


def _proj_frame(text: str) -> MapFrame:
    words = dict(re.findall(r"\+(\w+)=(\S+)", text))
    numbers = {key: float(word) for key, word in words.items() if re.fullmatch(r"[-+]?\d*\.?\d+\.?(e[-+]?\d+)?", word)}
    method = words.get("proj", "")
    frame = MapFrame(method in ("longlat", "latlong", "lonlat", "latlon"), is_depth=words.get("axis", "").endswith("d"))
    frame.height_unit = numbers.get("vto_meter") or _PROJ_UNITS.get(words.get("vunits", ""))
    if radius := numbers.get("R", numbers.get("a")):
        frame.planet = checked_ellipsoid(radius, numbers.get("rf", 0.0), numbers.get("b", 0.0))
    radius, flattening = frame.planet
    system = _GLOBE_WKT.format(radius, flattening and 1 / flattening)
    if not frame.is_degrees:
        frame.unit = numbers.get("to_meter") or _PROJ_UNITS.get(words.get("units", "m"))
        if frame.unit is None:
            raise ValueError(f"its unit of length, {words['units'][:30]}, is not known")
        values = {name: number for key, number in numbers.items() if (name := _meaning(key, _PARAMETERS))}
        values |= {"lat_0": 0.0} if method == "merc" else {}  # which PROJ ignores there
        values |= {"x_0": UTM.x_0, "k_0": UTM.k_0} if method == "utm" else {}
        figure = frame.planet._replace(flattening=0.0) if method == "webmerc" else frame.planet
        frame.projection = checked_projection(
            Projection(_meaning(method, _KINDS) or "unknown", method, figure, **values)
        )
        system = _PROJ_WKT.format(system, frame.unit, re.sub(r'\+(vunits|vto_meter|geoidgrids|axis)=\S+|"', "", text))
    frame.keys = {} if frame.is_degrees and frame.planet.is_earth else _cited(system)
    return frame


def _arcinfo_frame(text: str) -> MapFrame:
    words = dict(re.findall(r"\b(PROJECTION|Z?UNITS)\s+(\w+)", text))
    sizes, method = {"FEET": US_FOOT, "METERS": 1.0}, words["PROJECTION"]
    frame = MapFrame(method == "GEOGRAPHIC", sizes.get(words.get("UNITS", "")), sizes.get(words.get("ZUNITS", "")))
    if frame.is_degrees:
        return frame
    frame.projection = Projection("local" if method in ("UTM", "STATEPLANE") else "unknown", method.title())
    # Each parameter has a line, and an angle is in degrees, minutes and seconds.
    lines = [
        re.findall(r"-?\d+\.?\d*", line.partition("/*")[0]) for line in text.partition("PARAMETERS")[2].split("\n")
    ]
    values = [
        math.copysign(sum(abs(float(part)) / 60**place for place, part in enumerate(parts[:3])), float(parts[0]))
        for parts in filter(None, lines)
    ]
    if method == "MERCATOR" and len(values) == 4:
        lon_0, lat_1, x_0, y_0 = values
        frame.projection = checked_projection(
            Projection("mercator", "Mercator", lon_0=lon_0, lat_1=lat_1, x_0=x_0, y_0=y_0)
        )
    return frame


def _wkt_frame(text: str) -> MapFrame:
    root, frame = parse_wkt(text), MapFrame()
    flat = root.first("PROJ(CS|CRS|ECTEDCRS)|GEO(GCS|[GD]CRS|GRAPHICCRS|DETICCRS)|LOCAL_CS|ENG(INEERING)?CRS")
    vertical = root.first("VERT(_?CS|CRS|ICALCRS)")
    directions = [node.number() for node in root.all("PARAMETER") if node.name.lower() == "direction"]
    frame.is_depth = -1 in directions or any("down" in map(str.lower, axis.values[1:]) for axis in root.all("AXIS"))
    if vertical:
        frame.height_unit = _unit(vertical)
    if flat is None or not (unit := _unit(flat)):
        is_cut_off = flat is not None and flat.keyword.startswith("PROJ")
        frame.projection = Projection("unknown") if is_cut_off else None
        return frame
    if figure := flat.first("SPHEROID|ELLIPSOID"):
        frame.planet = checked_ellipsoid(figure.number() * (_unit(figure) or 1.0), figure.number(2))
    if len(axes := flat.all("AXIS")) == 3:
        frame.height_unit = frame.height_unit or _unit(axes[2])
    # The vertical system is left out, as curvature is no height.
    frame.keys, frame.is_degrees = _cited(text[flat.start : flat.end]), flat.keyword.startswith("GEO")
    if frame.is_degrees:
        frame.unit = _degrees(unit)
    else:
        is_projected, frame.unit = flat.keyword.startswith("PROJ"), unit
        frame.projection = _wkt_projection(flat, unit, frame.planet) if is_projected else named_projection(flat.name)
    return frame


def _unit(node: Node) -> float | None:
    """Return the node's own unit, or that of its first axis, in meters or radians."""
    unit = node.child(_UNIT) or ((axis := node.child("AXIS")) and axis.child(_UNIT))
    if unit and not 0 < unit.number() < math.inf:
        raise ValueError("its coordinate system has a unit of an impossible size")
    return unit.number() if unit else None


def _degrees(radians: float) -> float:
    """Return an angular unit in degrees, of which texts give only some of the digits."""
    return 1.0 if math.isclose(math.degrees(radians), 1, rel_tol=1e-4) else math.degrees(radians)


def _wkt_projection(system: Node, unit: float, figure: Ellipsoid) -> Projection:
    extension = system.child("EXTENSION")
    if extension and extension.name == "PROJ4" and (projection := _proj_frame(extension.values[-1]).projection):
        return projection._replace(name=system.name)
    method = node.name if (node := system.first("PROJECTION|METHOD")) else ""
    base = system.child("GEOGCS|BASEGEO[GD]CRS")
    angle = (base and _unit(base)) or math.radians(1)
    values: dict[str, Any] = {}
    for parameter in system.all("PARAMETER"):
        if name := _meaning(parameter.name, _PARAMETERS):
            own = _unit(parameter)
            size = 1.0 if name == "k_0" else (own or unit) if name in ("x_0", "y_0") else _degrees(own or angle)
            values[name] = parameter.number() * size
    kind: Kind = _meaning(method, _KINDS) or "unknown"
    if bare_name(method) == "polarstereographic":
        values.setdefault("lat_1", values.get("lat_0"))
    # Web Mercator has the formulas of a sphere, whichever ellipsoid it names.
    if kind == "mercator" and (named_projection(system.name) or re.search("pseudo|spher", bare_name(method))):
        figure = figure._replace(flattening=0.0)
    if kind == "unknown" and (code := system.child("AUTHORITY|ID")) and code.name in ("EPSG", "ESRI"):
        return projection_of_system(int(code.number()))
    return checked_projection(Projection(kind, system.name, figure, **values))
