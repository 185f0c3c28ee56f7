"""The triangles that snow falls on, and those that only stand in its way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, components, cross, length, ratio, run_starts, sums_by
from ..arrays import group as numbered
from ..cutouts import SOLID, Cutouts
from ..scanlines import Hits
from .noise import smoothstep

SHELTER = -1  # the owner of a face that gets no snow
_STEEPEST = (52, 72)  # degrees at which nothing stays, at the least and the most Stickiness; a sheet tears beyond 75
_SLIDING_RANGE = 26  # degrees below that, from which snow starts to slide; more would bare ordinary roofs
_FOLIAGE_OPACITY = 0.75  # below which a face is leaves or needles, and no roof with a hole
_FOLIAGE_STICKINESS = 0.4  # more than that of solid faces, as needles catch snow whatever their card's slope


@dataclass(frozen=True, eq=False)
class Faces:
    """A triangle soup, with the number of the object that each triangle belongs to."""

    corners: Array  # [axis, corner, triangle]
    owner: Array
    clear: Array | None = None  # [corner, triangle]; 1 where the user wants no snow
    cutouts: Cutouts | None = None
    width: Array | None = None  # the root of the area of the level or the steep part that it belongs to
    is_rounded: Array | None = None  # where a render subdivides it further
    stickiness: float = 0.5

    @staticmethod
    def joined(parts: list["Faces"]) -> "Faces":
        corners = np.concatenate([part.corners for part in parts], axis=2)
        owner, clear = np.hstack([part.owner for part in parts]), None
        if any(part.clear is not None for part in parts):
            clear = np.hstack([_zeros(part, 3) if part.clear is None else part.clear for part in parts])
        is_rounded = np.hstack([_zeros(part) > 0 if part.is_rounded is None else part.is_rounded for part in parts])
        return Faces(corners, owner, clear, _joined_cutouts(parts), is_rounded=is_rounded if is_rounded.any() else None)

    def only(self, mask: Array) -> "Faces":
        if len(index := np.flatnonzero(mask)) == len(self.owner):
            return self
        corners, owner = self.corners.take(index, axis=2), self.owner[index]
        optional = (self.clear, self.width, self.is_rounded)
        clear, width, is_rounded = (None if values is None else values.take(index, axis=-1) for values in optional)
        return Faces(corners, owner, clear, cutouts_of(self.cutouts, index), width, is_rounded, self.stickiness)

    def receiving(self, mask: Array) -> "Faces":
        """Return the same faces, of which only those in `mask` get snow. The others only shelter."""
        faces = replace(self, owner=np.where(mask, self.owner, SHELTER))
        vars(faces).update(normals=self.normals, upness=self.upness, boxes=self.boxes)  # which no owner changes
        return faces

    def near(self, low: Array, high: Array, margin: Array | float = 0.0) -> Array:
        """Return a mask of the faces that come within their `margin` of a box in the plan."""
        (left, front), (right, back) = self.boxes[0][:2], self.boxes[1][:2]
        return (
            (left - margin <= high[0])
            & (right + margin >= low[0])
            & (front - margin <= high[1])
            & (back + margin >= low[1])
        )

    @property
    def widths(self) -> Array:
        return _zeros(self) if self.width is None else self.width

    @cached_property
    def opacity(self) -> Array:
        return self.cutouts.opacity if self.cutouts else np.ones(len(self.owner), np.float32)

    @cached_property
    def is_foliage(self) -> Array:
        return self.opacity < _FOLIAGE_OPACITY

    @cached_property
    def normals(self) -> Array:
        """The face normals, [axis, triangle], each twice as long as its face's area."""
        return cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0])

    @cached_property
    def upness(self) -> Array:
        """The cosine of each face's slope. Either side may be the upper one."""
        return ratio(np.abs(self.normals[2]), length(self.normals))

    @cached_property
    def is_steep(self) -> Array:
        return self.upness <= np.cos(steepest(self.stickiness, self.is_foliage))

    @cached_property
    def holds_snow(self) -> Array:
        return (self.owner != SHELTER) & ~self.is_steep & (self.opacity > 0)

    @cached_property
    def held_share(self) -> Array:
        return held_share(self.upness, self.stickiness, self.is_foliage)

    @cached_property
    def clear_planes(self) -> Array:
        """Keep Clear over each face's plan, as `plane_through` gives it."""
        return plane_through(self.corners[:2], _zeros(self, 3) if self.clear is None else self.clear)

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """Each face's lowest and highest coordinates, both as [axis, triangle]."""
        return least(self.corners), -least(-self.corners)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        return self.corners.min(axis=(1, 2)), self.corners.max(axis=(1, 2))


def least(corners: Array) -> Array:
    """Return the minimum over the three corners. Unlike `min`, it is quick however the array lies in memory."""
    return np.minimum(np.minimum(corners[:, 0], corners[:, 1]), corners[:, 2])


def _zeros(faces: Faces, *shape: int) -> Array:
    return np.zeros((*shape, len(faces.owner)), np.float32)


