"""A layer of snow with the normals, UVs and tangents that its material needs."""

import numpy as np

from ...formats.writers.glb import Primitive
from ...geometry.arrays import Array, cross, dot, group, length, tangents, unit
from .layers import ON_SOLID, THICK, Layer
from .textures import vertex_alphas
from .unwrapping import Atlas

_FROM_ABOVE = 0.5  # the normal's Z from which a face is mapped from above; lower has fewer seams, and more stretch
_CREASE = np.cos(np.radians(35))  # a dusting's face that leans further from a vertex's normal keeps its own there
_DUSTING_LIFT = 0.02  # in depths, on top of its own; an engine's depth buffer needs more room than a ray tracer


def box_frames(heading: float) -> Array:
    """Return the box projection's [side, U or V, axis]. Seen from above, U runs along `heading`, clockwise from +Y."""
    along, across = (np.sin(heading), np.cos(heading), 0), (-np.cos(heading), np.sin(heading), 0)
    return np.array([(along, across), (along, (0, 0, 1)), (across, (0, 0, 1))])


def box_sides(normals: Array, heading: float) -> Array:
    """Return for each normal, [axis, n], the side in `box_frames` that it is projected from."""
    return np.where(np.abs(normals[2]) > _FROM_ABOVE, 0, 1 + np.abs(box_frames(heading)[0] @ normals).argmin(axis=0))


def unwrapped_primitive(layer: Layer, atlas: Atlas) -> Primitive:
    """Return thick snow with the atlas as both of its UV sets."""
    number, first, normals = _split(layer, unit(layer.vertex_normals), atlas.charts)
    uvs, along = atlas.uvs.reshape(-1, 2)[first], _across(atlas.v_axes[first // 3].T, normals)
    points, frames = layer.points[layer.triangles.ravel()[first]], np.column_stack([*along, np.ones(len(first))])
    return Primitive(number, points, normals.T, uvs, frames, light_map_uvs=uvs)


def tiled_primitive(
    layer: Layer, smooth_normals: Array, tile_width: float, heading: float, atlas: Atlas | None
) -> Primitive:
    """Return the layer with box-projected UVs, one tile to `tile_width` depths, or with those of its alpha mask.

    `smooth_normals` is [axis, vertex]. An atlas becomes the second UV set.
    """
    frames, sides = box_frames(heading), box_sides(unit(layer.face_normals), heading) * (layer.kind <= ON_SOLID)
    number, first, normals = _split(layer, smooth_normals, sides + 3 * atlas.charts if atlas else sides)
    vertex, side = layer.triangles.ravel()[first], sides[first // 3]
    points, alphas = layer.points[vertex].astype(float), None
    if layer.kind != THICK:
        points += _DUSTING_LIFT * layer.depth * smooth_normals[:, vertex].T
        alphas = vertex_alphas(layer.values[vertex, 0])
    if layer.kind > ON_SOLID:
        return Primitive(number, points, normals.T, layer.values[vertex, 1:], alphas=alphas)
    uvs = np.einsum("vki,vi->vk", frames[side], points) / (tile_width * layer.depth)
    unique = atlas.uvs.reshape(-1, 2)[first] if atlas else None
    return Primitive(number, points, normals.T, uvs, _tangents(normals, *frames[side].T.swapaxes(0, 1)), alphas, unique)


def _split(layer: Layer, smooth_normals: Array, patches: Array) -> tuple[Array, Array, Array]:
    """Split the vertices at creases, and between triangles of different patches.

    Returns the new triangles, and each new vertex's first corner and normal.
    """
    faces, vertex = unit(layer.face_normals).repeat(3, axis=1), layer.triangles.ravel()
    is_flat = dot(faces, smooth_normals[:, vertex]) <= (0 if layer.kind == THICK else _CREASE)
    shared = patches.astype(np.int64).repeat(3) * len(layer.points) + vertex
    number, first = group(np.where(is_flat, -1 - np.arange(len(vertex)), shared))
    return number.reshape(-1, 3), first, np.where(is_flat[first], faces[:, first], smooth_normals[:, vertex[first]])


def _across(v_axis: Array, normals: Array) -> Array:
    """Return the direction on the surface in which V stays."""
    along = cross(v_axis, normals)
    return np.where(length(along) > 1e-6, unit(along), tangents(normals)[0])


def _tangents(normals: Array, u_axis: Array, v_axis: Array) -> Array:
    """Return [vertex, 4]: the direction on the surface in which U grows and V stays, and the bitangent's sign."""
    along = _across(v_axis, normals)
    along *= np.where(dot(along, u_axis) < 0, -1, 1)
    return np.column_stack([*along, np.where(dot(cross(normals, along), v_axis) < 0, -1, 1)])
