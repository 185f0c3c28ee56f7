"""Decide which triangles are neighbours, wind each part one way, and give each fan of triangles its own vertex.

Half-edge 3·t + c of triangle t runs from its corner c to the next; the same number names that corner.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, components, cross, dot, edge_keys, ratio, run_starts, tangents, unit


class Pairs(NamedTuple):
    """Half-edges that are two sides of one edge."""

    first: Array
    second: Array
    disagree: Array  # both run the same way, so one of their faces is flipped
    non_manifold_edges: int  # with more than two faces


def _next(half_edge: Array) -> Array:
    return half_edge + 1 - 3 * (half_edge % 3 == 2)


def pair_half_edges(points: Array, triangles: Array, is_suspect: Array) -> Pairs:
    """Pair the half-edges that touch a suspect vertex; `triangles` must include all around those."""
    start, end = triangles.ravel(), triangles[:, NEXT].ravel()
    half_edges = np.flatnonzero(is_suspect[start] | is_suspect[end])
    keys = edge_keys(start[half_edges], end[half_edges], len(is_suspect))
    order = np.argsort(keys, kind="stable")
    half_edges, starts = half_edges[order], np.flatnonzero(run_starts(keys[order]))
    counts = np.diff(starts, append=len(keys))
    first, second = half_edges[starts[counts == 2]], half_edges[starts[counts == 2] + 1]
    is_non_manifold = counts > 2
    if is_non_manifold.any():
        edge = np.repeat(np.arange(is_non_manifold.sum()), counts[is_non_manifold])
        behind, ahead = _pair_around_edges(points, start, half_edges[np.repeat(is_non_manifold, counts)], edge)
        first, second = np.concatenate([first, behind]), np.concatenate([second, ahead])
    return Pairs(first, second, start[first] == start[second], int(is_non_manifold.sum()))


def _pair_around_edges(points: Array, corners: Array, half_edges: Array, edge: Array) -> tuple[Array, Array]:
    """Return two arrays of half-edges that pair the faces with solid between them, by radial sort around each edge."""
    start, end, apex = corners[half_edges], corners[_next(half_edges)], corners[_next(_next(half_edges))]
    forward = start < end
    low, high = np.minimum(start, end), np.maximum(start, end)
    across, around = tangents(unit(points[:, high] - points[:, low]))
    wing = points[:, apex] - points[:, low]
    # Turning each face a little into its own solid puts coincident faces in order.
    angle = (np.arctan2(dot(wing, around), dot(wing, across)) + np.where(forward, -1e-3, 1e-3)) % (2 * np.pi)
    order = np.lexsort((angle, edge))
    half_edges, forward = half_edges[order], forward[order]
    starts = np.flatnonzero(run_starts(edge))
    following = np.arange(1, len(edge) + 1)
    following[np.append(starts[1:], len(edge)) - 1] = starts
    alternates = np.bincount(edge, forward == forward[following]) == 0
    behind = np.flatnonzero(alternates[edge] & ~forward)
    return half_edges[behind], half_edges[following[behind]]


def faces_to_flip(points: Array, triangles: Array, pairs: Pairs, has_vote: Array) -> Array:
    """Return a mask of the faces to flip so that each connected part is wound one way.

    Each part's majority decides. Where the vote is even, a closed part faces outwards.
    """
    count = len(triangles)
    one, other, turn = pairs.first // 3, pairs.second // 3, pairs.disagree * count
    # Every face is two nodes, as it is and flipped. In a Möbius strip they connect, and nothing is flipped.
    root = components(
        2 * count, np.concatenate([one, one + count]), np.concatenate([other + turn, other + count - turn])
    )
    part, side = np.minimum(root[:count], root[count:]), np.sign(root[count:] - root[:count])
    verdict = np.sign(np.bincount(part, side * has_vote, count))
    if (verdict[part] == 0).any():
        sizes = np.bincount(part, minlength=count)
        is_closed = 2 * np.bincount(part[one], minlength=count) == 3 * sizes
        centres = np.array([ratio(np.bincount(part, row[triangles[:, 0]], count), sizes) for row in points])
        a, b, c = (points[:, corner] - centres[:, part] for corner in triangles.T)
        volume = np.bincount(part, side * dot(a, cross(b, c)), count)
        verdict = np.where(verdict != 0, verdict, np.where(is_closed, volume, np.bincount(part, side, count)))
    return side * np.where(verdict[part] < 0, -1, 1) < 0


def split_fans(triangles: Array, pairs: Pairs, is_suspect: Array) -> tuple[Array, Array]:
    """Give each fan of triangles at a suspect vertex its own vertex. The largest keeps the index; new ones come last.

    Returns the new triangles and, for each new vertex, the one that it copies.
    """
    first, second, disagree, _ = pairs
    corners = triangles.ravel().copy()
    at_start = np.where(disagree, second, _next(second))
    at_end = np.where(disagree, _next(second), second)
    fan = components(len(corners), np.concatenate([first, _next(first)]), np.concatenate([at_start, at_end]))
    leaders = np.flatnonzero((fan == np.arange(len(corners))) & is_suspect[corners])
    leaders = leaders[np.lexsort((-np.bincount(fan)[leaders], corners[leaders]))]
    extra = leaders[~run_starts(corners[leaders])]
    copied = corners[extra]
    corners[extra] = len(is_suspect) + np.arange(len(extra))
    return corners[fan].reshape(-1, 3), copied
