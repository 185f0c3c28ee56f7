"""The snow's footprint: for each node, the point of the surface that its snow rises from, called its foot."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, length, mask_of, ratio, sums_by
from .noise import smoothstep
from .quads import boundary_edges, half_edges, laplacian_smoothed, outward_normals, sheet_quads
from .sheets import STEPS, Sheet

# Taubin steps along a boundary. More of them hide the grid's stairs better, and round real corners more.
_RIM_TAUBIN = (0.5, 0.5, -0.9) * 3
_OUTLINE_TAUBIN = (0.6, 0.6, -1.05) * 6
_STEEP_SLOPES = (0.2, 0.8)  # rise over run, between which the outline becomes wholly free: it is known only to a cell
_LEVEL_FREEDOM = 0.3  # of the outline on level ground; more is smoother, and strays from the object's edge
_INTO_WALL = 0.3  # cells; more closes the gap at a rough wall, and pokes through a thin one
_RELAXATION_STEPS = 4  # more spread the rim's shift over more quads, and take longer
_RELAXATION_WEIGHTS = (0.3, 0.7)  # of a node and of its neighbours' mean; without the first, the grid would oscillate
_MOST_RETREAT = 0.8  # of an edge, by which a bare corner nears the snow; more is exacter, and leaves slivers


class Footprint(NamedTuple):
    """A mesh that lies on the surface under the snow, with a vertex for each node of a sheet."""

    foot: Array  # [axis, node], in cells
    quads: Array
    boundary: Array


def laid_out(sheet: Sheet, walls: Array, is_rim: Array) -> Footprint:
    """Return the whole sheet's footprint: its rim on the edge of what carries the snow, and the rest evenly spaced.

    `walls` is [x or y, node]: where the wall stands in the cell of a node that has one.
    """
    quads = sheet_quads(sheet, is_rim)
    boundary = boundary_edges(quads, len(sheet))
    rim = np.flatnonzero(is_rim & ~is_rim.take(sheet.links).all(axis=0))
    links = sheet.links.take(rim, axis=1)
    is_support = ~is_rim.take(links)
    edge = sheet.place[:2].take(links, axis=1) - STEPS.T[:, :, None] * (0.5 * sheet.share.take(links))
    xy = np.where(~is_rim & is_rim.take(sheet.links).any(axis=0), sheet.place[:2], sheet.centre[:2])
    xy[:, rim] = (edge * is_support).sum(axis=1) / is_support.sum(axis=0)
    xy = laplacian_smoothed(boundary, xy, _RIM_TAUBIN, is_rim.astype(float))
    ends_at_wall = sheet.is_at_wall & mask_of(boundary, len(sheet))
    xy = np.where(ends_at_wall, walls + _INTO_WALL * outward_normals(sheet.centre, boundary)[:2], xy)
    free = np.flatnonzero(~is_rim & sheet.is_linked.all(axis=0) & ~ends_at_wall)
    own, neighbours = _RELAXATION_WEIGHTS
    links = sheet.links.take(free, axis=1)
    for row in xy:
        for _ in range(_RELAXATION_STEPS):
            row[free] = own * row.take(free) + neighbours * row.take(links).mean(axis=0)
    return Footprint(sheet.moved_to(xy), quads, boundary)


def trimmed(whole: Footprint, sheet: Sheet, is_rim: Array) -> Footprint:
    """Return the footprint without its bare faces, ending in a smooth outline where the snow ends."""
    is_outside = sheet.is_bare | is_rim
    quads = whole.quads.compress(~is_outside.take(whole.quads).all(axis=0), axis=1)
    foot = _snapped_to_zero_contour(whole.foot, sheet.amount, quads)
    boundary = boundary_edges(quads, len(sheet))
    freedom = np.maximum(smoothstep(*_STEEP_SLOPES, length(sheet.slope)), _LEVEL_FREEDOM) * is_outside
    return Footprint(laplacian_smoothed(boundary, foot, _OUTLINE_TAUBIN, freedom), quads, boundary)


def _snapped_to_zero_contour(foot: Array, amount: Array, quads: Array) -> Array:
    """Return the feet, with the bare corners of the last faces moved to where the amount crosses zero."""
    edges = half_edges(quads.compress((amount <= 0).take(quads).any(axis=0), axis=1))
    bare, snowy = np.hstack([edges, edges[::-1]])
    is_crossing = (amount[bare] <= 0) & (amount[snowy] > 0)
    bare, snowy = bare[is_crossing], snowy[is_crossing]
    share = np.minimum(amount[bare] / (amount[bare] - amount[snowy]), _MOST_RETREAT)
    moves = sums_by(bare, share * (foot[:, snowy] - foot[:, bare]), len(amount))
    return foot + ratio(moves, np.bincount(bare, minlength=len(amount)))
