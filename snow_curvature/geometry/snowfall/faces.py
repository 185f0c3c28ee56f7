"""The triangles that snow falls on, and those that only stand in its way."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, cross, length, ratio, sums_by
from ..arrays import group as numbered

SHELTER = -1  # the owner of a face that gets no snow
STEEPEST = np.cos(np.radians(62))  # the upward part of the normal at which nothing stays; steeper whitens walls


@dataclass(frozen=True, eq=False)
class Faces:
    """A triangle soup, with the number of the object that each triangle belongs to."""

    corners: Array  # [axis, corner, triangle]
    owner: Array
    clear: Array | None = None  # [corner, triangle]; 1 where the user wants no snow

    @staticmethod
    def joined(parts: list["Faces"]) -> "Faces":
        corners = np.concatenate([part.corners for part in parts], axis=2)
        owner = np.hstack([part.owner for part in parts])
        if all(part.clear is None for part in parts):
            return Faces(corners, owner)
        clear = [np.zeros((3, len(part.owner)), np.float32) if part.clear is None else part.clear for part in parts]
        return Faces(corners, owner, np.hstack(clear))

    def only(self, mask: Array) -> "Faces":
        return Faces(self.corners[:, :, mask], self.owner[mask], None if self.clear is None else self.clear[:, mask])

    def receiving(self, mask: Array) -> "Faces":
        """Return the same faces, of which only those in `mask` get snow. The others only shelter."""
        faces = replace(self, owner=np.where(mask, self.owner, SHELTER))
        vars(faces).update(normals=self.normals, upness=self.upness, boxes=self.boxes)  # which no owner changes
        return faces

    @cached_property
    def normals(self) -> Array:
        """The face normals, [axis, triangle], each twice as long as its face's area."""
        return cross(self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0])

    @cached_property
    def upness(self) -> Array:
        """The cosine of each face's slope. Either side may be the upper one."""
        return ratio(np.abs(self.normals[2]), length(self.normals))

    @cached_property
    def holds_snow(self) -> Array:
        return (self.owner != SHELTER) & (self.upness > STEEPEST)

    @cached_property
    def boxes(self) -> tuple[Array, Array]:
        """Each face's lowest and highest coordinates, both as [axis, triangle]."""
        return self.corners.min(axis=1), self.corners.max(axis=1)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        return self.corners.min(axis=(1, 2)), self.corners.max(axis=(1, 2))


def plane_through(places: Array, values: Array) -> Array:
    """Return rows a, b and c, [3, face], such that a·x + b·y + c takes a face's `values` at its corners' `places`."""
    (x, y), rise = places[:, 1:] - places[:, :1], values[1:] - values[:1]
    area = x[0] * y[1] - x[1] * y[0]
    area = np.where(area == 0, np.inf, area)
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
