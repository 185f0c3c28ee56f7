"""Curvature as numbers from 0 to 1, for textures and vertex groups."""

import bpy
import numpy as np

from ...geometry.arrays import Array, run_starts
from ...lighting.inspection.color_maps import color_limits, noise_floor, normalized
from ...lighting.look import Look
from ..curvature.computing import Result
from ..rollback import created, on_failure

_LEVELS = 1024  # Blender sets weights one value at a time, so vertices are grouped by level


def field_limits(result: Result, field: str, look: Look) -> tuple[float, float]:
    curvature = result.curvature
    floor = noise_floor(field, curvature.surface.size)
    return color_limits(getattr(curvature, field.lower()), curvature.area, floor, look, field)


def unit_range(values: Array, limits: tuple[float, float], kind: str) -> Array:
    """Return the values mapped to 0 … 1 by the limits. CENTERED has flat at 0.5; CONVEX and CONCAVE are masks."""
    share = normalized(values, limits)
    return {"CENTERED": 0.5 + 0.5 * share, "CONVEX": share, "CONCAVE": -share}[kind].clip(0, 1)


def write_vertex_groups(name: str, weights: dict[bpy.types.Object, Array]) -> None:
    """Write each object's weights into its vertex group of that name, which is added if missing.

    Old weights cannot be read in bulk to be put back, so all that can fail comes before the first is written.
    """
    batches = [_by_level(values) for values in weights.values()]
    groups = [item.vertex_groups.get(name) or _new_group(item, name) for item in weights]
    for group, levels in zip(groups, batches, strict=True):
        for vertices, weight in levels:
            group.add(vertices, weight, "REPLACE")


def _new_group(item: bpy.types.Object, name: str) -> bpy.types.VertexGroup:
    active = item.vertex_groups.active_index
    if active >= 0:
        on_failure(setattr, item.vertex_groups, "active_index", active)
    group = created(item.vertex_groups, item.vertex_groups.new(name=name))
    if active >= 0:
        item.vertex_groups.active_index = active
    return group


def _by_level(weights: Array) -> list[tuple[list[int], float]]:
    levels = np.rint(weights * _LEVELS).astype(np.intp)
    order = np.argsort(levels)
    runs = np.split(order, np.flatnonzero(run_starts(levels[order]))[1:])
    return [(vertices.tolist(), levels[vertices[0]] / _LEVELS) for vertices in runs]
