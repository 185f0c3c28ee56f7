"""What the renderer needs of a mesh besides its positions. None of it depends on the sun or the camera."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Array, blocks
from ...geometry.comparison import Comparison
from ...geometry.creases.lines import Lines
from ...geometry.creases.skin import Field
from ...geometry.curvature import derived
from ...geometry.statistics import area_sample, percentile, percentiles


@dataclass(frozen=True, eq=False)
class Distribution:
    """A sample of a field that is small enough to chart at every redraw, with its exact extremes and mean."""

    values: Array
    weights: Array  # areas
    lowest: float
    highest: float
    mean: float
    floor: float  # magnitudes below this are rounding noise
    crests: tuple[float, float] = (0.0, 0.0)  # how negative and how positive the creases get, despite their small area

    @cached_property
    def figures(self) -> dict[str, float]:
        """The extremes, three percentiles and the mean, by their labels in the panel."""
        low, median, high = percentiles(self.values, self.weights, (5, 50, 95)).tolist()
        spread = {"5th Percentile": low, "Median": median, "95th Percentile": high}
        return {"Minimum": self.lowest, **spread, "Maximum": self.highest, "Mean": self.mean}

    @classmethod
    def of_vertices(
        cls, values: Array, area: Array, floor: float, sample: tuple[Array, Array] | None = None
    ) -> "Distribution":
        """Return the distribution of values at vertices with these areas. `sample` holds indices and weights."""
        chosen, weights = sample or area_sample(area)
        used, mean = values[area > 0], float(np.average(values, weights=area))
        return cls(values[chosen].astype(float), weights, float(used.min()), float(used.max()), mean, floor)

    @classmethod
    def of_field(cls, field: Field, name: str, floor: float) -> "Distribution":
        """Return the distribution of what the view `name` shows. A hard surface is sampled between its vertices."""
        surface, size = field.skin.surface, field.skin.surface.size
        if field.skin.hard is None:
            values = field.skin.to_input(derived(name, field.rows[0], field.rows[1], size))
            return cls.of_vertices(values, surface.input_area, floor)
        mean, gaussian = field.at(field.skin.sample)
        values = derived(name, mean, gaussian, size)
        rows, lengths = field.lines.crests if field.lines else (np.zeros((2, 0)), np.zeros(0))
        crests = derived(name, rows[0], rows[1], size)
        negative, positive = (percentile(side, lengths * (side > floor), 50) for side in (-crests, crests))
        lowest, highest = (float(extreme(np.append(values, crests))) for extreme in (np.min, np.max))
        weights = np.full(len(values), size**2 / len(values))
        return cls(values, weights, lowest, highest, float(values.mean()), floor, (negative, positive))

    @staticmethod
    def merged(parts: list["Distribution"]) -> "Distribution":
        """Return the distribution of several surfaces' values taken together."""
        if len(parts) == 1:
            return parts[0]
        return Distribution(
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.weights for part in parts]),
            min(part.lowest for part in parts),
            max(part.highest for part in parts),
            float(np.average([part.mean for part in parts], weights=[part.weights.sum() for part in parts])),
            min(part.floor for part in parts),
            (max(part.crests[0] for part in parts), max(part.crests[1] for part in parts)),
        )


@dataclass(frozen=True, eq=False)
class Overview:
    """The scales and distributions that belong to a whole surface, not to its vertices."""

    scale: float  # the automatic factor from the source values to k
    feature_size: float
    size: float
    source: Distribution  # of the values that drive the model
    occlusion: Array | None  # Natural's ambient occlusion, at the sample of `source`
    data: Distribution | None  # of the values that a data view shows
    comparison: Comparison | None
    crease_angle: float  # π on a smooth surface


class Copies(NamedTuple):
    """A mesh's triangles over copies of its vertices, so that each side of a crease has its own."""

    source: Array  # per copy: the mesh's vertex. It never decreases
    triangles: Array

    def recut(self, triangles: Array, polygons: Array) -> "Copies | None":
        """Return these copies under new triangles, or None if more has changed than the diagonals of quads.

        `polygons` holds each triangle's face.
        """
        changed = np.flatnonzero((self.source.take(self.triangles) != triangles).any(axis=1))
        if (np.bincount(polygons)[polygons[changed]] != 2).any():
            return None
        old, face = self.triangles[changed].ravel(), polygons[changed].astype(np.int64).repeat(3) << 32
        known, wanted = face + self.source[old], face + triangles[changed].ravel()
        order = np.argsort(known)
        found = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
        recut = self.triangles.copy()
        recut[changed] = old[found].reshape(-1, 3)
        return Copies(self.source, recut) if np.array_equal(known[found], wanted) else None


@dataclass(frozen=True, eq=False)
class Fields:
    """All that has been measured of one mesh, in the form in which the renderer uploads it."""

    columns: dict[str, Array]  # the shaders' vertex inputs, four floats each; per copy, if there are copies
    overview: Overview | None = None  # None until the mesh has been measured
    strokes: Array | None = None  # [vertex, direction, xyz]: half of each stroke; zero where there is none
    edge_values: Array | None = None  # [triangle, corner]: the value of the edge opposite
    copies: Copies | None = None
    lines: Lines | None = None  # the creases, which the shaders look up at the vertex input crease_place

    @classmethod
    def blank(cls, vertex_count: int) -> "Fields":
        """Return fields without curvature and with zero normals, which the shaders replace by the triangles' own."""
        return cls({"normal_curvature": np.zeros((vertex_count, 4), np.float32)})

    def part(self, vertices: slice, triangles: slice, mirrored: bool) -> "Fields":
        """Return the fields of one of several meshes that were measured together, given its share of the rows."""
        rows, copies = vertices, self.copies
        if copies:
            rows = slice(*np.searchsorted(copies.source, [vertices.start, vertices.stop]).tolist())
            own = copies.triangles[triangles, :: -1 if mirrored else 1] - rows.start
            copies = Copies(copies.source[rows] - vertices.start, own)
        return replace(
            self,
            copies=copies,
            columns={name: column[rows] for name, column in self.columns.items()},
            strokes=None if self.strokes is None else self.strokes[vertices],
            edge_values=None if self.edge_values is None else self.edge_values[triangles, :: -1 if mirrored else 1],
        )


def column(*rows: Array) -> Array:
    """Return up to four rows of n values as a vertex input: float32 of the shape (n, 4), padded with zeros."""
    packed = np.zeros((len(rows[0]), 4), np.float32)
    for block in blocks(len(packed)):
        for index, row in enumerate(rows):
            packed[block, index] = row[block]
    return packed
