"""A mesh of fallen snow, with all that is known of each vertex."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, components, mask_of
from .quads import half_edges

RINGS = 4  # more than a skirt has, so that a grid's number and a ring fit in one integer
CANVAS = -1  # in place of a grid's number, on snow that shows only where it is painted on


class Blanket(NamedTuple):
    """Each array's last axis counts the vertices, but that of `quads` counts the faces."""

    quads: Array  # [corner, face]; a triangle repeats its last corner
    vertices: Array  # [axis, vertex]
    foot: Array  # [axis, vertex]: the point of the surface that it rises from
    owner: Array  # the object that gets its piece
    carrier: Array  # the object that lies under it
    node: Array  # its column's x and y, then its grid's number times RINGS plus its ring of the skirt
    thaw: Array  # the Melt, from 0 to 1, at which it is gone
    onset: Array  # from 0 where the first flakes stay, to 1 where the last do
    curvature: Array  # smoothed H, convex-positive, in 1/length
    paint: Array  # from −1 where it is painted off, to 1 where it is painted on

    @staticmethod
    def joined(parts: list["Blanket"]) -> "Blanket":
        """Return one mesh with the vertices and faces of all the parts, in their order."""
        starts = np.cumsum([0, *(len(part.owner) for part in parts[:-1])])
        quads = np.hstack([part.quads + start for part, start in zip(parts, starts, strict=True)])
        return Blanket(quads, *map(np.hstack, zip(*(part[1:] for part in parts), strict=True)))

    @property
    def grid(self) -> Array:
        """The number of the grid that each vertex was made on."""
        return self.node[2] // RINGS

    @property
    def triangles(self) -> Array:
        """The faces as rows of three vertices."""
        return np.hstack([self.quads[:3], self.quads[[0, 2, 3]][:, self.quads[2] != self.quads[3]]]).T

    def with_faces(self, mask: Array) -> "Blanket":
        """Return these faces alone, without the vertices that they do not use."""
        quads = self.quads[:, mask]
        is_used = mask_of(quads, len(self.owner))
        used = np.flatnonzero(is_used)
        return Blanket((np.cumsum(is_used) - 1)[quads], *(values.take(used, axis=-1) for values in self[1:]))

    def transformed(self, matrix: Array) -> "Blanket":
        """Return the mesh under a 4 × 4 matrix."""
        scale = float(np.cbrt(abs(np.linalg.det(matrix[:3, :3]))))
        vertices, foot = (matrix[:3, :3] @ points + matrix[:3, 3:] for points in (self.vertices, self.foot))
        return self._replace(vertices=vertices, foot=foot, curvature=self.curvature / scale)

    def shifted(self, offset: Array) -> "Blanket":
        return self._replace(vertices=self.vertices + offset[:, None], foot=self.foot + offset[:, None])

    def by_owner(self) -> Iterator[tuple[int, "Blanket"]]:
        """Yield each owner's number with the part of the mesh that it gets."""
        order, face_order = np.argsort(self.owner, kind="stable"), np.argsort(self.owner[self.quads[0]], kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        owner, quads = self.owner[order], place[self.quads[:, face_order]]
        numbers, face_owner = np.unique(owner), owner[quads[0]]
        ends = (np.searchsorted(owners, numbers, side) for owners in (owner, face_owner) for side in ("left", "right"))
        for number, start, stop, first, last in zip(numbers.tolist(), *ends, strict=True):
            arrays = (values.take(order[start:stop], axis=-1) for values in self[1:])
            yield number, Blanket(quads[:, first:last] - start, *arrays)

    def with_owners(self, weights: Array, largest_speck: float = 0.0) -> "Blanket":
        """Give each connected piece to the object that carries most of its weight, and drop the lightest pieces."""
        piece, count = components(len(self.owner), *half_edges(self.quads)), self.carrier.max() + 1
        pairs, number = np.unique(piece.astype(np.int64) * count + self.carrier, return_inverse=True)
        pieces, owners = np.divmod(pairs[np.argsort(np.bincount(number, weights), kind="stable")], count)
        chosen = np.zeros(len(self.owner), np.intp)
        chosen[pieces] = owners  # the heaviest is written last
        is_kept = np.bincount(piece, weights)[piece[self.quads[0]]] > largest_speck
        return self._replace(owner=chosen[piece]).with_faces(is_kept)
