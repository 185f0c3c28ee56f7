"""Making a part of a snowfall again, and sewing it into the old snow.

The new part is made on the old grid, in a window that is wider than the change. Where the change has no effect the two
are the same mesh, so they are cut there, and joined vertex by vertex. Cuts and windows are ranges of the finest cells,
as [low or high, x or y].
"""

import numpy as np

from ..arrays import Array, mask_of
from ..steps import Progress, Steps
from .blankets import Blanket, node_level
from .detail import Site
from .layouts import Layout
from .quadtree import OUTWARD, Quadtree

_APART = 4  # depths around cuts, within which two are made as one
_WIDEST_STEP = 0.12  # depths between the old and the new snow at the cut, beyond which they do not count as the same
_WIDER_CUT = 6  # depths by which the cut moves out after they did not
_TRIES = 2


def renewed(old: Blanket, layout: Layout, site: Site, boxes: Array) -> Steps[tuple[Blanket, Array]]:
    """Return the snow with the part of one grid that lies in the boxes made again, and the owners of what changed.

    `boxes` is [box, low or high, axis]. The new faces keep the owners that they have within their window.
    """
    depth, changed = max(site.weather.depth / layout.cell, 2), [np.zeros(0, np.intp)]
    tree = layout.quadtree(site)
    cuts = _with_new_levels(boxes[:, :, :2] / layout.cell, old, layout.number, tree)
    for cut in _merged(list(cuts), _APART * depth * OUTWARD):
        for attempt in range(_TRIES + 1):
            is_whole = attempt == _TRIES
            cut = cut + (np.inf if is_whole else attempt * _WIDER_CUT * depth) * OUTWARD
            new = yield from layout.snow_on(site, tree, None if is_whole else cut)
            yield Progress("Joining", 0.95)
            if spliced := _spliced(old, new, layout.number, cut, _WIDEST_STEP * depth * layout.cell):
                old = spliced[0]
                changed.append(spliced[1])
                break
        if is_whole:
            break
    return old, np.unique(np.hstack(changed))


def _with_new_levels(cuts: Array, old: Blanket, number: int, tree: Quadtree) -> Array:
    """Return the cuts, each widened over the old nodes near it whose cells the new tree divides or joins."""
    node = old.node[:2, (old.grid == number) & ~old.is_dusting]
    level, middle = node_level(node[0]), node / 2
    is_changed = tree.level_at(middle) != level
    middle, reach = middle[:, is_changed], 2.0 * 2 ** level[is_changed]
    if not is_changed.any():
        return cuts
    nearest = np.argmin(
        [np.maximum(low[:, None] - middle, middle - high[:, None]).max(axis=0) for low, high in cuts], 0
    )
    cuts = cuts.copy()
    np.minimum.at(cuts[:, 0], nearest, (middle - reach).T)
    np.maximum.at(cuts[:, 1], nearest, (middle + reach).T)
    return cuts


def _merged(ranges: list[Array], margin: Array) -> list[Array]:
    """Return the ranges, with those that would overlap with this margin joined into one."""
    merged: list[Array] = []
    for new in ranges:
        while near := [index for index, old in enumerate(merged) if _touch(old + margin, new + margin)]:
            old = merged.pop(near[0])
            new = np.array([np.minimum(old[0], new[0]), np.maximum(old[1], new[1])])
        merged.append(new)
    return merged


def _touch(one: Array, other: Array) -> bool:
    return bool(((one[0] <= other[1]) & (other[0] <= one[1])).all())


def _inside(blanket: Blanket, number: int, cut: Array) -> Array:
    """Return a mask of this grid's faces that reach into the cut. Integers decide, so both sides agree."""
    x, y = blanket.node[:2].take(blanket.quads, axis=1)
    (left, front), (right, back) = 2 * cut
    is_inside = (x.max(axis=0) >= left) & (x.min(axis=0) <= right) & (y.max(axis=0) >= front) & (y.min(axis=0) <= back)
    return is_inside & (blanket.grid[blanket.quads[0]] == number)


def _seam(blanket: Blanket, is_inside: Array) -> Array:
    """Return the vertices that faces on both sides of the cut use, in an order that depends on their place alone.

    The dusting needs no seam, as it lies flat on its carrier.
    """
    inner, outer = (mask_of(blanket.quads[:, side], len(blanket.owner)) for side in (is_inside, ~is_inside))
    seam = np.flatnonzero(inner & outer & ~blanket.is_dusting)
    return seam[np.lexsort((blanket.foot[2, seam], *blanket.node[:, seam]))]


def _spliced(
    old: Blanket, new: Blanket | None, number: int, cut: Array, tolerance: float
) -> tuple[Blanket, Array] | None:
    """Return the old snow outside the cut with the new inside it, and the owners of both parts that changed.

    None if the two do not meet along the cut.
    """
    is_replaced = _inside(old, number, cut)
    old_seam, owners = _seam(old, is_replaced), old.owner[old.quads[0, is_replaced]]
    if new is None:
        return None if len(old_seam) else (old.with_faces(~is_replaced), owners)
    is_taken = _inside(new, number, cut)
    new_seam = _seam(new, is_taken)
    if not np.array_equal(old.node[:, old_seam], new.node[:, new_seam]):
        return None
    if np.abs(old.vertices[:, old_seam] - new.vertices[:, new_seam]).max(initial=0) > tolerance:
        return None
    both = Blanket.joined([old, new])
    welded = np.arange(len(both.owner))
    welded[new_seam + len(old.owner)] = old_seam
    joined = both._replace(quads=welded[both.quads]).with_faces(np.hstack([~is_replaced, is_taken]))
    return joined, np.hstack([owners, new.owner[new.quads[0, is_taken]]])
