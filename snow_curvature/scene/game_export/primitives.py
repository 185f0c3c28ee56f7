"""A layer of snow with the normals, UVs and tangents that its material needs."""

import numpy as np

from ...formats.writers.glb import Primitive
from ...geometry.arrays import Array, cross, dot, group, length, tangents, unit
from .layers import ON_SOLID, THICK, Layer
from .textures import vertex_alphas

_FROM_ABOVE = 0.5  # the normal's Z from which a face is mapped from above; lower has fewer seams, and more stretch
_CREASE = np.cos(np.radians(35))  # a dusting's face that leans further from a vertex's normal keeps its own there
_DUSTING_LIFT = 0.02  # in depths, on top of its own; an engine's depth buffer needs more room than a ray tracer


def primitive_of(layer: Layer, smooth_normals: Array, tile_width: float, heading: float) -> Primitive:
    """Return the layer with box-projected UVs, one tile to `tile_width` depths, or with those of its alpha mask.

    Seen from above, U runs along `heading`, clockwise from +Y. `smooth_normals` is [axis, vertex].
    """
    faces, vertex = unit(layer.face_normals), layer.triangles.ravel()
    face = np.arange(len(layer.triangles)).repeat(3)
    along, across = (np.sin(heading), np.cos(heading), 0), (-np.cos(heading), np.sin(heading), 0)
    frames = np.array([(along, across), (along, (0, 0, 1)), (across, (0, 0, 1))])  # [side, U or V, axis]
    side = np.where(np.abs(faces[2]) > _FROM_ABOVE, 0, 1 + np.abs(frames[0] @ faces).argmin(axis=0))[face]
    is_flat = dot(faces[:, face], smooth_normals[:, vertex]) <= (0 if layer.kind == THICK else _CREASE)
    shared = 3 * vertex.astype(np.int64) + side * (layer.kind <= ON_SOLID)
    number, first = group(np.where(is_flat, -1 - np.arange(len(vertex)), shared))

    vertex, side = vertex[first], side[first]
    normals = np.where(is_flat[first], faces[:, face[first]], smooth_normals[:, vertex])
    points, alphas = layer.points[vertex].astype(float), None
    if layer.kind != THICK:
        points += _DUSTING_LIFT * layer.depth * smooth_normals[:, vertex].T
        alphas = vertex_alphas(layer.values[vertex, 0])
    if layer.kind > ON_SOLID:
        return Primitive(number.reshape(-1, 3), points, normals.T, layer.values[vertex, 1:], alphas=alphas)
    uvs = np.einsum("vki,vi->vk", frames[side], points) / (tile_width * layer.depth)
    return Primitive(
        number.reshape(-1, 3), points, normals.T, uvs, _tangents(normals, *frames[side].T.swapaxes(0, 1)), alphas
    )


def _tangents(normals: Array, u_axis: Array, v_axis: Array) -> Array:
    """Return [vertex, 4]: the direction on the surface in which U grows and V stays, and the bitangent's sign."""
    along = cross(v_axis, normals)
    along = np.where(length(along) > 1e-6, unit(along), tangents(normals)[0])
    along *= np.where(dot(along, u_axis) < 0, -1, 1)
    return np.column_stack([*along, np.where(dot(cross(normals, along), v_axis) < 0, -1, 1)])
