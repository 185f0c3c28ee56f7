"""A surface cut into smooth regions. Its curvature is that of the regions, plus what lies on the lines between them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, PREVIOUS, Array, corner_rows, cross, dot, group, length, mask_of, ratio, sums_by, unit
from ..curvature import pointwise
from ..measures import opposite_edges
from ..repair.stitching import split_fans
from ..steps import Progress, Steps
from ..surface import Surface, prepare_surface
from .detection import Cuts, find_cuts, may_have_creases
from .facet_smoother import FacetSmoother
from .folds import Folds
from .shading import Shading

AUTOMATIC_RADIUS = 1 / 80  # of a surface's size
_NARROW_REGION, _NARROW_FACET = 6.0, 2.2  # in σ; the edges of a narrower bevel blur into one band
ON_LINES = 0.8  # the share of H near a cone's tip that its edges carry
_TIP = np.radians(20)  # the angle defect from which a vertex is the tip of a cone


def harden(surface: Surface, shading: Shading, only_marked: bool) -> Steps["HardSurface | None"]:
    """Return the surface cut along its creases and seams, or None if it is smooth all over."""
    if not (shading.has_marks(surface.connectivity) or (not only_marked and may_have_creases(surface))):
        return None
    yield Progress("Finding creases")
    connectivity = surface.connectivity
    faces = connectivity.input_corners[:, 0] // 3
    folds = Folds.of(surface, shading.polygon_numbers[faces])
    yield Progress("Finding creases", 0.3)
    _ = folds.facet_spans
    yield Progress("Finding creases", 0.5)
    is_smooth = shading.is_smooth[faces]
    is_marked = shading.marked(folds, connectivity) & folds.is_bent
    cuts = Cuts(is_marked, is_marked & False, False) if only_marked else find_cuts(folds, is_marked, is_smooth)
    is_cut = cuts.is_crease | cuts.is_seam
    if not (is_cut.any() or cuts.has_planes):
        return None
    yield Progress("Finding creases", 0.8)
    triangles, origin = _cut(folds, is_cut)
    sheets = yield from prepare_surface(surface.points[:, origin].T, triangles, repair=False, keep_order=True)
    hard = HardSurface(surface, folds, cuts, sheets, origin, folds.joined_faces(~is_cut)[0])
    yield Progress("Finding creases", 0.9)
    sheets.measures.normals = hard.normals
    return hard


def _cut(folds: Folds, is_cut: Array) -> tuple[Array, Array]:
    """Return the triangles with their vertices split along the cuts, and for each vertex the one before the split."""
    count = folds.points.shape[1]
    triangles, copied = split_fans(folds.triangles.astype(np.intp), folds.pairs(~is_cut), np.ones(count, bool))
    return triangles, np.concatenate([np.arange(count, dtype=np.intp), copied])


class Flanks(NamedTuple):
    """The edges that run down from the tips of cones."""

    edges: Array
    tip: Array  # a vertex of the sheets
    share: Array  # of the edge's length, within which its neighbours are so near that they blur together


@dataclass
class HardSurface:
    whole: Surface
    folds: Folds
    cuts: Cuts
    sheets: Surface  # the same triangles, in the same order, apart along creases and seams
    origin: Array  # per vertex of the sheets: the whole's
    regions: Array  # per triangle

    @cached_property
    def automatic_radius(self) -> float:
        """The default radius for creases. It narrows on a detailed shape, so that most of it stays clear of them."""
        size, creases = self.whole.size, float(self.folds.lengths[self.cuts.is_crease].sum())
        return size * max(1 / max(1 / AUTOMATIC_RADIUS, 8 * creases / size), AUTOMATIC_RADIUS / 10)

    @cached_property
    def crease_angle(self) -> float:
        """The dihedral angle, in radians, that best tells the creases from the other edges, as a single threshold."""
        angles, bend = np.radians([50, 35, 25, 15, 8, 4, 2]), np.abs(self.folds.angle)
        return float(min(angles, key=lambda angle: self.folds.lengths[(bend > angle) != self.cuts.is_crease].sum()))

    @cached_property
    def vertex_regions(self) -> Array:
        regions = np.zeros(len(self.origin), np.intp)
        regions[self.sheets.connectivity.triangles] = self.regions[:, None]
        return regions

    @cached_property
    def normals(self) -> Array:
        """The sheets' unit vertex normals, [axis, vertex]. Across a seam they agree, and are its flat side's."""
        folds, is_seam = self.folds, self.cuts.is_seam
        triangles = _cut(folds, self.cuts.is_crease)[0]
        is_wider, sides = folds.widths > folds.widths[::-1], self.regions[folds.faces]
        # A bevel's strips outweigh its corners, and the faces outweigh both.
        wins, loses = (mask_of(sides[side & is_seam], len(triangles)) for side in (is_wider, ~is_wider))
        rank = np.where(wins, np.where(loses, 1, 2), 0)[self.regions]
        highest = np.zeros(triangles.max() + 1, np.intp)
        highest[triangles[rank == 1]] = 1
        highest[triangles[rank == 2]] = 2
        face, corner = np.nonzero(highest[triangles] == rank[:, None])
        vertex, facet = triangles[face, corner], folds.facets[face]
        smooth = unit(sums_by(vertex, folds.normals.take(face, axis=1) * self._angles[face, corner], len(highest)))
        # A vertex within a facet meets none of its bends, so turn its normal as far as it lies from the middle.
        own = np.zeros(len(highest), np.intp)
        own[vertex] = facet
        is_within = (
            ~mask_of(vertex[own[vertex] != facet], len(own))[vertex] & self._facet_bending.any(axis=(0, 1))[facet]
        )
        face, corner, vertex, facet = (values[is_within] for values in (face, corner, vertex, facet))
        offset = folds.points[:, folds.triangles[face, corner]] - folds.facet_centres[:, facet]
        smooth[:, vertex] = unit(
            folds.normals[:, face] + np.einsum("ijn,jn->in", self._facet_bending[:, :, facet], offset)
        )
        normals = np.zeros((3, len(self.origin)))
        normals[:, self.sheets.connectivity.triangles] = smooth[:, triangles]
        return normals

    @cached_property
    def is_tip(self) -> Array:
        """A mask of the sheets' vertices that are tips of cones: many facets meet, and around them K is zero."""
        connectivity = self.sheets.connectivity
        defect = (2 * np.pi - self.sheets.measures.angle_sum) * ~connectivity.is_open
        at_corners = np.abs(defect)[connectivity.triangles]
        around = np.bincount(
            connectivity.triangles.ravel(), (at_corners.sum(axis=1, keepdims=True) - at_corners).ravel(), len(defect)
        )
        return (
            (defect > _TIP)
            & (around < 0.2 * defect)
            & (np.bincount(self._facets_at_vertices[0], minlength=len(defect)) > 6)
        )

    @cached_property
    def corner_normals(self) -> Array:
        """The shading normals, [triangle, corner, xyz]. The tip of a cone has none, and takes each flank's."""
        triangles = self.sheets.connectivity.triangles
        normals, is_tip = self.normals[:, triangles], self.is_tip[triangles]
        return np.where(is_tip, unit(normals[..., NEXT] + normals[..., PREVIOUS]), normals).transpose(1, 2, 0)

    def smooth_curvature(self, method: str, radius: float) -> Steps[Array]:
        """Return rows of H and K at the sheets' vertices, without what the lines hold at this radius."""
        folds, triangles = self.folds, self.sheets.connectivity.triangles
        is_line = self.is_line(radius)
        rows = yield from pointwise(self.sheets, method)
        rows[1, self.is_lined(radius)[self.vertex_regions]] = 0

        # An estimator needs a full ring of small, well-shaped triangles. Elsewhere the facets' own bends count.
        is_coarse = folds.facet_sizes[folds.facets] > 2
        is_coarse[self.sheets.measures.thin] = is_coarse[folds.faces[:, is_line]] = True
        by_facets = mask_of(triangles[is_coarse], len(self.origin)) | self.sheets.connectivity.is_open
        facet_mean = self._from_facets(self._facet_means(is_line)[None])[0]
        rows[0, by_facets] = facet_mean[by_facets]
        if self.is_tip.any():
            # H grows as 1/r towards a tip. The lines hold the part near it, and this slope the rest.
            flank, near = mask_of(triangles[self.is_tip[triangles].any(axis=1)], len(self.origin)), self.flanks(radius)
            share = ratio(np.bincount(near.tip, near.share, len(flank)), np.bincount(near.tip, minlength=len(flank)))
            factor = np.where(
                self.is_tip, np.maximum(2 - 2 * ON_LINES * share, 0), np.where(self.sheets.connectivity.is_open, 0.5, 1)
            )
            rows[0, flank] = (facet_mean * factor)[flank]
            rows[1, np.isin(self.vertex_regions, self.vertex_regions[self.is_tip])] = 0
        return rows

    def wide_averages(self, mean: Array, radii: list[float]) -> Steps[list[Array]]:
        """Return for each radius four rows, the average H and normal, at the vertices of the mesh split at creases.

        The averaging is heat diffusion. It runs between whole facets, since slivers would stall it.
        """
        folds, triangles = self.folds, self.sheets.connectivity.triangles
        per_triangle = np.vstack([mean[triangles].mean(axis=1), folds.normals])
        rows = ratio(sums_by(folds.facets, per_triangle * folds.areas), folds.facet_areas)
        smoother = FacetSmoother(folds, folds.is_bent & ~(self.cuts.is_crease | self.cuts.is_seam))
        averages = yield from smoother.quick_averages(rows, radii)
        # A vertex within a facet leans away from it, and so does its average, or the facets' steps would show.
        lean, results = self.normals - unit(self._from_facets(rows[1:])), []
        for average in averages:
            found = self._from_facets(np.vstack([average, length(average[1:])]))
            results.append(np.vstack([found[0], unit(found[1:4] + lean * found[4]) * found[4]]).astype(np.float32))
            yield Progress("Smoothing")
        return results

    def _from_facets(self, rows: Array) -> Array:
        vertex, facet, weight = self._facets_at_vertices
        return sums_by(vertex, rows[:, facet] * weight, len(self.origin))

    @cached_property
    def _facets_at_vertices(self) -> tuple[Array, Array, Array]:
        """Three arrays that list each vertex with each facet that it lies on, and that facet's share of its angle."""
        vertex, facet = self.sheets.connectivity.triangles.ravel(), self.folds.facets.repeat(3)
        pair, first = group(vertex.astype(np.int64) * len(self.folds.facet_areas) + facet)
        angle = np.bincount(pair, self._angles.ravel())
        return vertex[first], facet[first], ratio(angle, np.bincount(vertex[first], angle)[vertex[first]])

    def flanks(self, radius: float) -> Flanks:
        folds = self.folds
        ends = self.sheets.connectivity.triangles.ravel()[folds.half_edges]
        end, edges = np.nonzero(self.is_tip[ends] & folds.is_bent & ~self.is_line(radius))
        share = _NARROW_FACET * radius / 2 / folds.widths[:, edges].max(axis=0, initial=1e-30)
        return Flanks(edges, ends[end, edges], share.clip(max=1))

    @cached_property
    def _angles(self) -> Array:
        """The corner angles in radians, [triangle, corner]. As weights they do not depend on the triangulation."""
        edge = opposite_edges(self.folds.points, corner_rows(self.folds.triangles))
        return np.arctan2(2 * self.folds.areas, -dot(edge[:, NEXT], edge[:, PREVIOUS])).T

    def is_lined(self, radius: float) -> Array:
        """Return a mask of the regions that are bevels so narrow that their curvature spreads onto the faces beside."""
        folds, (is_crease, is_seam, _) = self.folds, self.cuts
        sides, area = self.regions[folds.faces], np.bincount(self.regions, folds.areas)
        outline = np.bincount(sides.ravel(), np.tile(folds.lengths * (is_crease | is_seam), 2), len(area))
        has_seam = mask_of(sides[(folds.widths < folds.widths[::-1]) & is_seam], len(area))
        return has_seam & (2 * area < _NARROW_REGION * radius / 2 * outline)

    def is_line(self, radius: float) -> Array:
        folds = self.folds
        is_narrow = self.is_lined(radius)[self.regions[folds.faces]] & (folds.widths < _NARROW_FACET * radius / 2)
        return self.cuts.is_crease | (folds.is_bent & is_narrow.any(axis=0))

    def _facet_means(self, is_line: Array) -> Array:
        folds = self.folds
        return np.bincount(folds.sides.ravel(), (self._bends * ~is_line).ravel(), len(folds.facet_areas)) / 2

    @cached_property
    def _facet_bending(self) -> Array:
        """Each facet's shape operator, the turn of its normal per length, as [row, column, facet]."""
        folds = self.folds
        side, edge = np.nonzero((self._bends != 0) & (folds.facet_sizes[folds.sides] > 1))
        across = cross(folds.normals[:, folds.faces[side, edge]], folds.direction[:, edge])
        tensors = (across[:, None] * across * self._bends[side, edge]).reshape(9, -1)
        return sums_by(folds.sides[side, edge], tensors, len(folds.facet_areas)).reshape(3, 3, -1)

    @cached_property
    def _bends(self) -> Array:
        """The curvature, in 1/length, that each soft edge gives to the facet on either side, as [side, edge]."""
        folds, (is_crease, is_seam, _) = self.folds, self.cuts
        share = np.where(is_seam, folds.widths < folds.widths[::-1], ratio(folds.widths, folds.widths.sum(axis=0)))
        # The last facet before a crease or a boundary has a bend on one side only.
        is_soft = folds.is_bent & ~is_crease
        bent_share = ratio(folds.alongside(folds.lengths * is_soft), folds.outline_alongside()).clip(0.5, 1)
        return ratio(share / bent_share * (folds.angle * folds.lengths * is_soft), folds.facet_areas[folds.sides])
