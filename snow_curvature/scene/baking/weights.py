"""Curvature as numbers from 0 to 1, for textures and vertex groups."""

import bpy
import numpy as np

from ...geometry.arrays import Array, run_starts
from ...lighting.inspection.color_maps import color_limits, noise_floor, normalized
from ...lighting.look import Look
from ..curvature.computing import Result

_LEVELS = 1024  # Blender sets weights one value at a time, so vertices are grouped by level


def field_limits(result: Result, field: str, look: Look) -> tuple[float, float]:
    curvature = result.curvature
    floor = noise_floor(field, curvature.surface.size)
    return color_limits(getattr(curvature, field.lower()), curvature.area, floor, look, field)


def unit_range(values: Array, limits: tuple[float, float], kind: str) -> Array:
    """CENTERED has flat at 0.5; CONVEX and CONCAVE are masks."""
    share = normalized(values, limits)
    return {"CENTERED": 0.5 + 0.5 * share, "CONVEX": share, "CONCAVE": -share}[kind].clip(0, 1)


def write_vertex_group(item: bpy.types.Object, name: str, weights: Array) -> None:
    active = item.vertex_groups.active_index
    group = item.vertex_groups.get(name) or item.vertex_groups.new(name=name)
    if active >= 0:
        item.vertex_groups.active_index = active
    levels = np.rint(weights * _LEVELS).astype(np.intp)
    order = np.argsort(levels)
    for vertices in np.split(order, np.flatnonzero(run_starts(levels[order]))[1:]):
        group.add(vertices.tolist(), levels[vertices[0]] / _LEVELS, "REPLACE")
