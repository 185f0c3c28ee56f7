"""How much of the falling snow reaches a point."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..scanlines import rasterized_points
from ..steps import Progress, Steps
from .faces import on_plane, plane_through

SPREAD = 0.24  # the tangent of the widest angle at which flakes flutter in; more softens the edge of a shelter
_DIRECTIONS = 10  # more fade a shelter more evenly, and each costs a height map
_PAIR_TURN, _FIRST_TURN = 1.2, 0.3  # radians; they spread the directions, and keep them off the axes that walls follow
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


def heights(corners: Array, low: Array, high: Array, pixel: float) -> Heights:
    """Rasterize triangles, [axis, corner, triangle], into a z-buffer from `low` to `high`. Its pixels may be wider."""
    pixel = max(pixel, float(np.sqrt(np.prod(high - low) / _MOST_PIXELS)), float((high - low).max()) / _LONGEST_SIDE)
    low = np.floor(low / pixel) * pixel  # so that a part of the scene gets the same pixels as the whole
    size = np.ceil((high - low) / pixel).astype(np.intp) + 1
    flat, top = (corners[:2] - low[:, None, None]) / pixel, np.full(size[::-1], -np.inf, np.float32)
    # Most triangles of a detailed scene fall between the pixels, or outside the map.
    first, last = np.ceil(_least(flat)).clip(min=0), np.minimum(np.ceil(-_least(-flat)), size[:, None])
    covering = np.flatnonzero((last > first).all(axis=0))
    flat, z_of, pixels = flat.take(covering, axis=2), corners[2].take(covering, axis=1), top.ravel()
    for face, x, y in rasterized_points(flat, np.zeros(2), size):
        used = slice(face[0], face[-1] + 1) if len(face) else slice(0)
        z = on_plane(plane_through(flat[:, :, used], z_of[:, used]), face - (used.start or 0), x, y).astype(np.float32)
        index = y * size[0] + x
        for _ in range(4):  # quicker than `maximum.at` in older NumPy
            is_higher = z > pixels.take(index)
            index, z = index[is_higher], z[is_higher]
            pixels[index] = z
        np.maximum.at(pixels, index, z)
    return Heights(top, low, pixel)


def exposure(corners: Array, points: Array, lean: Array, pixel: float) -> Steps[Array]:
    """Return for each point the share of directions around the vertical, tipped by `lean`, that no triangle blocks.

    Each direction is tested as in shadow mapping, with a height map of the sheared scene. `lean` is x and y per height.
    """
    open_count, corners = np.zeros(points.shape[1]), _within_reach(corners, points, np.abs(lean) + SPREAD, pixel)
    for index in range(_DIRECTIONS):
        yield Progress("Finding shelter", 0.25 + 0.3 * index / _DIRECTIONS)
        turn = np.pi * (index % 2) + _PAIR_TURN * (index // 2) + _FIRST_TURN  # in opposite pairs
        tilt = lean + SPREAD * np.sqrt((index // 2 + 0.5) / (_DIRECTIONS / 2)) * np.array([np.cos(turn), np.sin(turn)])
        sheared = corners - np.append(tilt, 0)[:, None, None] * corners[2]
        xy = points[:2] - tilt[:, None] * points[2]
        open_count += heights(sheared, xy.min(axis=1), xy.max(axis=1), pixel).at(xy) < points[2]
    return open_count / _DIRECTIONS


def _within_reach(corners: Array, points: Array, steepest: Array, pixel: float) -> Array:
    """Return the triangles that can shelter the box around the points from directions tilted by at most this much."""
    low, high = _least(corners), -_least(-corners)
    rise = np.maximum(high[2] - points[2].min(), points[2].max() - low[2])
    reach = steepest[:, None] * rise + 2 * pixel
    is_near = (low[:2] - reach <= points[:2].max(axis=1)[:, None]) & (
        high[:2] + reach >= points[:2].min(axis=1)[:, None]
    )
    return corners.compress(is_near.all(axis=0), axis=2)


def _least(corners: Array) -> Array:
    """Return the minimum over the three corners, which this finds several times as fast as `min`."""
    return np.minimum(np.minimum(corners[:, 0], corners[:, 1]), corners[:, 2])
