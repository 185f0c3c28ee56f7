"""The mesh of icicles: the taper and the ripples that Short and others measured (Physics of Fluids, 2006)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, cross, expand_runs, unit
from .hanging import Icicles

RIPPLE_METERS = 0.01  # from one ripple to the next, whatever the icicle's size
RIPPLE_HEIGHT = 0.08  # of that distance
_TAPER = 0.75  # the power of the distance from the tip with which the radius grows
_SIDES, _PLAIN_RINGS, _RINGS_PER_RIPPLE = 6, 9, 4
_DEEPEST_RIPPLE = 0.12  # of the radius, near the tip
_KNOBS, _BEND = 0.09, 0.18  # uneven growth, and the wandering of the axis; both in radii
_CROWN = (1.1, 0.6)  # how far the top of the root reaches up and into the edge, in radii
_COLLAR = 0.5  # of the radius, by which the root spreads along its edge


class IcicleMesh(NamedTuple):
    vertices: Array  # [axis, vertex]
    quads: Array  # [corner, face]; a triangle repeats its last corner
    icicle: Array  # [vertex]
    phase: Array  # [vertex]: ripples from the root, where the mesh is too coarse to have them; else 0


def mesh_of(icicles: Icicles, ripple: float, budget: int) -> IcicleMesh:
    """Return a closed surface for each icicle. The longest get their ripples as shape, up to `budget` vertices."""
    fine = np.maximum(np.ceil(_RINGS_PER_RIPPLE * icicles.length / ripple), _PLAIN_RINGS)
    order = np.argsort(-icicles.length, kind="stable")
    is_fine = np.empty(len(order), bool)
    is_fine[order] = _SIDES * np.cumsum(fine[order]) <= budget
    counts = np.where(is_fine, fine, _PLAIN_RINGS).astype(np.intp)
    owner, ring = expand_runs(np.zeros(len(counts), np.intp), counts)
    share = ring / counts[owner]
    share = np.where(is_fine[owner], share, share * share * (3 - 2 * share))  # the root and the tip curve most
    rings = _rings(icicles.only(owner), share, ripple, is_fine[owner])

    crown: Array = icicles.root - icicles.radius * (_CROWN[0] * icicles.direction + _CROWN[1] * icicles.outward)
    tip = icicles.root + icicles.length * icicles.direction
    here = _SIDES * np.arange(len(ring))[:, None] + np.arange(_SIDES)
    beside, is_last = np.roll(here, -1, axis=1), ring == counts[owner] - 1
    crowns = np.broadcast_to(here.size + np.arange(len(counts))[:, None], (len(counts), _SIDES))
    faces = (
        np.array([beside, here, here + _SIDES, beside + _SIDES])[:, ~is_last],
        np.array([here[ring == 0], beside[ring == 0], crowns, crowns]),
        np.array([beside[is_last], here[is_last], crowns + len(counts), crowns + len(counts)]),
    )
    icicle = np.hstack([owner.repeat(_SIDES), *[np.arange(len(counts))] * 2])
    shares = np.hstack([share.repeat(_SIDES), np.zeros(len(counts)), np.ones(len(counts))])
    vertices, quads = np.hstack([rings.reshape(3, -1), crown, tip]), np.hstack(faces).reshape(4, -1)
    return IcicleMesh(vertices, quads, icicle, shares * (icicles.length * ~is_fine / ripple)[icicle])


def _rings(each: Icicles, share: Array, ripple: float, has_ripples: Array) -> Array:
    """Return [axis, ring, side] for rings that lie this share of the way from the root to the tip of `each`."""
    way, shifts = share * each.length, 2 * np.pi * each.luck[..., None]
    along = unit(cross(each.outward, each.direction))
    across = cross(along, each.direction)
    angle = 2 * np.pi * np.arange(_SIDES) / _SIDES
    in_radii, ripples = (way / each.radius)[:, None], (way / ripple)[:, None]
    radius = (each.radius * (1 - share) ** _TAPER)[:, None]
    radius = radius * (1 + _KNOBS * np.sin(0.9 * in_radii + shifts[1] + np.cos(angle + shifts[2])))
    # Real ripples are no perfect rings: they tilt, and come and go.
    wave = np.sin(2 * np.pi * ripples + 0.9 * np.sin(angle + 0.7 * ripples + shifts[3]) + shifts[0])
    strength = has_ripples[:, None] * (0.7 + 0.3 * np.sin(1.1 * ripples + shifts[2]))
    radius = radius + np.minimum(RIPPLE_HEIGHT * ripple, _DEEPEST_RIPPLE * radius) * strength * wave
    collar = 1 + _COLLAR * np.exp(-in_radii / 2)
    bend = _BEND * (each.radius * np.sin(np.pi * share))[:, None] * np.sin(0.25 * in_radii + shifts[3])
    middle = each.root + way * each.direction
    return (
        middle[..., None]
        + along[..., None] * (radius * collar * np.cos(angle) + bend)
        + across[..., None] * (radius * np.sin(angle))
    )
