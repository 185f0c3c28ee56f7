"""A mesh of fallen snow, with all that is known of each vertex."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array, components, length, mask_of, product, ratio
from .quads import half_edges

RINGS = 4  # more than a skirt has, so that a grid's number and a ring fit in one integer
DUSTING = 3  # in place of a ring, on the dusting
CANVAS = -1  # in place of a grid's number, on snow that shows only where it is painted on


def node_level(x: Array) -> Array:
    """Return the quadtree's level of each node, from its x in halves of the finest cell: an odd number times 2ᵏ."""
    return np.log2(np.maximum(x & -x, 1)).astype(np.intp)


class Blanket(NamedTuple):
    """Each array's last axis counts the vertices, but that of `quads` counts the faces."""

    quads: Array  # [corner, face]; a triangle repeats its last corner
    vertices: Array  # [axis, vertex]
    foot: Array  # [axis, vertex]: the point of the surface that it rises from
    owner: Array  # the object that gets its piece
    carrier: Array  # the object that lies under it
    node: Array  # its cell's middle, x and y in halves of the finest cell; then its grid's number · RINGS + its ring
    thaw: Array  # the Melt, from 0 to 1, at which it is gone
    onset: Array  # how late it builds up; on the dusting, the Amount at which it has all its cover
    curvature: Array  # smoothed H, convex-positive, in 1/length
    paint: Array  # from −1 where it is painted off, to 1 where it is painted on
    wind: Array  # how strongly the wind shapes its surface, from 0 to 1
    cover: Array  # the share of the surface that the dusting hides; 0 on thick snow
    openness: Array  # of the dusting to the sky; on thick snow, 1 where melting can leave a dusting on its carrier
    uv: Array  # [3, vertex]: where the dusting lies in its carrier's alpha mask, and that mask's key or 0

    @staticmethod
    def of(quads: Array, vertices: Array, foot: Array, carrier: Array, **others: Array) -> "Blanket":
        """Return a mesh that its carriers own. The arrays that are not given are zero."""
        zero = np.zeros(len(carrier), np.float32)
        rows = {"node": np.zeros((3, len(zero)), np.int32), "uv": np.zeros((3, len(zero)), np.float32)}
        values = dict.fromkeys(Blanket._fields[5:], zero) | rows | others
        return Blanket(quads, vertices, foot, carrier, carrier, **values)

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
    def is_dusting(self) -> Array:
        """A mask of the vertices of the dusting, which shares none with the thick snow."""
        return self.node[2] % RINGS == DUSTING

    @property
    def thick(self) -> "Blanket":
        """The snow without its dusting."""
        return self.with_faces(~self.is_dusting[self.quads[0]])

    @property
    def spacing(self) -> Array:
        """The mean length of the edges between the feet at each vertex."""
        start, end = half_edges(self.quads)
        count = len(self.owner)
        return ratio(
            np.bincount(start, length(self.foot[:, end] - self.foot[:, start]), count),
            np.bincount(start, minlength=count),
        )

    @property
    def triangles(self) -> Array:
        """The faces as rows of three vertices."""
        return np.hstack([self.quads[:3], self.quads[[0, 2, 3]].compress(self.quads[2] != self.quads[3], axis=1)]).T

    def with_faces(self, mask: Array) -> "Blanket":
        """Return these faces alone, without the vertices that they do not use."""
        quads = self.quads.compress(mask, axis=1)
        is_used = mask_of(quads, len(self.owner))
        used = np.flatnonzero(is_used)
        return Blanket((np.cumsum(is_used) - 1).take(quads), *(values.take(used, axis=-1) for values in self[1:]))

    def transformed(self, matrix: Array) -> "Blanket":
        """Return the mesh under a 4 × 4 matrix."""
        scale = float(np.cbrt(abs(np.linalg.det(matrix[:3, :3]))))
        vertices, foot = (product(matrix[:3, :3], points) + matrix[:3, 3:] for points in (self.vertices, self.foot))
        return self._replace(vertices=vertices, foot=foot, curvature=self.curvature / scale)

    def shifted(self, offset: Array) -> "Blanket":
        return self._replace(vertices=self.vertices + offset[:, None], foot=self.foot + offset[:, None])

    def by_owner(self) -> Iterator[tuple[int, "Blanket"]]:
        """Yield each owner's number with the part of the mesh that it gets."""
        order, face_order = np.argsort(self.owner, kind="stable"), np.argsort(self.owner[self.quads[0]], kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        owner, quads = self.owner[order], place.take(self.quads.take(face_order, axis=1))
        numbers, face_owner = np.unique(owner), owner[quads[0]]
        ends = (np.searchsorted(owners, numbers, side) for owners in (owner, face_owner) for side in ("left", "right"))
        for number, start, stop, first, last in zip(numbers.tolist(), *ends, strict=True):
            arrays = (values.take(order[start:stop], axis=-1) for values in self[1:])
            yield number, Blanket(quads[:, first:last] - start, *arrays)

    def with_owners(self, weights: Array, largest_speck: float = 0.0) -> "Blanket":
        """Give each connected piece to the object that carries most of its weight, and drop the lightest pieces."""
        piece, count = (
            components(len(self.owner), self.quads[:3].ravel(), self.quads[1:].ravel()),
            self.carrier.max() + 1,
        )
        pairs, number = np.unique(piece.astype(np.int64) * count + self.carrier, return_inverse=True)
        pieces, owners = np.divmod(pairs[np.argsort(np.bincount(number, weights), kind="stable")], count)
        chosen = np.zeros(len(self.owner), np.intp)
        chosen[pieces] = owners  # the heaviest is written last
        is_kept = np.bincount(piece, weights)[piece[self.quads[0]]] > largest_speck
        return self._replace(owner=chosen[piece]).with_faces(is_kept)
