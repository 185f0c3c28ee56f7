"""The paths of a curve object."""

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.transforms import transformed
from ..data.meshes import evaluated_mesh, read_edges, read_vertices
from ..data.scratch import scratch_scene

_LEAST_RESOLUTION = 32  # points between two control points; fewer would put corners in a tyre's track


def paths_of(curve: bpy.types.Object) -> list[tuple[Array, bool]]:
    """Return each spline as [axis, point] in the world, and whether it is cyclic. Bevels and modifiers do not count."""
    with scratch_scene() as scratch:
        bare = scratch.add("Path", curve.data.copy())
        data = bare.data
        data.dimensions, data.bevel_mode, data.bevel_depth, data.extrude, data.offset = "3D", "ROUND", 0, 0, 0
        for spline in data.splines:
            spline.resolution_u = max(spline.resolution_u, _LEAST_RESOLUTION)
        with evaluated_mesh(bare) as mesh:
            if mesh is None or not mesh.edges:
                return []
            points = transformed(read_vertices(mesh).astype(float), np.array(curve.matrix_world))
            edges = read_edges(mesh)
    low, high = edges.min(axis=1), edges.max(axis=1)
    ends = np.setdiff1d(np.arange(len(points)), low[high == low + 1])
    starts, closing = np.append(0, ends[:-1] + 1), high[high > low + 1]
    return [(points[start : end + 1].T, end in closing) for start, end in zip(starts, ends, strict=True)]
