"""Write objects' curvature to a file, in the format that its extension names."""

from pathlib import Path

import bpy
import numpy as np

from ..formats.csv_table import write_csv
from ..formats.files import FileError, FilePath, check_destination, replacing
from ..formats.parts import Part
from ..geometry.arrays import unit
from ..geometry.options import Options
from ..geometry.steps import finish
from ..lighting.look import Look
from .computing import Result, compute_source, read_source
from .meshes import transformed

_WRITERS = {".csv": write_csv}


def export_curvature(path: FilePath, objects: list[bpy.types.Object], options: Options, look: Look) -> list[Result]:
    """Computes afresh, so stored attributes can be neither stale nor changed. Call it in Object Mode."""
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise FileError(path, f"cannot write {extension or 'a file without an extension'}; use {', '.join(_WRITERS)}")
    check_destination(path)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    results = [finish(compute_source(read_source(item, depsgraph, options), options, look)) for item in objects]
    with replacing(path) as temporary:
        _WRITERS[extension](temporary, [_part(result, options) for result in results], {})
    return results


def _part(result: Result, options: Options) -> Part:
    source = result.source
    matrix = np.eye(4) if options.local_units else source.matrix
    triangles = source.triangles[:, ::-1] if np.linalg.det(matrix) < 0 else source.triangles
    values = {
        name: column if column.ndim == 1 else unit(matrix[:3, :3] @ column.T).T
        for name, column in result.values.items()
    }
    return Part(source.name, transformed(source.vertices, matrix), triangles, values, result.colors)
