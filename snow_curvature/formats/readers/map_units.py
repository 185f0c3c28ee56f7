"""Converting a file's feet or degrees to meters."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array
from ..options import TerrainOptions
from .epsg import FOOT, US_FOOT
from .land import Grid, Land, MapFrame

DEGREES_HINT = "x and y were taken for meters; if they are degrees, give --units degrees"
_UNITS = {"METERS": 1.0, "FEET": FOOT, "US_FEET": US_FOOT}
_NAMES = {FOOT: "feet", US_FOOT: "US survey feet", 0.01: "centimeters", 0.001: "millimeters"}
_IMPOSSIBLE_SLOPE = 10.0  # as a mean; no landscape has it, but every one in degrees seems to
_FARTHEST_TILE = 3.0  # degrees from the origin of earlier tiles, up to which it is shared


class Conversion(NamedTuple):
    """The mapping from a file's coordinates to meters, which are (x, y and height − origin) · scale."""

    origin: Array
    scale: Array
    degrees_origin: tuple[float, float] | None


def conversion_of(land: Land, corners: Array, options: TerrainOptions) -> Conversion:
    """Return the land's mapping to meters. `corners` outline it on its map. What is assumed goes into its notes."""
    frame, origin, degrees_origin = land.frame or MapFrame(is_degrees=False), np.zeros(3), None
    is_degrees = _seems_in_degrees(land, corners) if frame.is_degrees is None else frame.is_degrees
    if options.units == "DEGREES" or (options.units == "AUTO" and is_degrees):
        unit, angle = 1.0, (frame.is_degrees and frame.unit) or 1.0
        degrees_origin, scale = _tangent_plane(corners * angle, options.degrees_origin, land.notes)
        origin[:2], scale = np.divide(degrees_origin, angle), scale * angle * frame.planet_size
    else:
        unit = _UNITS.get(options.units) or frame.unit or 1.0
        scale = np.array([unit, unit])
        is_speck = np.abs(corners).min() > 10 * np.ptp(corners, axis=0).max() and _fits_the_globe(corners)
        land.notes += [DEGREES_HINT] * bool(is_speck and frame.is_degrees is None and options.units == "AUTO")
        land.notes += [f"x and y were converted to meters from {_name(unit)}"] * (unit != 1)
    stated = _UNITS.get(options.height_units) or frame.height_unit
    if (height_unit := stated or unit) != 1:
        doubt = "" if stated else ", the map's unit; --height-units changes that"
        land.notes.append(f"heights were converted to meters from {_name(height_unit)}{doubt}")
    return Conversion(origin, np.append(scale, height_unit * (options.height_scale or 1.0)), degrees_origin)


def _name(unit: float) -> str:
    return next((name for size, name in _NAMES.items() if abs(unit / size - 1) < 1e-7), f"units of {unit:g} m")


def _fits_the_globe(corners: Array) -> bool:
    return bool((np.abs(corners) <= (360, 90)).all())


def _seems_in_degrees(land: Land, corners: Array) -> bool:
    if not _fits_the_globe(corners):
        return False
    if not isinstance(land, Grid):
        return bool(np.ptp(land.heights) > _IMPOSSIBLE_SLOPE * np.ptp(corners, axis=0).max())
    steps = [np.diff(axis) * np.hypot(*turn) for axis, turn in zip((land.x, land.y), land.turn.T, strict=True)]
    slopes = [np.abs(np.diff(h)) / step for h, step in zip((land.heights, land.heights.T), steps, strict=True)]
    return bool(max(map(np.nanmean, slopes)) > _IMPOSSIBLE_SLOPE and steps[0].max() < 1)


def _tangent_plane(
    corners: Array, shared: tuple[float, float] | None, notes: list[str]
) -> tuple[tuple[float, float], Array]:
    """Return the longitude and latitude at which a plane touches WGS 84, and its meters per degree east and north."""
    if np.abs(corners[:, 1]).max() > 90.001:
        raise ValueError("its coordinates cannot be degrees: latitudes go beyond 90")
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    if shared:
        nearest = np.array([shared[0] + 360 * np.rint((centre[0] - shared[0]) / 360), shared[1]])
        if (np.abs(centre - nearest) <= _FARTHEST_TILE + np.ptp(corners, axis=0) / 2).all():
            centre = nearest
        else:
            notes.append("it is too far from the scene's other terrain to lie beside it")
    longitude, latitude = centre.tolist()
    equator, eccentricity_squared = 6378137.0, 0.00669437999014
    flattening = 1 - eccentricity_squared * np.sin(np.radians(latitude)) ** 2
    east = equator / np.sqrt(flattening) * np.cos(np.radians(latitude))
    north = equator * (1 - eccentricity_squared) / flattening**1.5
    notes.append(f"degrees were converted to meters from longitude {longitude:.6f}, latitude {latitude:.6f}")
    if (error := np.abs(np.cos(np.radians(corners[:, 1])) / np.cos(np.radians(latitude)) - 1).max()) > 0.02:
        notes.append(f"east-west distances are off by up to {error:.0%}; project the file to avoid that")
    return (longitude, latitude), np.radians([east, north])
