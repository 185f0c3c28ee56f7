"""Which placements are ray traced, and the part that each plays: ground, or something that stands on it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.arrays import Array
from ...scene.cache.placements import MeshKey, Placement
from .blas import Blas

MOST_TRIANGLES = 3_000_000  # of all distinct meshes; at up to 8 texels each, they fit in one list texture
MOST_INSTANCES = 1 << 23  # at 4 texels each, they fill a list texture of 16,384 rows, the usual limit of a GPU
_MOST_GROUNDS = 64

Identity = tuple[MeshKey, int]  # stays the same while objects move
PlacementMap = dict[Identity, Placement]


@dataclass(frozen=True, eq=False)
class Body:
    """A placement that rays can hit, with its BLAS. An instance batch is one body."""

    identity: Identity
    placement: Placement
    blas: Blas
    is_ground: bool

    @cached_property
    def outside(self) -> int:
        """1 if only the front of its triangles can be seen, -1 if only the back, and 0 if both.

        Ground counts as seen from above only.
        """
        if self.blas.outside or not self.is_ground:
            return self.blas.outside
        return int(np.sign(_up(self.placement) @ self.blas.net_area))


def placement_map(placements: list[Placement]) -> PlacementMap:
    """Return the placements by an identity that outlasts a move: the mesh's key, and a count among its users."""
    seen: Counter[MeshKey] = Counter()
    placements_by_id = {}
    for placement in placements:
        placements_by_id[placement.key, seen[placement.key]] = placement
        seen[placement.key] += 1
    return placements_by_id


def check_instance_count(placements: Iterable[Placement]) -> None:
    """Raise a ValueError if more instances cast shadows than the TLAS can hold."""
    if (count := sum(len(item.matrices) for item in placements if item.casts_shadow)) > MOST_INSTANCES - _MOST_GROUNDS:
        raise ValueError(
            f"{count:,} instances are too many for the light from other objects, which takes "
            f"{MOST_INSTANCES - _MOST_GROUNDS:,}: switch it off, or switch off Ray Visibility > Shadow for some of them"
        )


def traceable(placements_by_id: PlacementMap) -> PlacementMap:
    """Return the placements without those scaled to zero, and without the heaviest meshes beyond `MOST_TRIANGLES`."""
    with_volume = [
        item
        for item in placements_by_id.values()
        if item.instance_batch or item.units[0] > 0 < abs(np.linalg.det(item.matrix))
    ]
    shapes = sorted(dict.fromkeys(item.shape for item in with_volume), key=lambda shape: len(shape.triangles))
    totals = np.cumsum([len(shape.triangles) for shape in shapes], dtype=np.int64)
    light_enough = set(shapes[: np.searchsorted(totals, MOST_TRIANGLES, side="right")])
    kept = {item for item in with_volume if item.shape in light_enough}
    return {identity: item for identity, item in placements_by_id.items() if item in kept}


def are_apart(placements: list[Placement]) -> bool:
    """Return whether tracing can be skipped: curvature alone lights one mesh, or flat tiles side by side."""
    if any(item.instance_batch for item in placements) or len(placements) > _MOST_GROUNDS:
        return False
    if len(placements) < 2:
        return True
    lows, highs = _bounds(placements)
    extents = highs - lows
    widths = extents[:, :2].min(axis=1)
    are_tiles = (extents[:, 2] < 0.4 * widths).all() and widths.max() < 1.5 * widths.min()
    return bool(are_tiles and _lies_over(lows, highs).sum() == len(placements))


def bodies_of(placements_by_id: PlacementMap, blases: list[Blas]) -> list[Body]:
    """Pair each placement with its BLAS, and decide which are ground: wide, level, and not on top of another.

    What casts no shadow, such as a backdrop, is left out, unless it is ground, which still bounces light.
    """
    placements = list(placements_by_id.values())
    lows, highs = _bounds(placements)
    widths = (highs - lows)[:, :2].max(axis=1) * [
        not item.instance_batch and _is_level(item, blas) for item, blas in zip(placements, blases, strict=True)
    ]
    widest = np.argsort(-widths)[: min(_MOST_GROUNDS, np.count_nonzero(widths))]
    width, height = widths[widest], (lows + highs)[widest, 2] / 2
    is_above = (width > 1.5 * width[:, None]) | (height[:, None] - height > 0.05 * width[:, None])
    is_above &= width > width[:, None] / 1.5
    is_snow = np.array([placements[index].is_snow for index in widest], bool)
    rests_on = lows[widest, 2, None] - highs[widest, 2] < 0.02 * width[:, None]
    is_above &= ~(rests_on & is_snow[:, None] & ~is_snow)  # snow on a wider floor is ground too
    grounds = set(widest[~(is_above & _lies_over(lows[widest], highs[widest])).any(axis=1)].tolist())
    return [
        Body(identity, item, blas, index in grounds)
        for index, (identity, item, blas) in enumerate(zip(placements_by_id, placements, blases, strict=True))
        if item.casts_shadow or index in grounds
    ]


def _bounds(placements: list[Placement]) -> tuple[Array, Array]:
    """Return the low and the high corners of the placements' boxes in the world, each as [placement, axis]."""
    corners = [item.corners.reshape(-1, 3) for item in placements]
    return np.array([some.min(axis=0) for some in corners]), np.array([some.max(axis=0) for some in corners])


def _lies_over(lows: Array, highs: Array) -> Array:
    """Return a matrix that says at [i, j] whether the middle of box i is within box j, seen from above."""
    middles = (lows + highs)[:, None, :2] / 2
    return ((middles >= lows[:, :2]) & (middles <= highs[:, :2])).all(axis=2)


def _up(placement: Placement) -> Array:
    """Return the vector whose dot product with an area vector of the mesh is that area as seen from above."""
    linear = placement.matrix[:3, :3]
    return np.linalg.inv(linear)[:, 2] * abs(np.linalg.det(linear))


def _is_level(placement: Placement, blas: Blas) -> bool:
    """Return whether the mesh could be ground: a thin slab, or a sheet that faces up or down."""
    extent, up = np.ptp(placement.corners[0], axis=0), _up(placement)
    if blas.outside:
        return bool(extent[2] < 0.15 * extent[:2].min())
    return bool(abs(up @ blas.net_area) > 0.3 * extent[0] * extent[1] > 0 and extent[2] < extent[:2].min())
