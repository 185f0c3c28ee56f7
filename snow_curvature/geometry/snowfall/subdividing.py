"""Giving snow the vertices that a brush needs, and taking those away again that it did not touch."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, cross, length
from .blankets import Blanket
from .quadtree import TILE, Quadtree
from .refining import Triangles, refined
from .tiles import Tiles

_FINEST = 0.7  # depths in the longest edge under the brush; less paints finer lines than snow can show
_BUDGET_SHARE, _VERTICES_PER_SQUARE_EDGE = 0.6, 3  # of the snow under the brush
_BLENDED = ("foot", "vertices", "thaw", "onset", "curvature", "paint", "wind", "cover", "openness", "uv")
_MOST_LEVELS = 16


def brush_spacing(snow: Blanket, depth: float, budget: int) -> float:
    """Return the longest edge that snow may have while it is painted."""
    a, b, c = snow.foot[:, snow.triangles.T].transpose(1, 0, 2)
    area = length(cross(b - a, c - a)).sum() / 2
    return max(_FINEST * depth, float(np.sqrt(_VERTICES_PER_SQUARE_EDGE * area / (_BUDGET_SHARE * budget))))


def subdivided(snow: Blanket, longest: float, around: Array | None = None) -> tuple[Blanket, Array]:
    """Return the same shape with no edge longer than this, and for each vertex an old one that it came from.

    With `around`, [axis, point], edges are that short only near those points. The old vertices keep their numbers.
    """
    longest_at = _graded(longest, around)
    start, end = (snow.foot[:, quads].reshape(3, -1) for quads in (snow.quads, np.roll(snow.quads, 1, axis=0)))
    is_coarse = (length(end - start) > longest_at((start + end) / 2)).reshape(4, -1).any(axis=0)
    rows = [np.atleast_2d(getattr(snow, name)) for name in _BLENDED]
    coarse = Triangles(snow._replace(quads=snow.quads[:, is_coarse]).triangles.T, np.vstack(rows))
    (triangles, values), root = refined(coarse, longest_at)
    quads = np.hstack([snow.quads[:, ~is_coarse], triangles[[0, 1, 2, 2]]])
    made = Blanket(quads, *(old.take(root, axis=-1) for old in snow[1:]))
    for name, new in zip(_BLENDED, np.split(values, np.cumsum(list(map(len, rows)))), strict=False):
        getattr(made, name)[:] = new
    return made, root


def undivided(snow: Blanket, root: Array) -> Blanket:
    """Return the snow as it was before `subdivided`, but that the faces which were split stay triangles."""
    quads = root[snow.quads]
    is_face = (quads[:3] != quads[[1, 2, 0]]).all(axis=0)
    return snow._replace(quads=quads).with_faces(is_face)


def _graded(longest: float, around: Array | None) -> Callable[[Array], Array]:
    if around is None:
        return lambda places: np.full(places.shape[1], longest)
    tree = Quadtree.around([Tiles.under(around[:2] / (TILE * longest)).dilated(1), *[Tiles.under()] * _MOST_LEVELS])
    return lambda places: longest * 2.0 ** tree.level_at(places[:2] / longest)
