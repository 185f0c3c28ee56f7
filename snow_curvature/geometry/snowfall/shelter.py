"""How much of the falling snow reaches a point."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, mask_of, ratio, run_starts, scatter_max
from ..scanlines import Hits, points_of, rasterized_points, rasterized_spans
from ..steps import Progress, Steps
from .faces import Faces, cutouts_of, on_plane, plane_through

SPREAD = 0.24  # the tangent of the widest angle at which flakes flutter in; more softens the edge of a shelter
WIND_LEAN = 0.15  # the tangent of the fall's angle in full wind; more blows snow further in under roofs
_PAIR_TURN, _FIRST_TURN = 1.2, 0.3  # radians; they spread the directions, and keep them off the axes that walls follow
_THROUGH_FOLIAGE = 3  # one in so many directions passes a crown, which holds only so much; fewer leave more under it
_LEAVES_CATCH = 2.5  # times their open share, as snow sifts down from bough to bough; less whitens only a crown's top
_MOST_PIXELS, _LONGEST_SIDE = 6e6, 1e5  # of a height map; more let smaller things shelter in a wide scene, for memory
_ORIGIN_PIXELS = 4096
_TABLE_PER_TRIANGLE = 10  # pixels, beyond which a summed-area table takes longer than it saves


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

    def along(self, xy: Array, heading: Array, distances: Array) -> Iterator[Array]:
        """Yield the same at each of the distances from the points, which must not lead out of the map."""
        start, step = (xy - self.low[:, None]) / self.pixel, heading / self.pixel
        for distance in distances:
            x, y = np.rint(start + distance * step)
            yield self.values.take((y * self.values.shape[1] + x).astype(np.intp))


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
    near = np.flatnonzero(faces.near(low, high, np.abs(tilts).max() * rise + 2 * pixel) & (rise > 0))
    # Around this origin 32 bits suffice. It is a round one, so that a part of the scene mostly has the whole's.
    origin = np.append(np.rint((low + high)[:2] / (2 * _ORIGIN_PIXELS * pixel)) * _ORIGIN_PIXELS * pixel, 0)[:, None]
    corners = (faces.corners.take(near, axis=2) - origin[:, None]).astype(np.float32)
    faces = Faces(corners, faces.owner.take(near), cutouts=cutouts_of(faces.cutouts, near))
    solid, points, is_open = faces.only(~faces.is_foliage), points - origin, []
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
    is_asked = mask_of(wanted, width * height)
    asked = np.flatnonzero(is_asked)
    before = np.arange(len(asked) + 1, dtype=np.int32).repeat(np.diff(asked, prepend=-1, append=width * height))
    asked_xy = np.empty((2, len(asked)), np.float32)
    number, z = before.take(wanted).astype(np.intp), points[2].astype(np.float32)
    asked_xy[0, number], asked_xy[1, number] = xy
    below = np.full(len(asked), -np.inf, np.float32)
    scatter_max(below, number, -z)
    top = np.nextafter(-below, -np.inf)  # what is lower than this shelters none of a pixel's points

    flat = tilt.astype(np.float32)[:, None, None] * faces.corners[2]
    np.subtract(faces.corners[:2], flat, out=flat)
    flat /= np.float32(pixel)
    over = _over_pixels(flat, is_asked.reshape(height, width), low)
    flat = flat.take(over, axis=2)
    for spans in rasterized_spans(flat, low, high):
        row_start = spans.row * width - start
        first, last = (before.take(row_start + x).astype(np.intp) for x in (spans.start, spans.stop))
        for hits in points_of(spans._replace(start=first, stop=last)):
            drawn, is_new = hits.x, run_starts(hits.face)
            used, face = hits.face.compress(is_new), np.cumsum(is_new) - 1
            places, used = flat.take(used, axis=2), over.take(used)
            # The planes are around each triangle's first corner, where 32 bits are exact enough.
            x, y = (asked_xy[axis].take(drawn) - places[axis, 0].take(face) for axis in range(2))
            places = places - places[:, :1]
            found = on_plane(plane_through(places, faces.corners[2].take(used, axis=1)), face, x, y)
            kept = np.flatnonzero(found > top.take(drawn))
            if faces.cutouts:
                face, x, y = face.take(kept), x.take(kept), y.take(kept)
                u, v = (on_plane(plane_through(places, uv), face, x, y) for uv in faces.cutouts.uv.take(used, axis=2))
                kept = kept.compress(faces.cutouts.is_opaque(used.take(face), u, v))
            scatter_max(top, drawn.take(kept), found.take(kept))
    return top.take(number) < z


def _over_pixels(flat: Array, is_asked: Array, low: Array) -> Array:
    """Return the triangles whose boxes hold an asked pixel, by a summed-area table. The mask starts at `low`."""
    rows, columns = is_asked.shape
    low, size = np.array([low, (columns, rows)], np.float32)[:, :, None]
    first, last = (np.minimum(np.maximum(np.ceil(side) - low, 0), size) for side in (flat.min(1), flat.max(1)))
    covering = np.flatnonzero((last > first).all(axis=0))
    if is_asked.size > _TABLE_PER_TRIANGLE * len(covering):
        return covering
    (left, front), (right, back) = (side.take(covering, axis=1).astype(np.intp) for side in (first, last))
    sums = np.zeros((rows + 1, columns + 1), np.int32)
    sums[1:, 1:] = is_asked
    sums = sums.cumsum(axis=0, out=sums).cumsum(axis=1, out=sums)
    front, back = front * (columns + 1), back * (columns + 1)
    return covering.compress(
        sums.take(back + right) - sums.take(back + left) > sums.take(front + right) - sums.take(front + left)
    )
