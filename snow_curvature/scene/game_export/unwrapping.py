"""UVs that do not overlap: charts that are projected along an axis, packed on shelves."""

from typing import NamedTuple

import numpy as np

from ...geometry.arrays import NEXT, Array, components, edge_keys, group, length, renumber
from ..baking.texels import rasterize
from .layers import Layer

GUTTER = 4  # texels between two charts
LARGEST_ATLAS = 2048  # texels to a side, unless the gutters alone need more

_TEXELS_PER_DEPTH = 24  # the least that is aimed at; more shows finer grain, and takes longer
_ROOM = 1.5  # the atlas's area per area of snow
_FAVOR_TOP = 1.6  # higher has fewer seams, and more stretch
_MOST_ROUNDS = 5  # of taking overlapping triangles out of their charts
_MOST_CUTS = 5  # of a chart into quarters
_LEAST_FILL = 0.35  # of its box, below which a chart is cut; higher packs tighter, with more seams
_NEGLIGIBLE = 0.002  # of the snow's area: a box that is not worth a seam
_SCALE_TOLERANCE = 0.01  # the share by which the charts may stay below the largest scale that fits
_X, _Y, _Z = np.eye(3)
_VIEWS = np.array([(_X, _Y), (_Y, _X), (_Y, _Z), (_Z, _Y), (_Z, _X), (_X, _Z)])  # U and V, with U × V to the viewer


class Atlas(NamedTuple):
    uvs: Array  # [triangle, corner, uv]
    charts: Array  # the number of each triangle's chart
    v_axes: Array  # [triangle, axis]: the direction that is projected to V
    size: int  # texels to a side
    density: float  # texels per depth

    def only(self, chosen: Array) -> "Atlas":
        return self._replace(uvs=self.uvs[chosen], charts=self.charts[chosen], v_axes=self.v_axes[chosen])


def unwrap(layer: Layer) -> Atlas:
    """Return a layout in the unit square, at one scale and with no triangle mirrored."""
    facing = np.cross(_VIEWS[:, 0], _VIEWS[:, 1]) @ layer.face_normals
    facing[0] *= _FAVOR_TOP
    views = facing.argmax(axis=0)
    is_alone = np.zeros(len(views), bool)
    for _ in range(_MOST_ROUNDS):
        atlas = _packed(layer, views, _compact(layer, views, _charts(layer, views, is_alone)))
        # A chart that winds like a spiral stair covers itself.
        covered = [band.hidden.faces for band in rasterize(atlas.uvs, atlas.size) if band.overlap]
        if not covered:
            break
        is_alone[np.concatenate(covered)] = True
    return atlas


def _charts(layer: Layer, views: Array, is_alone: Array) -> Array:
    """Number the groups of triangles that have the same view and are joined by edges."""
    joining = np.flatnonzero(~is_alone)
    triangles = layer.triangles[joining]
    keys = (edge_keys(triangles, triangles[:, NEXT], len(layer.points)) * len(_VIEWS) + views[joining, None]).ravel()
    order = np.argsort(keys)
    faces, is_pair = joining[order // 3], np.diff(keys[order]) == 0
    return renumber(components(len(views), faces[:-1][is_pair], faces[1:][is_pair]))[0]


def _compact(layer: Layer, views: Array, charts: Array) -> Array:
    """Return the charts with those cut up that leave most of their box empty, as the ring under a cap's lip does."""
    corners, areas = layer.points[layer.triangles].astype(float), length(layer.face_normals) / 2
    for _ in range(_MOST_CUTS):
        flat, extents = _boxed(corners, _VIEWS[views], charts)
        boxes = extents.prod(axis=1)
        is_sparse = (np.bincount(charts, areas) < _LEAST_FILL * boxes) & (boxes > _NEGLIGIBLE * areas.sum())
        if not is_sparse.any():
            break
        quarters = (flat.mean(axis=1) > extents[charts] / 2) @ [1, 2]
        charts = group(4 * charts + quarters * is_sparse[charts])[0]
    return charts


def _packed(layer: Layer, views: Array, charts: Array) -> Atlas:
    """Return the charts laid on their long sides, at the largest scale that bisection finds to fit."""
    corners, axes = layer.points[layer.triangles].astype(float) / layer.depth, _VIEWS[views]
    is_tall = _boxed(corners, axes, charts)[1].argmax(axis=1)[charts] == 1
    axes[is_tall] = axes[is_tall, ::-1] * [[1], [-1]]
    flat, extents = _boxed(corners, axes, charts)

    area = length(layer.face_normals).sum() / 2 / layer.depth**2
    wanted = min(_TEXELS_PER_DEPTH * np.sqrt(_ROOM * area), LARGEST_ATLAS)
    size = 2 ** int(np.ceil(np.log2(max(wanted, 2 * (GUTTER + 1) * np.sqrt(len(extents))))))
    low, high = 0.0, (size - GUTTER) / extents.max()
    while high - low > _SCALE_TOLERANCE * high:
        middle = (low + high) / 2
        low, high = (middle, high) if _shelved(extents * middle, size)[1] <= size else (low, middle)
    places = _shelved(extents * low, size)[0]
    return Atlas((flat * low + places[charts, None]) / size, charts, axes[:, 1], size, low)


def _boxed(corners: Array, axes: Array, charts: Array) -> tuple[Array, Array]:
    """Return the projected corners, measured from their chart's lower left, and each chart's width and height."""
    flat, order = corners @ axes.swapaxes(1, 2), np.argsort(charts)
    starts = 3 * np.searchsorted(charts[order], np.arange(charts.max() + 1))
    low, high = (extreme.reduceat(flat[order].reshape(-1, 2), starts) for extreme in (np.minimum, np.maximum))
    return flat - low[charts, None], high - low


def _shelved(extents: Array, width: int) -> tuple[Array, float]:
    """Return the boxes' places in a strip of this width, by next-fit decreasing height, and the height in use."""
    order = np.argsort(-extents[:, 1], kind="stable")
    cells = np.ceil(extents[order]) + GUTTER
    lefts, places = np.append(0, np.cumsum(cells[:, 0])), np.empty_like(cells)
    first, bottom = 0, 0.0
    while first < len(cells):
        end = int(np.searchsorted(lefts, lefts[first] + width, "right")) - 1
        places[order[first:end], 0], places[order[first:end], 1] = lefts[first:end] - lefts[first], bottom
        first, bottom = end, bottom + cells[first, 1]
    return places + GUTTER / 2, bottom
