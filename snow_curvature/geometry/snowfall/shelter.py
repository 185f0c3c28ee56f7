"""How much of the falling snow reaches a point."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, mask_of, ratio, scatter_max
from ..scanlines import Hits, points_of, rasterized_points, rasterized_spans
from ..steps import Progress, Steps
from .faces import Faces, on_plane, opaque_hits, plane_through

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


def heights(corners: Array, low: Array, high: Array, pixel: float) -> Heights:
    """Rasterize triangles, [axis, corner, triangle], into a z-buffer from `low` to `high`. Its pixels may be wider."""
    pixel = _affordable(pixel, high - low)
    low = np.floor(low / pixel) * pixel  # so that a part of the scene gets the same pixels as the whole
    size = np.ceil((high - low) / pixel).astype(np.intp) + 1
    flat, top = (corners[:2] - low[:, None, None]) / pixel, np.full(size[::-1], -np.inf, np.float32)
    for hits in rasterized_points(flat, np.zeros(2), size):
        scatter_max(top.ravel(), hits.y * size[0] + hits.x, _heights_at(hits, flat, corners[2]))
    return Heights(top, low, pixel)


def _affordable(pixel: float, size: Array) -> float:
    return max(pixel, float(np.sqrt(np.prod(size) / _MOST_PIXELS)), float(size.max()) / _LONGEST_SIDE)


def _heights_at(hits: Hits, flat: Array, z: Array) -> Array:
    used = slice(hits.face[0], hits.face[-1] + 1)
    planes = plane_through(flat[:, :, used], z[:, used])
    return on_plane(planes, hits.face - used.start, hits.x, hits.y).astype(np.float32)


def fan(radii: Array) -> Array:
    """Return directions around the vertical, in opposite pairs at these tangents, as [direction, x or y per height]."""
    index = np.arange(2 * len(radii))
    turn = np.pi * (index % 2) + _PAIR_TURN * (index // 2) + _FIRST_TURN
    return (np.repeat(radii, 2) * np.array([np.cos(turn), np.sin(turn)])).T


def open_share(is_open: Array, foliage: Array, weights: Array | float = 1.0) -> Array:
    """Return the open share of the directions, for points with these shares of leaves, which catch none that pass."""
    weights = weights * np.ones(is_open.shape, np.float32)
    weights[::_THROUGH_FOLIAGE] *= (1 - foliage).astype(np.float32)
    share = ratio((weights * is_open).sum(axis=0), weights.sum(axis=0))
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
        is_open.append(_is_open(faces if index % _THROUGH_FOLIAGE else solid, points, tilt, pixel))
    return np.array(is_open)


def _is_open(faces: Faces, points: Array, tilt: Array, pixel: float) -> Array:
    """Of the height map, only the pixels that hold a point are drawn. They are numbered row by row."""
    xy = points[:2] - tilt[:, None] * points[2]
    pixel = _affordable(pixel, np.ptp(xy, axis=1))
    xy = np.rint(xy / pixel).astype(np.intp)
    low, high = xy.min(axis=1), xy.max(axis=1) + 1
    width, height = high - low
    start = low[1] * width + low[0]
    wanted = xy[1] * width + xy[0] - start
    asked = np.flatnonzero(mask_of(wanted, width * height))
    before = np.arange(len(asked) + 1, dtype=np.int32).repeat(np.diff(asked, prepend=-1, append=width * height))
    number, z = before.take(wanted).astype(np.intp), points[2].astype(np.float32)
    below = np.full(len(asked), -np.inf, np.float32)
    scatter_max(below, number, -z)
    top = np.nextafter(-below, -np.inf)  # what is lower than this shelters none of a pixel's points

    flat = tilt[:, None, None] * faces.corners[2]
    np.subtract(faces.corners[:2], flat, out=flat)
    flat /= pixel
    for spans in rasterized_spans(flat, low, high):
        row_start = spans.row * width - start
        first, last = (before.take(row_start + x).astype(np.intp) for x in (spans.start, spans.stop))
        for face, drawn, y in points_of(spans._replace(start=first, stop=last)):
            hits = Hits(face, asked.take(drawn) + start - y * width, y)
            found = _heights_at(hits, flat, faces.corners[2])
            kept = np.flatnonzero(found > top.take(drawn))
            if faces.cutouts:
                kept = kept.take(opaque_hits(Hits(*(values.take(kept) for values in hits)), flat, faces.cutouts))
            scatter_max(top, drawn.take(kept), found.take(kept))
    return top.take(number) < z
