"""What the renderer needs of a mesh besides its positions. None of it depends on the sun or the camera."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...geometry.arrays import Array
from ...geometry.comparison import Comparison
from ...geometry.statistics import percentiles


@dataclass(frozen=True, eq=False)
class Distribution:
    """A sample of a field that is small enough to chart at every redraw, with its exact extremes and mean."""

    values: Array
    weights: Array  # areas
    lowest: float
    highest: float
    mean: float
    floor: float  # magnitudes below this are rounding noise

    @cached_property
    def figures(self) -> dict[str, float]:
        low, median, high = percentiles(self.values, self.weights, (5, 50, 95)).tolist()
        spread = {"5th Percentile": low, "Median": median, "95th Percentile": high}
        return {"Minimum": self.lowest, **spread, "Maximum": self.highest, "Mean": self.mean}

    @staticmethod
    def merged(parts: list["Distribution"]) -> "Distribution":
        if len(parts) == 1:
            return parts[0]
        return Distribution(
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.weights for part in parts]),
            min(part.lowest for part in parts),
            max(part.highest for part in parts),
            float(np.average([part.mean for part in parts], weights=[part.weights.sum() for part in parts])),
            min(part.floor for part in parts),
        )


@dataclass(frozen=True, eq=False)
class Overview:
    """What holds for a whole surface."""

    scale: float  # the automatic one
    feature_size: float
    size: float
    source: Distribution  # of the values that drive the model
    cover: Array | None  # Natural's, at the same sample
    data: Distribution | None  # of the values that a data view shows
    comparison: Comparison | None


@dataclass(frozen=True, eq=False)
class Fields:
    columns: dict[str, Array]  # the shaders' vertex inputs, four floats each
    overview: Overview | None = None  # None until the mesh has been measured
    strokes: Array | None = None  # [vertex, direction, xyz]: half of each stroke; zero where there is none
    edge_values: Array | None = None  # [triangle, corner]: the value of the edge opposite

    @classmethod
    def blank(cls, vertex_count: int) -> "Fields":
        """No curvature, and zero normals, which the shaders replace by the triangles' own."""
        return cls({"normal_curvature": np.zeros((vertex_count, 4), np.float32)})

    def part(self, vertices: slice, triangles: slice, mirrored: bool) -> "Fields":
        """The share of one of several meshes that were measured together."""
        return replace(
            self,
            columns={name: column[vertices] for name, column in self.columns.items()},
            strokes=None if self.strokes is None else self.strokes[vertices],
            edge_values=None if self.edge_values is None else self.edge_values[triangles, :: -1 if mirrored else 1],
        )
