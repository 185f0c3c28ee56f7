"""A mesh made ready for the estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, corner_rows, length, mask_of, touching
from .measures import Measures, face_normals, measure, opposite_edges
from .precision import lost_precision
from .repair.continuation import Continuation
from .repair.ordering import local_order
from .repair.repairing import Repair, Report, repair_mesh
from .repair.screening import screen_fans
from .repair.slivers import stray_slivers
from .repair.welding import find_degenerates
from .smoothing.smoother import Smoother
from .statistics import area_sample, percentile
from .steps import Progress, Steps
from .validation import checked_points, checked_triangles, vertex_table


@dataclass
class Connectivity:
    """A mesh's repaired triangles and what is known of them, which stays the same while it deforms."""

    triangles: Array
    is_open: Array
    is_unreliable: Array  # open, or beside a stray sliver
    repair: Repair | None
    report: Report

    @cached_property
    def continuation(self) -> Continuation:
        return Continuation(self.triangles, self.is_unreliable)

    @cached_property
    def is_near_unreliable(self) -> Array:
        return mask_of(self.triangles[touching(self.triangles, self.is_unreliable)], len(self.is_open))

    @cached_property
    def wide_continuation(self) -> Continuation:
        """A continuation one ring wider, for methods that read neighbours' normals, which lean in on a boundary."""
        return Continuation(self.triangles, self.is_near_unreliable)

    @cached_property
    def welds(self) -> Array:
        """The pairs of input vertices that repair took for one, as (2, n)."""
        if self.repair is None:
            return np.empty((2, 0), np.intp)
        slot, numbers = self.repair.slot, np.arange(len(self.repair.slot), dtype=np.intp)
        pairs = np.array([numbers, self.repair.origin[slot]])
        return pairs[:, (pairs[0] != pairs[1]) & (slot >= 0) & ~mask_of(self.repair.splitters[:, 0], len(slot))]

    @property
    def input_corners(self) -> Array:
        """The index of each corner, [triangle, corner], among the corners of the input's flattened triangles."""
        if self.repair and self.repair.corners is not None:
            return self.repair.corners
        return np.arange(self.triangles.size, dtype=np.intp).reshape(-1, 3)

    def to_input(self, values: Array) -> Array:
        """Return values at the input's vertices from the repaired ones', along the last axis. Loose ones get zero."""
        if self.repair is None:
            return values
        spread = values.take(self.repair.slot, axis=-1, mode="wrap")
        spread[..., self.repair.slot < 0] = 0
        middle, one_end, other_end = self.repair.splitters.T
        spread[..., middle] = (spread[..., one_end] + spread[..., other_end]) / 2
        return spread

    def from_input(self, values: Array) -> Array:
        return values if self.repair is None else values.take(self.repair.origin, axis=-1)


@dataclass
class Surface:
    points: Array
    connectivity: Connectivity
    measures: Measures

    @cached_property
    def size(self) -> float:
        """The side of a square of the same area: a size that stray vertices do not change."""
        return float(np.sqrt(self.measures.area.sum()))

    @cached_property
    def spacing(self) -> float:
        """The typical distance between vertices."""
        chosen, weights = self.sample
        return float(np.sqrt(percentile(self.measures.area[chosen], weights, 50)))

    @cached_property
    def sample(self) -> tuple[Array, Array]:
        """The indices of a sample of the repaired vertices, and the areas that they stand for."""
        return area_sample(self.measures.area)

    @cached_property
    def smoother(self) -> Smoother:
        return Smoother(self.points, self.connectivity.triangles, self.measures.area)

    @cached_property
    def input_area(self) -> Array:
        """Each input vertex's share of the area; vertices that were welded split theirs."""
        repair = self.connectivity.repair
        if repair is None:
            return self.measures.area
        copies = np.bincount(repair.slot + 1, minlength=len(repair.origin) + 1)[1:]
        return (self.measures.area / np.maximum(copies, 1)).take(repair.slot) * (repair.slot >= 0)

    def tears_at(self, input_points: Array) -> bool:
        """Return whether welded vertices would be apart at these positions, or dropped faces would have an area."""
        if (repair := self.connectivity.repair) is None:
            return False
        one, other = self.connectivity.welds
        gaps = length(input_points[:, one] - input_points[:, other])
        widths = np.sqrt(length(face_normals(opposite_edges(input_points, corner_rows(repair.without_area)))))
        return bool(max(gaps.max(initial=0), widths.max(initial=0)) > 0.05 * self.spacing)

    def moved_to(self, points: Array) -> Steps["Surface"]:
        """Return the surface at new `points`, with the same repair, and the same averaging weights while they fit."""
        surface = Surface(points, self.connectivity, (yield from measure(points, self.connectivity.triangles)))
        if self.smoother.still_fits(surface.measures.area):
            surface.smoother, surface.sample = self.smoother, self.sample
        return surface


def prepare_surface(
    vertices: ArrayLike, triangles: ArrayLike, repair: bool = True, keep_order: bool = False
) -> Steps[Surface]:
    table = vertex_table(vertices)
    faces = checked_triangles(triangles, len(table))
    reordered = None if keep_order else local_order(faces, len(table))
    points, faces = checked_points(table, reordered and reordered.origin), reordered.triangles if reordered else faces
    measures = yield from measure(points, faces)
    if not measures.area.any():
        raise ValueError("the mesh has no faces with an area")
    fans = screen_fans(faces, points.shape[1])
    yield Progress("Checking")
    report = Report(lost_precision=lost_precision(points.T))
    repaired = (yield from repair_mesh(points, faces, fans, measures, report)) if repair else None
    if repaired:
        if not len(repaired.triangles):
            raise ValueError("the mesh has no faces with an area")
        points, faces = points[:, repaired.origin], repaired.triangles
        measures = yield from measure(points, faces)
        fans = screen_fans(faces, points.shape[1])
    is_unreliable = fans.is_open
    if repair and len(strays := stray_slivers(points, faces, measures)):
        report.stray_slivers = len(strays)
        is_unreliable = is_unreliable | mask_of(faces[strays], len(is_unreliable))
    repaired = reordered.followed_by(repaired) if reordered else repaired
    return Surface(points, Connectivity(faces, fans.is_open, is_unreliable, repaired, report), measures)


def deform_surface(old: Surface, vertices: ArrayLike, triangles: ArrayLike) -> Steps[Surface]:
    """Return the surface with its vertices at new positions. The connectivity is kept while its repair still fits."""
    connectivity, points = old.connectivity, checked_points(vertices)
    if connectivity.report.zero_area_faces or old.tears_at(points):
        return (yield from prepare_surface(vertices, triangles))
    surface = yield from old.moved_to(connectivity.from_input(points))
    if len(find_degenerates(surface.points, connectivity.triangles, surface.measures.slivers, surface.size).triangles):
        return (yield from prepare_surface(vertices, triangles))
    return surface
