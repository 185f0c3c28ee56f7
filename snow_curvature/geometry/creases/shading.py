"""What a mesh's author has said about its shading."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import NEXT, Array, dot, edge_keys, length, unit
from ..surface import Connectivity
from .folds import Folds

_SPLIT = np.cos(np.radians(3))


@dataclass(frozen=True, eq=False)
class Shading:
    """A mesh's smooth faces, sharp edges and custom normals, indexed by the input's vertices and triangles."""

    is_smooth: Array  # per triangle
    sharp_edges: Array = field(default_factory=lambda: np.empty((0, 2), np.intp))
    normals: Array | None = None  # custom ones, as [triangle, corner, xyz]; zero where there are none
    is_mixed: bool = False  # one mesh has flat and smooth faces, and where they meet is sharp
    polygons: Array | None = None  # per triangle: the face that it is part of

    @classmethod
    def of(
        cls, vertices: Array, triangles: Array, is_smooth: Array, sharp_edges: Array, normals: Array | None
    ) -> "Shading":
        """Return a mesh's shading.

        Flat shading says nothing of the shape, so custom normals that hold it are dropped.
        """
        if normals is None:
            return cls(is_smooth, sharp_edges, is_mixed=bool(is_smooth.any() and not is_smooth.all()))
        if _is_faceted(vertices, triangles, normals):
            return cls(np.zeros(len(triangles), bool))
        return cls(np.ones(len(triangles), bool), sharp_edges, normals)

    @classmethod
    def joined(cls, parts: list["Shading"], starts: list[int]) -> "Shading":
        """Return the shading of several meshes as one. `starts` holds the number of each part's first vertex."""
        if len(parts) == 1:
            return parts[0]
        normals = None
        if any(part.normals is not None for part in parts):
            normals = np.concatenate(
                [
                    np.zeros((len(part.is_smooth), 3, 3), np.float32) if part.normals is None else part.normals
                    for part in parts
                ]
            )
        edges = np.concatenate([part.sharp_edges + start for part, start in zip(parts, starts, strict=False)])
        firsts = np.cumsum([0, *(len(part.is_smooth) for part in parts)])
        polygons = [part.polygon_numbers + first for part, first in zip(parts, firsts, strict=False)]
        is_smooth, is_mixed = np.concatenate([part.is_smooth for part in parts]), any(part.is_mixed for part in parts)
        return cls(is_smooth, edges, normals, is_mixed, np.concatenate(polygons))

    @property
    def polygon_numbers(self) -> Array:
        return np.arange(len(self.is_smooth), dtype=np.intp) if self.polygons is None else self.polygons

    def transformed(self, matrix: Array, reversed_corners: bool = False) -> "Shading":
        if self.normals is None:
            return self
        normals = unit((self.normals.reshape(-1, 3) @ np.linalg.pinv(matrix[:3, :3]).astype(np.float32)).T).T
        return replace(self, normals=normals.reshape(-1, 3, 3)[:, :: -1 if reversed_corners else 1])

    def has_marks(self, connectivity: Connectivity) -> bool:
        if self.normals is None or len(self.sharp_edges):
            return len(self.sharp_edges) > 0 or self.is_mixed
        return normals_jump(connectivity.triangles, self.normals.reshape(-1, 3)[connectivity.input_corners], _SPLIT)

    def marked(self, folds: Folds, connectivity: Connectivity) -> Array:
        """Return a mask of the edges of `folds` that are marked sharp, or across which the shading normals jump."""
        count, repair = folds.points.shape[1], connectivity.repair
        ends = self.sharp_edges if repair is None else repair.slot[self.sharp_edges]
        is_marked = np.isin(edge_keys(folds.ends[0], folds.ends[1], count), edge_keys(ends[:, 0], ends[:, 1], count))
        if self.is_mixed:
            is_marked |= np.not_equal(*self.is_smooth[connectivity.input_corners[:, 0] // 3][folds.faces])
        if self.normals is not None:
            normals = self.normals.reshape(-1, 3)[connectivity.input_corners.ravel()].T
            starts, stops = folds.half_edges, 3 * folds.faces + NEXT[folds.half_edges % 3]
            for one, other in ((starts[0], stops[1]), (stops[0], starts[1])):
                agreement = dot(normals[:, one], normals[:, other])
                is_marked |= (agreement < _SPLIT) & (agreement != 0)
        return is_marked


def normals_jump(triangles: Array, normals: Array, least_cosine: float) -> bool:
    """Return whether the corner normals, [triangle, corner, xyz], disagree around any vertex."""
    at_vertices = np.zeros((int(triangles.max()) + 1, 3), np.float32)
    at_vertices[triangles] = normals
    agreement = np.einsum("tcx,tcx->tc", at_vertices[triangles], normals)
    return bool(((agreement < least_cosine) & (agreement != 0)).any())


def _is_faceted(vertices: Array, triangles: Array, normals: Array) -> bool:
    step = len(triangles) // 2000 + 1
    chosen = (np.arange(0, len(triangles) - 1, step)[:, None] + np.arange(2)).ravel()
    if not len(chosen):
        return False
    a, b, c = vertices[triangles[chosen].T].astype(float)
    own, given = unit(np.cross(b - a, c - a).T), normals[chosen].T
    is_constant = np.abs(given - given[:, :1]).max(axis=(0, 1)) < 2e-3
    # The two halves of a warped quad share one normal, which is off by half the angle between them.
    allowed = max(0.01, float(length(own[:, ::2] - own[:, 1::2]).mean()))
    return bool(is_constant.mean() > 0.95 and length(given[:, 0] - own).mean() < allowed)
