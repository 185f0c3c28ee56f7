"""Reference values for an object's vertices."""

import numpy as np

from ..formats.files import FilePath, naming
from ..formats.reference import read_reference
from ..geometry.arrays import Array, mask_of
from ..geometry.comparison import rows_at
from .computing import Source
from .meshes import transformed


def reference_values(path: FilePath, source: Source, column: str, field: str, match: str, decimal: str) -> Array:
    """One per vertex. `match` is INDEX, or POSITION in the world or the object's own space."""
    values, positions = read_reference(path, column, field, match == "POSITION", decimal)
    with naming(path):
        if positions is None:
            if len(values) != len(source.vertices):
                raise ValueError(
                    f"it has {len(values):,} rows, but {source.name} has {len(source.vertices):,} vertices"
                )
            return values
        if not len(source.triangles):
            raise ValueError(f"{source.name} has no faces")
        has_face = mask_of(source.triangles, len(source.vertices))
        spaces = (transformed(source.vertices, source.matrix), source.vertices)
        rows = max(
            (_rows(vertices, source.triangles, positions) for vertices in spaces), key=lambda rows: (rows >= 0).sum()
        )
        if (missing := has_face & (rows < 0)).any():
            raise ValueError(
                f"none of its {len(values):,} rows is at the position of vertex {missing.argmax()} of {source.name} "
                f"({missing.sum():,} of {len(rows):,} vertices have no row)"
            )
        return np.where(rows < 0, np.nan, values[rows])


def _rows(vertices: Array, triangles: Array, positions: Array) -> Array:
    """Exact matches first, so that close neighbours are not mixed up; then those of coarsely printed numbers."""
    edge = float(np.median(np.linalg.norm(vertices[triangles[:, 0]] - vertices[triangles[:, 1]], axis=1))) or 1e-20
    rows = np.full(len(vertices), -1)
    for share in (1e-4, 3e-3, 0.05):
        waiting = rows < 0
        if waiting.any():
            rows[waiting] = rows_at(vertices[waiting], positions, share * edge)
    return rows
