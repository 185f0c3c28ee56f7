"""Reference values for an object's vertices."""

import bpy
import numpy as np

from ...formats.files import FilePath, naming
from ...formats.readers.reference import Reference, read_reference
from ...geometry.arrays import Array, mask_of
from ...geometry.comparison import rows_at
from ...geometry.options import Options
from ...geometry.transforms import transformed
from ..data.attributes import Attribute, check_writable, write_attributes
from ..settings import apply_values, set_shows_snow
from .computing import Source, read_source

REFERENCE_ATTRIBUTE = "curvature_reference"
_TOLERANCES = (1e-4, 3e-3, 0.05)  # of the median edge, between a vertex and its row


def load_reference(
    context: bpy.types.Context, item: bpy.types.Object, path: FilePath, column: str, match: str, decimal: str
) -> list[str]:
    """Store a table's column in an attribute of the object, show the difference, and return what was left out."""
    check_writable(item, (REFERENCE_ATTRIBUTE,))
    source = read_source(item, context.evaluated_depsgraph_get(), Options())
    reference = read_reference(path, column, context.scene.snow_curvature.compare_field, match == "POSITION", decimal)
    values = _reference_values(path, source, reference)
    write_attributes(item.data, {REFERENCE_ATTRIBUTE: Attribute(values)})
    apply_values(
        context.scene, {"view": "DIFFERENCE", "compare_with": "ATTRIBUTE", "compare_attribute": REFERENCE_ATTRIBUTE}
    )
    set_shows_snow(item, True)
    return [f"in the reference table, {note}" for note in reference.notes]


def _reference_values(path: FilePath, source: Source, reference: Reference) -> Array:
    """Return the table's value for each vertex; NaN for a vertex without faces that no row matches.

    Positions are taken in the world or the object's own space, whichever matches more vertices.
    """
    values, positions, notes = reference
    with naming(path):
        if positions is None:
            if len(values) != len(source.vertices):
                raise ValueError(
                    f"it has {len(values):,} rows, but {source.name} has {len(source.vertices):,} vertices"
                    + "".join(f"; {note}" for note in notes)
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
    """Return for each vertex the index of the row of `positions` that lies at it, or -1.

    The tolerance widens in steps, so that close neighbours are not mixed up and coarsely printed numbers still match.
    """
    edge = float(np.median(np.linalg.norm(vertices[triangles[:, 0]] - vertices[triangles[:, 1]], axis=1))) or 1e-20
    rows = np.full(len(vertices), -1)
    for share in _TOLERANCES:
        waiting = rows < 0
        if waiting.any():
            rows[waiting] = rows_at(vertices[waiting], positions, share * edge)
    return rows
