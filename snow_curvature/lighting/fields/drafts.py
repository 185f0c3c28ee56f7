"""The fields of a mesh while it deforms, made quickly from those of its shape at rest.

Averages are taken on clusters of vertices, so they are a little blurred. What that loses at rest is added back wherever
the surface still curves as it did: on the stiff parts of a rig, and outside a brush stroke. Creases, custom normals and
the thin cover ride along.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array, dot
from ...geometry.creases.skin import Skin
from ...geometry.curvature import pointwise
from ...geometry.frames import in_frames, out_of_frames, tangent_ends, vertex_frames
from ...geometry.steps import Steps
from ...geometry.surface import Surface
from ...geometry.validation import checked_points
from .auto_scale import largest_scale, scale_and_spread
from .fields import Fields, column
from .recipe import Recipe
from .surroundings import blurred_surroundings

# A mesh with fewer vertices is measured in full about as quickly.
_FEWEST_IF_PLAIN, _FEWEST = 30_000, 2_000
_MOST_DISTORTION = 0.4
_DIRECTIONS = ("normal_curvature", "smooth_normal")


class _Lost(NamedTuple):
    """The detail that a draft of the shape at rest lacks, with that draft's source values and normals."""

    detail: Array
    source: Array
    tolerance: np.float32  # the change of the source at which no detail is kept
    normals: Array

    def restore(self, rows: Array, normals: Array, everywhere: bool) -> None:
        """Add the detail to a draft's rows, in place, where the surface still curves as it did at rest.

        `everywhere` is for a hard surface, whose faces may not curve at all, so that any change looks large.
        """
        share = np.float32(1)
        if not everywhere:
            share -= np.minimum(np.abs(rows[0] - self.source), self.tolerance) / self.tolerance
        for row, detail in zip(rows[::4], self.detail[::4], strict=True):
            row += share * detail
        if len(rows) > 1:  # what a point saw no longer holds once it has turned away
            rows[1:4] += self.detail[1:4] * (share * np.maximum(dot(normals.astype(np.float32), self.normals), 0))


class Drafter:
    """The maker of quick, approximate fields for one mesh while it deforms."""

    def __init__(self, skin: Skin, is_plain: bool, recipe: Recipe, at_rest: Fields) -> None:
        """`is_plain` says that the mesh has no creases or custom normals, so its triangles give its normals."""
        self.recipe = recipe
        self._skin, self._latest = skin, skin.sheets
        self._at_rest = replace(at_rest, lines=at_rest.lines and replace(at_rest.lines, has_moved=True))
        self._carried = [name for name in _DIRECTIONS[is_plain:] if name in at_rest.columns]
        self._in_frames: tuple[Array, list[Array]] | None = None
        self._lost: _Lost | None = None

    @classmethod
    def of(cls, skin: Skin, has_custom_normals: bool, recipe: Recipe, at_rest: Fields) -> "Drafter | None":
        """Return a drafter, or None for a small mesh and for data that must be exact, such as a curvature view."""
        is_plain = not (skin.hard or (has_custom_normals and recipe.creases != "NONE"))
        if recipe.data or recipe.direction_radius is not None or recipe.source == "ATTRIBUTE":
            return None
        is_large = skin.surface.points.shape[1] >= (_FEWEST_IF_PLAIN if is_plain else _FEWEST)
        return cls(skin, is_plain, recipe, at_rest) if is_large else None

    def draft(self, vertices: Array) -> Steps[Fields | None]:
        """Return the fields for new vertex positions of the shape (n, 3).

        The result is None if the mesh has come apart, has no area left, or is too distorted for its creases.
        """
        skin, points, overview = self._skin, checked_points(vertices), self._at_rest.overview
        assert overview
        if skin.surface.tears_at(points):
            return None
        points = skin.surface.connectivity.from_input(points)
        moved = yield from self._latest.moved_to(points.take(skin.hard.origin, axis=1) if skin.hard else points)
        if not moved.size or (skin.hard and _distortion(skin.sheets, moved) > _MOST_DISTORTION):
            return None
        self._latest = moved
        rows = yield from self._averages(moved)
        self._lost = self._lost or (yield from self._lost_at_rest())
        self._lost.restore(rows, moved.measures.normals, everywhere=bool(skin.hard))

        columns, directions = dict(self._at_rest.columns), self._directions(moved)
        columns["normal_curvature"] = column(*directions.pop("normal_curvature"), skin.from_sheets(rows[0]))
        columns |= {name: column(*values) for name, values in directions.items()}
        if self.recipe.with_surroundings:
            rows[4].clip(0, 1, out=rows[4])
            columns["surroundings"] = column(*skin.from_sheets(rows[1:]))
        if not skin.hard:
            largest = largest_scale(self.recipe.source, moved.size)
            scale, spread = scale_and_spread(moved, rows[0].astype(float), largest)
            occlusion = rows[4].take(moved.sample[0]) if self.recipe.with_surroundings else None
            overview = replace(overview, scale=scale, source=spread, occlusion=occlusion)
        return replace(self._at_rest, columns=columns, overview=overview)

    def _averages(self, sheets: Surface) -> Steps[Array]:
        """Return a row of smoothed source values, then the four rows of the surroundings if they are needed."""
        recipe, overview = self.recipe, self._at_rest.overview
        assert overview
        curvature = yield from pointwise(sheets, recipe.source_method)
        rows = np.empty((1, curvature.shape[1]), np.float32)
        if recipe.with_surroundings:
            rows = yield from blurred_surroundings(sheets, curvature[0])
            if recipe.source == "MEAN" and recipe.feature_size is None:
                return rows
        source = curvature[:1] if recipe.source == "MEAN" else curvature[1:]
        if overview.feature_size > 0:
            (source,) = yield from sheets.smoother.quick_averages(source, [overview.feature_size])
        rows[:1] = source
        return rows

    def _lost_at_rest(self) -> Steps[_Lost]:
        skin, columns = self._skin, self._at_rest.columns
        sheets = yield from skin.sheets.moved_to(skin.sheets.points)  # with the plain normals that a draft has
        rows = yield from self._averages(sheets)
        shown = np.vstack([columns["normal_curvature"][:, 3], *columns.get("surroundings", np.empty((0, 0))).T])
        typical = np.sqrt(np.average(rows[0].astype(float) ** 2, weights=sheets.measures.area))
        detail = skin.to_sheets(shown - skin.from_sheets(rows))
        return _Lost(detail, rows[0], np.float32(max(typical / 3, 1e-30)), sheets.measures.normals.astype(np.float32))

    def _directions(self, moved: Surface) -> dict[str, Array]:
        """Return the deformed normals as rows of X, Y and Z, by the name of their vertex input."""
        skin, columns = self._skin, self._at_rest.columns
        found = {}
        if self._carried:
            if self._in_frames is None:
                ends = tangent_ends(skin.sheets)
                frames = skin.from_sheets(vertex_frames(skin.sheets, ends))
                self._in_frames = ends, [in_frames(frames, columns[name][:, :3].T) for name in self._carried]
            ends, coordinates = self._in_frames
            frames = skin.from_sheets(vertex_frames(moved, ends))
            found = {name: out_of_frames(frames, own) for name, own in zip(self._carried, coordinates, strict=True)}
        if "normal_curvature" not in found:
            found["normal_curvature"] = skin.from_sheets(moved.measures.normals)
        return found


def _distortion(before: Surface, after: Surface) -> float:
    """Return how unevenly the area has changed: the L1 distance of the vertices' shares of it, from 0 to 2."""
    return float(np.abs(before.measures.area / before.size**2 - after.measures.area / after.size**2).sum())
