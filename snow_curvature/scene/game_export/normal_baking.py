"""A normal map that gives simplified snow the shading of the full snow, with its relief."""

import numpy as np

from ...formats.writers.glb import Primitive
from ...geometry.arrays import Array, cross, dot, ratio, unit
from ...geometry.snowfall.noise import smoothstep
from ...geometry.steps import Progress, Steps
from ...lighting.constants import BEDFORM_LEVEL_FROM
from ..baking.projection import barycentric
from ..baking.texels import grow_islands, rasterize
from ..nodes.nearest import nearest
from .layers import Layer
from .primitives import box_frames, box_sides
from .textures import RELIEFS, Tiles
from .unwrapping import GUTTER, LARGEST_ATLAS, Atlas

_MOST_KEPT = 0.5  # of its triangles; snow that keeps more has lost too little shape to give up the tiles' finest grain
_LEAST_DENSITY = 16  # texels per depth; with fewer, wide snow is blurred from eye level
_MOST_TEXELS = 4 * LARGEST_ATLAS**2  # in a file; more take longer, and more of the game's memory
_WIND_BLEND = 0.1  # on each side of the wind at which one relief gives way to the next
_LEVEL_BLEND = 0.05  # the same for the normal's Z
_TRUSTED = (0.0, 0.3)  # the cosines between the two normals over which the full snow's takes over; below, it is a back
_FLAT = (0.5, 0.5, 1.0)


def worth_baking(full: list[Layer], atlases: list[Atlas | None]) -> list[bool]:
    """Return which layers look better baked than with tiles, as far as the texels go."""
    gains, texels = np.zeros((2, len(full)))
    for index, (layer, atlas) in enumerate(zip(full, atlases, strict=True)):
        if atlas and len(atlas.uvs) <= _MOST_KEPT * len(layer.triangles):
            is_sharp = atlas.size < LARGEST_ATLAS or (atlas.size == LARGEST_ATLAS and atlas.density >= _LEAST_DENSITY)
            gains[index], texels[index] = is_sharp * (len(layer.triangles) - len(atlas.uvs)), atlas.size**2
    order = np.argsort(-ratio(gains, texels), kind="stable")
    gains[order[np.cumsum(texels[order]) > _MOST_TEXELS]] = 0
    return (gains > 0).tolist()


def bake_normals(full: Layer, primitive: Primitive, atlas: Atlas, tiles: Tiles, heading: float) -> Steps[Array]:
    """Return the tangent-space normal map of a primitive that is laid out by the atlas, as [row, column, RGB]."""
    assert primitive.tangents is not None
    pixels, is_filled = np.full((atlas.size**2, 3), _FLAT, np.float32), np.zeros(atlas.size**2, bool)
    coarse = np.vstack([primitive.points.T, primitive.normals.T, primitive.tangents.T[:3]]).astype(np.float32)
    fine = np.vstack([unit(full.vertex_normals), full.values[:, 0]]).astype(np.float32)
    for band in rasterize(atlas.uvs, atlas.size):
        yield Progress("Baking the normal maps", band.done)
        numbers, faces, weights = band.shown
        if not len(numbers):
            continue
        places, normals, tangents = np.split(_interpolated(coarse, primitive.triangles[faces], weights), 3)
        normals = unit(normals)
        corners = full.triangles[nearest(places.T, full.points, full.triangles)]
        found = _interpolated(fine, corners, barycentric(full.points[corners], places.T))
        shape = unit(normals + smoothstep(*_TRUSTED, dot(found[:3], normals)) * (found[:3] - normals))
        tilt = _relief(places / full.depth, shape, found[3], tiles, atlas.density, heading)
        shaded: Array = shape + tilt - shape * dot(tilt, shape)
        bitangents = unit(cross(normals, tangents))
        local = np.array([dot(shaded, axis) for axis in (cross(bitangents, normals), bitangents, normals)])
        pixels[numbers], is_filled[numbers] = 0.5 + 0.5 * unit(local).T, True
    return grow_islands(pixels.reshape(atlas.size, -1, 3), is_filled.reshape(atlas.size, -1), GUTTER // 2)


def _interpolated(rows: Array, corners: Array, weights: Array) -> Array:
    return np.einsum("rnc,nc->rn", rows.take(corners, axis=1), weights)


def _relief(places: Array, normals: Array, wind: Array, tiles: Tiles, density: float, heading: float) -> Array:
    """Return how the box-projected tiles tilt the normals. Unlike materials, they blend as the wind changes."""
    frames = box_frames(heading).astype(np.float32)[box_sides(normals, heading)]
    flat, slopes = np.einsum("nki,in->kn", frames, places), np.zeros((2, len(wind)), np.float32)
    level = smoothstep(BEDFORM_LEVEL_FROM - _LEVEL_BLEND, BEDFORM_LEVEL_FROM + _LEVEL_BLEND, normals[2])
    begun = [level * smoothstep(-_WIND_BLEND, _WIND_BLEND, wind - relief.wind_from) for relief in RELIEFS[1:]]
    for relief, share in zip(RELIEFS, -np.diff([np.ones_like(wind), *begun, np.zeros_like(wind)], axis=0), strict=True):
        if len(used := np.flatnonzero(share)):
            slopes[:, used] += share[used] * tiles.slopes_at(relief, flat[:, used], density)
    return np.einsum("nki,kn->in", frames, slopes)
