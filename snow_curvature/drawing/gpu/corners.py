"""Vertex inputs for triangles that each have three vertices of their own."""

from enum import Enum, auto

import numpy as np

from ...geometry.arrays import NEXT, PREVIOUS, Array
from ...lighting.fields.fields import Fields
from ...scene.cache.shapes import Shape


class Layout(Enum):
    """The vertex layout of a batch, named for what a triangle needs beyond its vertices' own values."""

    SHARED = auto()  # nothing, so it shares them with its neighbours
    UV = auto()
    FLAT = auto()  # its centre, its sides and its mean values
    LIT_CELLS = auto()  # barycentric coordinates, as do all that follow
    VERTEX_CELLS = auto()  # the data of all three corners
    EDGE_CELLS = auto()  # the data of all three edges
    EDGE_BLEND = auto()

    @property
    def is_barycentric(self) -> bool:
        return self.value >= Layout.LIT_CELLS.value


def corner_columns(shape: Shape, fields: Fields, layout: Layout) -> dict[str, Array]:
    """Return the vertex inputs for this layout by name, each with a row per triangle corner."""
    triangles = shape.triangles
    columns = {
        name: column[fields.copies.triangles if fields.copies else triangles] for name, column in fields.columns.items()
    }
    columns["position"] = position = shape.vertices[triangles]
    columns["corner"] = np.broadcast_to(np.eye(3, dtype=np.float32), position.shape)
    if layout is Layout.UV:
        columns["wind_packing"] = shape.wind_and_packing()[triangles]
    if layout is Layout.UV and shape.uvs is not None:
        columns["uv"] = shape.uvs
    elif layout is Layout.FLAT:
        columns |= {name: _for_all_corners(columns[name].mean(axis=1)) for name in fields.columns}
        columns["centre"] = _for_all_corners(position.mean(axis=1))
        columns["side_1"], columns["side_2"] = (_for_all_corners(position[:, end] - position[:, 0]) for end in (1, 2))
    elif layout in (Layout.VERTEX_CELLS, Layout.EDGE_CELLS, Layout.EDGE_BLEND):
        values = columns["data"][..., 0]
        if layout is not Layout.VERTEX_CELLS:
            values = (values[:, NEXT] + values[:, PREVIOUS]) / 2 if fields.edge_values is None else fields.edge_values
        columns["data"] = _for_all_corners(np.pad(values, ((0, 0), (0, 1))))
    return {name: column.reshape(triangles.size, -1) for name, column in columns.items()}


def _for_all_corners(per_triangle: Array) -> Array:
    return per_triangle[:, None].repeat(3, axis=1)
