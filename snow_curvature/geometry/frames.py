"""Tangent frames, in which a direction stays fixed to a surface while it bends."""

import numpy as np

from .arrays import NEXT, Array, cross, dot, unit
from .surface import Surface


def tangent_ends(surface: Surface) -> Array:
    """Return the index of one neighbour of each vertex, towards which its tangent will point."""
    triangles, ends = surface.connectivity.triangles, np.arange(surface.points.shape[1], dtype=np.intp)
    ends[triangles] = triangles[:, NEXT]
    return ends


def vertex_frames(surface: Surface, ends: Array) -> Array:
    """Return orthonormal frames, [axis, xyz, vertex]: the normal, the tangent towards `ends`, and the bitangent."""
    normals = unit(surface.measures.normal_sum).astype(np.float32)
    edge = ((surface.points.take(ends, axis=1) - surface.points) / surface.size).astype(np.float32)
    along = unit(edge - dot(edge, normals) * normals)
    return np.array([normals, along, cross(normals, along)])


def in_frames(frames: Array, directions: Array) -> Array:
    return np.einsum("axv,xv->av", frames, directions.astype(np.float32))


def out_of_frames(frames: Array, coordinates: Array) -> Array:
    return np.einsum("axv,av->xv", frames, coordinates)
