"""Vertex inputs for triangles that each have three vertices of their own."""

import numpy as np

from ...geometry.arrays import NEXT, PREVIOUS, Array
from ...lighting.fields.fields import Fields
from ...scene.stage.shapes import Shape


def corner_columns(shape: Shape, fields: Fields, layout: str) -> dict[str, Array]:
    """`layout` says what the triangles need beyond their vertices' own values; see `mesh_pass.corner_layout`."""
    triangles = shape.triangles
    columns = {name: column[triangles] for name, column in fields.columns.items()}
    columns["position"] = position = shape.vertices[triangles]
    columns["corner"] = np.broadcast_to(np.eye(3, dtype=np.float32), position.shape)
    if layout == "UV" and shape.uvs is not None:
        columns["uv"] = shape.uvs
    elif layout == "FLAT":
        columns |= {name: _for_all_corners(columns[name].mean(axis=1)) for name in fields.columns}
        columns["centre"] = _for_all_corners(position.mean(axis=1))
        columns["side_1"], columns["side_2"] = (_for_all_corners(position[:, end] - position[:, 0]) for end in (1, 2))
    elif layout in ("VERTEX_VALUES", "EDGE_VALUES"):
        values = columns["data"][..., 0]
        if layout == "EDGE_VALUES":
            values = (values[:, NEXT] + values[:, PREVIOUS]) / 2 if fields.edge_values is None else fields.edge_values
        columns["data"] = _for_all_corners(np.pad(values, ((0, 0), (0, 1))))
    return {name: column.reshape(triangles.size, -1) for name, column in columns.items()}


def _for_all_corners(per_triangle: Array) -> Array:
    return per_triangle[:, None].repeat(3, axis=1)
