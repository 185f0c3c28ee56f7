"""The edges of a surface with their dihedral angles, and the planar facets between them.

Facets are the same however a shape is cut into triangles, so whatever is decided from them is too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import (
    Array,
    components,
    corner_rows,
    cross,
    edge_keys,
    group,
    length,
    ratio,
    renumber,
    sums_by,
    unit,
)
from ..measures import dihedral_angles, face_normals, opposite_edges
from ..repair.stitching import Pairs, pair_half_edges
from ..surface import Surface

_FLAT = np.radians(0.05)
_ROUNDING = 2e-6  # of the mesh's extent: coordinates printed with six digits
_MOST_ROUNDING_ANGLE = np.radians(3)


@dataclass
class Folds:
    """The edges that lie between two triangles. Arrays of shape (2, n) hold a value for either side."""

    points: Array
    triangles: Array
    half_edges: Array  # (2, n)
    ends: Array  # (2, n), in the direction of the first half-edge
    direction: Array
    lengths: Array
    angle: Array  # convex-positive
    normals: Array  # per triangle
    areas: Array  # per triangle
    is_diagonal: Array  # it lies within one of the mesh's faces

    @classmethod
    def of(cls, surface: Surface, polygons: Array) -> "Folds":
        """Return a surface's inner edges. `polygons` tells which of the mesh's faces each triangle is part of."""
        points, triangles = surface.points, surface.connectivity.triangles
        pairs = pair_half_edges(points, triangles, np.ones(points.shape[1], bool))
        half_edges = np.array([pairs.first, pairs.second])[:, ~pairs.disagree]
        ends = triangles.ravel()[half_edges]
        normal = face_normals(opposite_edges(points, corner_rows(triangles)))
        normals, span = unit(normal), points[:, ends[1]] - points[:, ends[0]]
        # The slivers of an n-gon tilt wildly if its corners are slightly off its plane.
        in_ngon, whole = np.flatnonzero(np.bincount(polygons)[polygons] > 2), sums_by(polygons, normal)
        in_ngon = in_ngon[(length(whole) > 0.995 * np.bincount(polygons, length(normal)))[polygons[in_ngon]]]
        normals[:, in_ngon] = unit(whole[:, polygons[in_ngon]])
        one, other = normals[:, half_edges[0] // 3], normals[:, half_edges[1] // 3]
        angle = dihedral_angles(one, other, unit(span))
        return cls(
            points,
            triangles,
            half_edges,
            ends,
            unit(span),
            length(span),
            angle,
            normals,
            length(normal) / 2,
            np.equal(*polygons[half_edges // 3]),
        )

    @cached_property
    def faces(self) -> Array:
        return self.half_edges // 3

    def pairs(self, chosen: Array) -> Pairs:
        first, second = self.half_edges[:, chosen]
        return Pairs(first, second, np.zeros(len(first), bool), 0)

    def joined_faces(self, across: Array) -> tuple[Array, int]:
        """Return a label for each triangle, shared across the chosen edges, and the number of labels."""
        return renumber(components(len(self.triangles), *self.faces[:, across]))

    @cached_property
    def parts(self) -> Array:
        return self.joined_faces(np.ones(len(self.angle), bool))[0]

    @cached_property
    def facets(self) -> Array:
        """The number of the planar facet that each triangle belongs to."""
        extent = np.ptp(self.points[:, self.triangles[:, 0]], axis=1).max()
        longest = length(opposite_edges(self.points, corner_rows(self.triangles))).max(axis=0)
        wobble = ratio(_ROUNDING * extent * longest, 2 * self.areas)[self.faces].max(axis=0)
        is_flat = np.abs(self.angle) < np.clip(wobble, _FLAT, _MOST_ROUNDING_ANGLE)
        labels, _ = self.joined_faces(is_flat)
        # On a fine enough mesh, flat edges lead all around a curve.
        agreement = ratio(length(sums_by(labels, self.normals * self.areas)), np.bincount(labels, self.areas))
        is_curved = agreement < np.cos(np.radians(0.3))
        return self.joined_faces(is_flat & ~is_curved[labels[self.faces[0]]])[0] if is_curved.any() else labels

    @cached_property
    def sides(self) -> Array:
        """The facets on either side of each edge, as [side, edge]."""
        return self.facets[self.faces]

    @cached_property
    def is_bent(self) -> Array:
        return self.sides[0] != self.sides[1]

    @cached_property
    def facet_areas(self) -> Array:
        return np.bincount(self.facets, self.areas)

    @cached_property
    def facet_sizes(self) -> Array:
        """The number of triangles in each facet."""
        return np.bincount(self.facets)

    @cached_property
    def facet_centres(self) -> Array:
        return ratio(
            sums_by(self.facets, self.points.take(corner_rows(self.triangles), axis=1).mean(axis=1) * self.areas),
            self.facet_areas,
        )

    @cached_property
    def _spreads(self) -> Array:
        """The covariance matrix of each facet's points, as [row, column, facet]."""
        corners = self.points.take(corner_rows(self.triangles), axis=1)
        corners = corners - self.facet_centres.take(self.facets, axis=1)[:, None]
        total = corners.sum(axis=1)
        moments = (np.einsum("ict,jct->ijt", corners, corners) + total[:, None] * total) * (self.areas / 12)
        return ratio(sums_by(self.facets, moments.reshape(9, -1)), self.facet_areas).reshape(3, 3, -1)

    @cached_property
    def facet_spans(self) -> Array:
        """The length across each facet: the diagonal of a rectangle with the same covariance."""
        return np.sqrt(12 * np.einsum("iif->f", self._spreads))

    @cached_property
    def widths(self) -> Array:
        """The width of the facet on either side of each bent edge, measured across the edge, as [side, edge]."""
        across = [cross(self.normals[:, face], self.direction[:, self._bent]) for face in self.faces[:, self._bent]]
        return np.sqrt(12 * np.maximum(self._read(self._spreads, across), 0))

    def on_border(self, values: Array) -> Array:
        """Return for each bent edge the sum of `values` over all edges between the same two facets."""
        sums = np.zeros(len(values))
        border = group(edge_keys(self.sides[0, self._bent], self.sides[1, self._bent], len(self.facet_areas)))[0]
        sums[self._bent] = np.bincount(border, values[self._bent])[border]
        return sums

    def alongside(self, values: Array) -> Array:
        """Return the sum of `values` over the bent edges of the facet beside each bent edge, as [side, edge].

        Each term is weighted by the squared cosine between the two edges.
        """
        direction = self.direction[:, self._bent]
        weighted = (direction[:, None] * direction * values[self._bent]).reshape(9, -1)
        one, other = (sums_by(side, weighted, len(self.facet_areas)) for side in self.sides[:, self._bent])
        return self._read(one + other, [direction, direction])

    def outline_alongside(self) -> Array:
        """Return what `alongside` gives for edge lengths, but over a facet's whole outline, open edges too."""
        is_outline = np.ones(self.triangles.size, bool)
        is_outline[self.half_edges[:, ~self.is_bent]] = False
        face, corner = np.divmod(np.flatnonzero(is_outline), 3)
        span = self.points[:, self.triangles[face, (corner + 1) % 3]] - self.points[:, self.triangles[face, corner]]
        tensors = sums_by(self.facets[face], (span[:, None] * unit(span)).reshape(9, -1), len(self.facet_areas))
        return self._read(tensors, [self.direction[:, self._bent]] * 2)

    @cached_property
    def _bent(self) -> Array:
        return np.flatnonzero(self.is_bent)

    def _read(self, tensors: Array, directions: list[Array]) -> Array:
        """Return the value of each facet's 3 × 3 tensor along that side's direction, as [side, edge] for bent edges."""
        values = np.zeros(self.sides.shape)
        for row, side, direction in zip(values, self.sides[:, self._bent], directions, strict=True):
            row[self._bent] = np.einsum(
                "in,ijn,jn->n", direction, tensors.reshape(3, 3, -1).take(side, axis=2), direction
            )
        return values
