"""How a map's distances compare with those on the ground. The formulas are Snyder's (Map Projections, 1987)."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ...geometry.arrays import Array

Kind = Literal["mercator", "equirectangular", "strip", "conic", "stereographic", "azimuthal", "local", "unknown"]
_EARTH_LIKE = 0.01  # the share by which a figure of the Earth may differ from WGS 84 in size
_FLATTEST = 0.5  # a globe with this flattening or more is taken for a damaged file
_LATITUDE_STEPS = 8  # each gains two digits on the Earth


class Ellipsoid(NamedTuple):
    radius: float = 6378137.0  # at the equator, in meters; the defaults are WGS 84
    flattening: float = 1 / 298.257223563

    @property
    def is_earth(self) -> bool:
        return abs(self.radius / Ellipsoid().radius - 1) < _EARTH_LIKE

    @property
    def eccentricity(self) -> float:
        return float(np.sqrt(self.flattening * (2 - self.flattening)))

    def meters_per_radian(self, latitudes: Array | float) -> Array:
        """Return the lengths of a radian of longitude and of latitude, [..., 2], at latitudes in radians."""
        squeeze = 1 - (self.eccentricity * np.sin(latitudes)) ** 2
        east, north = np.cos(latitudes) / np.sqrt(squeeze), (1 - self.eccentricity**2) / squeeze**1.5
        return self.radius * np.stack([east, north], axis=-1)


class Projection(NamedTuple):
    """A map projection, with PROJ's names for its parameters, in degrees and meters.

    A strip is true along a line, as transverse and oblique Mercator are. A local one is known to be true enough
    wherever it is used.
    """

    kind: Kind
    name: str = ""
    figure: Ellipsoid = Ellipsoid()
    lon_0: float = 0.0
    lat_0: float = 0.0
    lat_1: float | None = None  # also the latitude of true scale
    lat_2: float | None = None
    k_0: float = 1.0
    x_0: float = 0.0
    y_0: float = 0.0
    alpha: float = 0.0  # the azimuth of a strip

    @property
    def is_cylindrical(self) -> bool:
        """Whether x follows the longitude and y the latitude alone, which the next three methods need."""
        return self.kind in ("mercator", "equirectangular")

    def to_degrees(self, places: Array) -> Array:
        """Return the longitudes and latitudes, [..., 2], of places on the map."""
        x, y = np.moveaxis((places - (self.x_0, self.y_0)) / self._radii, -1, 0)
        if self.kind == "mercator":
            isometric, e, y = y, self.figure.eccentricity, np.zeros_like(y)
            for _ in range(_LATITUDE_STEPS):
                y = 2 * np.arctan(np.tanh((isometric + e * np.arctanh(e * np.sin(y))) / 2))
        else:
            y = y + np.radians(self.lat_0)
        return np.stack([np.degrees(x) + self.lon_0, np.degrees(y)], axis=-1)

    def to_map(self, longitude: float, latitude: float) -> Array:
        y, e = np.radians(latitude - self.lat_0), self.figure.eccentricity
        if self.kind == "mercator":
            y = np.arcsinh(np.tan(np.radians(latitude))) - e * np.arctanh(e * np.sin(np.radians(latitude)))
        return self._radii * (np.radians(longitude - self.lon_0), y) + (self.x_0, self.y_0)

    def ground_scale(self, latitudes: Array | float, planet: Ellipsoid) -> Array:
        """Return the meters on the planet for each of the map's, [..., 2] along x and y, at latitudes in degrees."""
        latitudes = np.radians(latitudes)
        scale = planet.meters_per_radian(latitudes) / self._radii
        if self.kind == "mercator":
            east, north = np.moveaxis(self.figure.meters_per_radian(latitudes), -1, 0)
            scale[..., 1] *= east / north
        return scale

    @property
    def _radii(self) -> Array:
        """The map's meters per radian along x and y, at the equator."""
        if self.kind != "mercator":
            return self.figure.radius * np.array([np.cos(np.radians(self.lat_1 or 0.0)), 1.0])
        true_scale = self.lat_1 or self.lat_0  # older programs give it as the origin's latitude
        return np.full(2, self.figure.meters_per_radian(np.radians(true_scale))[0] * (1.0 if true_scale else self.k_0))

    def distortion(self, places: Array) -> float | None:
        """Return about the largest share by which distances at these places are off, or None if that is not known.

        It is the first term of the scale's series around the point or the line at which the map touches the globe.
        """
        x, y = ((places - (self.x_0, self.y_0)) / self.figure.radius).T
        scale = self.k_0
        if self.kind == "strip":
            growth = (x * np.cos(np.radians(self.alpha)) - y * np.sin(np.radians(self.alpha))) ** 2 / 2
        elif self.kind == "conic":
            first = self.lat_0 if self.lat_1 is None else self.lat_1
            parallels = np.radians([first, first if self.lat_2 is None else self.lat_2])
            middle = parallels.mean() or 1e-6
            apex = 1 / np.tan(middle)
            from_middle = abs(apex) - np.hypot(x, apex + middle - np.radians(self.lat_0) - y)
            growth = (from_middle**2 - (np.ptp(parallels) / 2) ** 2) / 2
        elif self.kind == "stereographic":
            scale = (1 + abs(np.sin(np.radians(self.lat_1)))) / 2 if self.lat_1 and abs(self.lat_1) < 90 else scale
            growth = (x**2 + y**2) / (2 * scale) ** 2
        elif self.kind == "azimuthal":
            growth = (x**2 + y**2) / 7  # between 8 for equal areas and 6 for equal distances
        else:
            return 0.0 if self.kind == "local" else None
        return float(np.abs(scale * (1 + growth) - 1).max())


def checked_ellipsoid(radius: float, inverse_flattening: float = 0.0, polar_radius: float = 0.0) -> Ellipsoid:
    if 0 < radius < math.inf:
        flattening = 1 / inverse_flattening if inverse_flattening else 1 - (polar_radius or radius) / radius
        if 0 <= flattening < _FLATTEST:
            return Ellipsoid(radius, flattening)
    raise ValueError("its coordinate system has a globe of an impossible size or shape")


def checked_projection(projection: Projection) -> Projection:
    numbers = [value for value in projection if isinstance(value, float)]
    latitude, steepest = projection.lat_1 or projection.lat_0, 89.999 if projection.is_cylindrical else 90.001
    if not (all(abs(one) < 1e12 for one in numbers) and projection.k_0 > 0 and abs(latitude) < steepest):
        raise ValueError("its projection has an impossible parameter")
    return projection


DEGREES = Projection("equirectangular", "degrees", Ellipsoid(180 / np.pi, 0.0))
UTM = Projection("strip", k_0=0.9996, x_0=5e5)  # without a zone's meridian or a hemisphere
WEB_MERCATOR = Projection("mercator", "Web Mercator", Ellipsoid(flattening=0.0))
