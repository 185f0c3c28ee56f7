"""Making a part of a snowfall again, and sewing it into the old snow.

The new part is made on the old grid, in a window that is wider than the change. Where the change has no effect the two
are the same mesh, so they are cut there, and joined vertex by vertex.
"""

import numpy as np

from ..arrays import Array, mask_of
from ..steps import Progress, Steps
from .blankets import Blanket
from .faces import Faces
from .layouts import Layout
from .options import Weather
from .settling import Window

_MARGIN, _MARGIN_CELLS = 2.5, 4  # depths and cells by which a window's own false edge is kept from the cut
_WIDEST_STEP = 0.12  # depths between the old and the new snow at the cut, beyond which they do not count as the same
_WIDER_CUT = 6  # depths by which the cut moves out after they did not
_TRIES = 2


def renewed(old: Blanket, layout: Layout, faces: Faces, weather: Weather, boxes: Array) -> Steps[tuple[Blanket, Array]]:
    """Return the snow with the part of one grid that lies in the boxes made again, and the owners of what changed.

    `boxes` is [box, low or high, axis]. The new faces keep the owners that they have within their window.
    """
    depth, changed = max(weather.depth / layout.cell, 2), [np.zeros(0, np.intp)]
    margin = np.ceil(_MARGIN * depth + _MARGIN_CELLS) * np.array([[-1], [1]])
    for cut in _merged([layout.columns_over(box, weather) for box in boxes], margin):
        for attempt in range(_TRIES + 1):
            is_whole = attempt == _TRIES
            cut = cut + (np.inf if is_whole else attempt * np.ceil(_WIDER_CUT * depth)) * np.array([[-1], [1]])
            new = yield from layout.snow_on(faces, weather, None if is_whole else Window(*(cut + margin)))
            yield Progress("Joining", 0.95)
            if spliced := _spliced(old, new, layout.number, cut, _WIDEST_STEP * depth * layout.cell):
                old = spliced[0]
                changed.append(spliced[1])
                break
        if is_whole:
            break
    return old, np.unique(np.hstack(changed))


def _merged(ranges: list[Array], margin: Array) -> list[Array]:
    """Return the ranges of columns, with those whose windows would overlap joined into one."""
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
    """Return a mask of this grid's faces that have a corner within the cut. Integers decide, so both sides agree."""
    x, y = blanket.node[:2]
    is_inside = (blanket.grid == number) & (x >= cut[0, 0]) & (x <= cut[1, 0]) & (y >= cut[0, 1]) & (y <= cut[1, 1])
    return is_inside[blanket.quads].any(axis=0)


def _seam(blanket: Blanket, is_inside: Array) -> Array:
    """Return the vertices that faces on both sides of the cut use, in an order that depends on their place alone."""
    count = len(blanket.owner)
    seam = np.flatnonzero(mask_of(blanket.quads[:, is_inside], count) & mask_of(blanket.quads[:, ~is_inside], count))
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