def steepest(stickiness: float, foliage: Array) -> Array:
    """Return the slope in radians at which no thick snow stays, for each of these shares of leaves."""
    sticking = np.minimum(stickiness + _FOLIAGE_STICKINESS * foliage.astype(np.float32), 1)
    return np.radians(_STEEPEST[0] + (_STEEPEST[1] - _STEEPEST[0]) * sticking)


def held_share(upness: Array, stickiness: float, foliage: Array) -> Array:
    """Return the share of the depth, measured vertically, that stays on slopes whose cosines are `upness`."""
    limit = steepest(stickiness, foliage)
    return np.sqrt(upness) * smoothstep(np.cos(limit), np.cos(limit - np.radians(_SLIDING_RANGE)), upness)


def by_card(cutouts: Cutouts, vertices: Array, triangles: Array) -> Cutouts:
    """Return the cutouts with opacities by which each card is foliage as a whole, or not at all."""
    masked = np.flatnonzero(cutouts.mask != SOLID)
    corners = triangles[masked].T
    card = components(len(vertices), corners[:2].ravel(), corners[1:].ravel())[corners[0]]
    a, b, c = vertices[corners].transpose(0, 2, 1)
    area, opacity = length(cross(b - a, c - a)), cutouts.opacity.copy()
    mean = ratio(np.bincount(card, area * opacity[masked]), np.bincount(card, area))[card]
    own = opacity[masked]
    opacity[masked] = np.where(mean < _FOLIAGE_OPACITY, mean, np.maximum(own, _FOLIAGE_OPACITY)) * (own > 0)
    return cutouts._replace(opacity=opacity)


def cutouts_of(cutouts: Cutouts | None, index: Array) -> Cutouts | None:
    """Return the holes of these triangles alone, or None if they have none."""
    if cutouts is None or ((opacity := cutouts.opacity.take(index)) == 1).all():
        return None
    return Cutouts(cutouts.masks, cutouts.mask.take(index), cutouts.uv.take(index, axis=2), opacity)


def _joined_cutouts(parts: list[Faces]) -> Cutouts | None:
    if not any(part.cutouts for part in parts):
        return None
    masks = {mask.key: mask for part in parts if part.cutouts for mask in part.cutouts.masks}
    numbers, uv, number_of = [], [], {key: number for number, key in enumerate(masks)}
    for part in parts:
        own = part.cutouts or Cutouts((), np.full(len(part.owner), SOLID), _zeros(part, 2, 3), part.opacity)
        numbers.append(np.array([*(number_of[mask.key] for mask in own.masks), SOLID])[own.mask])
        uv.append(own.uv)
    opacity = np.hstack([part.opacity for part in parts])
    return Cutouts(tuple(masks.values()), np.hstack(numbers), np.concatenate(uv, axis=2), opacity)


def opaque_hits(hits: Hits, places: Array, cutouts: Cutouts) -> Array:
    """Return the indices of the hits, in order of face, that fall in no hole. `places` is [x or y, corner, face]."""
    is_new = run_starts(hits.face)
    used, number = hits.face.compress(is_new), np.cumsum(is_new) - 1
    places, x, y = places.take(used, axis=2), hits.x.astype(float), hits.y.astype(float)
    u, v = (on_plane(plane_through(places, values), number, x, y) for values in cutouts.uv.take(used, axis=2))
    return np.flatnonzero(cutouts.is_opaque(hits.face, u, v))


def plane_through(places: Array, values: Array) -> Array:
    """Return rows a, b and c, [3, face], such that a·x + b·y + c takes a face's `values` at its corners' `places`."""
    (x, y), rise = places[:, 1:] - places[:, :1], values[1:] - values[:1]
    area = x[0] * y[1] - x[1] * y[0]
    area[area == 0] = np.inf
    a, b = (rise[0] * y[1] - rise[1] * y[0]) / area, (rise[1] * x[0] - rise[0] * x[1]) / area
    return np.array([a, b, values[0] - a * places[0, 0] - b * places[1, 0]])


def on_plane(planes: Array, face: Array, x: Array, y: Array) -> Array:
    """Return the value at each point x, y of the plane of its `face`. `planes` comes from `plane_through`."""
    return planes[0].take(face) * x + planes[1].take(face) * y + planes[2].take(face)


def simplified(vertices: Array, triangles: Array, size: float) -> tuple[Array, Array]:
    """Return vertices and triangles, both [n, 3], of a coarser mesh that is good enough to shelter.

    This is vertex clustering (Rossignac and Borrel 1993): the vertices in each cube of this size merge.
    """
    cubes = np.floor((vertices - vertices.min(axis=0)) / size).astype(np.int64).clip(0, 2**20 - 1)
    number, first = numbered(cubes @ np.array([1, 2**20, 2**40], np.int64))
    merged = np.sort(number[triangles], axis=1)
    merged = np.unique(merged[np.diff(merged, axis=1).all(axis=1)], axis=0)
    return (sums_by(number, vertices.T) / np.bincount(number, minlength=len(first))).T, merged
