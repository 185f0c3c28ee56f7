"""How much of the falling snow reaches a point."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio
from ..cutouts import Cutouts
from ..steps import Progress, Steps
from .faces import Faces, cutouts_of, least, on_plane, opaque_points, plane_through

SPREAD = 0.24  # the tangent of the widest angle at which flakes flutter in; more softens the edge of a shelter
WIND_LEAN = 0.15  # the tangent of the fall's angle in full wind; more blows snow further in under roofs
_PAIR_TURN, _FIRST_TURN = 1.2, 0.3  # radians; they spread the directions, and keep them off the axes that walls follow
_THROUGH_FOLIAGE = 3  # one in so many directions passes a crown, which holds only so much; fewer leave more under it
_LEAVES_CATCH = 2.5  # times their open share, as snow sifts down from bough to bough; less whitens only a crown's top
_MOST_PIXELS, _LONGEST_SIDE = 6e6, 1e5  # of a height map; more let smaller things shelter in a wide scene, for memory


class Heights(NamedTuple):
    """A height map of the highest surface, seen from above. It is −∞ where there is none."""

    values: Array  # [row, column]
    low: Array
    pixel: float

    def at(self, xy: Array) -> Array:
        """Return the height of the pixel that is nearest to each point of `xy`, [x or y, point]."""
        x, y = np.rint((xy - self.low[:, None]) / self.pixel).astype(np.intp)
        rows, columns = self.values.shape
        return self.values.ravel().take(y.clip(0, rows - 1) * columns + x.clip(0, columns - 1))


def heights(corners: Array, low: Array, high: Array, pixel: float, cutouts: Cutouts | None = None) -> Heights:
    """Rasterize triangles, [axis, corner, triangle], into a z-buffer from `low` to `high`. Its pixels may be wider."""
    pixel = max(pixel, float(np.sqrt(np.prod(high - low) / _MOST_PIXELS)), float((high - low).max()) / _LONGEST_SIDE)
    low = np.floor(low / pixel) * pixel  # so that a part of the scene gets the same pixels as the whole
    size = np.ceil((high - low) / pixel).astype(np.intp) + 1
    flat, top = (corners[:2] - low[:, None, None]) / pixel, np.full(size[::-1], -np.inf, np.float32)
    # Most triangles of a detailed scene fall between the pixels, or outside the map.
    first, last = np.ceil(least(flat)).clip(min=0), np.minimum(np.ceil(-least(-flat)), size[:, None])
    covering = np.flatnonzero((last > first).all(axis=0))
    flat, z_of, pixels = flat.take(covering, axis=2), corners[2].take(covering, axis=1), top.ravel()
    for face, x, y in opaque_points(flat, np.zeros(2), size, cutouts_of(cutouts, covering)):
        used = slice(face[0], face[-1] + 1) if len(face) else slice(0)
        z = on_plane(plane_through(flat[:, :, used], z_of[:, used]), face - (used.start or 0), x, y).astype(np.float32)
        index = y * size[0] + x
        for _ in range(4):  # quicker than `maximum.at` in older NumPy
            is_higher = z > pixels.take(index)
            index, z = index[is_higher], z[is_higher]
            pixels[index] = z
        np.maximum.at(pixels, index, z)
    return Heights(top, low, pixel)


def fan(radii: Array) -> Array:
    """Return directions around the vertical, in opposite pairs at these tangents, as [direction, x or y per height]."""
    index = np.arange(2 * len(radii))
    turn = np.pi * (index % 2) + _PAIR_TURN * (index // 2) + _FIRST_TURN
    return (np.repeat(radii, 2) * np.array([np.cos(turn), np.sin(turn)])).T


def open_share(is_open: Array, foliage: Array, weights: Array | float = 1.0) -> Array:
    """Return the open share of the directions, for points with these shares of leaves, which catch none that pass."""
    weights = weights * (1 - np.outer(np.arange(len(is_open)) % _THROUGH_FOLIAGE == 0, foliage))
    share = ratio((weights * is_open).sum(axis=0), np.sum(weights, axis=0))
    return np.minimum(share * (1 + (_LEAVES_CATCH - 1) * foliage), 1)


def open_directions(faces: Faces, points: Array, tilts: Array, pixel: float) -> Steps[Array]:
    """Return whether snow from each of the directions reaches each of the points, as [direction, point].

    Each direction is tested as in shadow mapping, with a height map of the sheared scene.
    """
    low, high = points.min(axis=1), points.max(axis=1)
    rise = faces.boxes[1][2] - low[2]
    faces = faces.only(faces.near(low, high, np.abs(tilts).max() * rise + 2 * pixel) & (rise > 0))
    solid, is_open = faces.only(~faces.is_foliage) if faces.cutouts else faces, []
    for index, tilt in enumerate(tilts):
        yield Progress("Finding shelter")
        blocking = faces if index % _THROUGH_FOLIAGE else solid
        sheared = blocking.corners - np.append(tilt, 0)[:, None, None] * blocking.corners[2]
        xy = points[:2] - tilt[:, None] * points[2]
        is_open.append(heights(sheared, xy.min(axis=1), xy.max(axis=1), pixel, blocking.cutouts).at(xy) < points[2])
    return np.array(is_open)
