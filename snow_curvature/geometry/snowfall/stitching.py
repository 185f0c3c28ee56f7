"""Joining the patches of a quadtree into one mesh without cracks.

The mesh is the tree's dual: a vertex for each leaf, and a face for each corner at which leaves meet. A patch's faces
along its border use guests, its own nodes in cells that belong to a neighbour. Each is welded to its host there.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, length, mask_of, matches, run_starts
from .blankets import node_level
from .cells import cell_keys
from .sheets import STEPS

_HIGHEST_STEP = 2.5  # of a host's cells between its foot and a guest's; further apart they are of different layers


class Top(NamedTuple):
    """The upper side of some snow, in finest cells. Each array's last axis counts the vertices, but that of `quads`."""

    quads: Array
    vertices: Array
    foot: Array
    lip: Array  # [axis, vertex]: from the foot out to the overhang
    edge_height: Array  # the thickness at the snow's edge; it has a meaning on the boundary only
    freedom: Array  # how freely smoothing may move it, from 0 to 1
    area: Array  # of the surface that carries it
    carrier: Array
    leaf: Array  # [x or y, vertex]: the middle of the leaf that it lies in, in halves of the finest cell
    is_guest: Array
    is_outside: Array  # it is on the rim, or bare
    thaw: Array
    onset: Array
    wind: Array
    solidity: Array


def stitched(patches: list[Top]) -> Top:
    """Return one mesh of all the patches. It still has the vertices that no face uses."""
    starts = np.cumsum([0, *(len(patch.carrier) for patch in patches[:-1])])
    quads = np.hstack([patch.quads + start for patch, start in zip(patches, starts, strict=True)])
    top = Top(quads, *map(np.hstack, zip(*(patch[1:] for patch in patches), strict=True)))
    welded, hosts = np.arange(len(top.carrier)), np.flatnonzero(~top.is_guest)
    guests = np.flatnonzero(top.is_guest & mask_of(quads, len(welded)))
    _weld(welded, top, guests, top.leaf[:, guests], hosts)
    # A fine rim may lie in the coarse cell before the coarse rim. Left so, the edge would have a notch.
    strays = guests[top.is_outside[guests] & (~top.is_outside | top.is_guest)[welded[guests]]]
    beside = top.leaf[:, None, strays] + STEPS.T[:, :, None] * (2 << node_level(top.leaf[0, strays]))
    _weld(welded, top, np.tile(strays, len(STEPS)), beside.reshape(2, -1), hosts[top.is_outside[hosts]])
    return top._replace(quads=_without_repeats(welded[quads]))


def _weld(welded: Array, top: Top, guests: Array, leaves: Array, hosts: Array) -> None:
    """Point each guest to the nearest of the hosts in its leaves. It may be listed with several."""
    keys, wanted = (cell_keys(xy[0], xy[1]) for xy in (top.leaf.take(hosts, axis=1), leaves))
    order = np.argsort(keys, kind="stable")
    guest, host = matches(keys[order], wanted)
    guest, host = guests[guest], hosts[order[host]]
    distance = length(top.foot[:, guest] - top.foot[:, host])
    near = np.flatnonzero(distance < _HIGHEST_STEP * 2.0 ** node_level(top.leaf[0, host]))
    near = near[np.lexsort((distance[near], guest[near]))]
    nearest = near[run_starts(guest[near])]
    welded[guest[nearest]] = host[nearest]


def _without_repeats(quads: Array) -> Array:
    """Return the faces that still have three corners, with a triangle's repeated corner last."""
    is_repeated = quads == np.roll(quads, -1, axis=0)
    is_face = (is_repeated.sum(axis=0) < 2) & (quads[0] != quads[2]) & (quads[1] != quads[3])
    triangles = np.flatnonzero(is_face & is_repeated.any(axis=0))
    turned = (np.arange(4)[:, None] + is_repeated[:, triangles].argmax(axis=0) + 2) % 4
    quads[:, triangles] = quads[turned, triangles]
    return quads.compress(is_face, axis=1)
