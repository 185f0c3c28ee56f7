"""Faces that are listed more than once."""

from typing import NamedTuple

import numpy as np

from ..arrays import NEXT, Array, blocks, components, corner_rows, edge_keys, group, mask_of, scramble, touching


class Duplicates(NamedTuple):
    redundant: Array  # indices of the copies to drop
    two_sided: Array  # indices of kept faces that had a copy facing the other way


def find_duplicates(triangles: Array, vertex_count: int, is_suspect: Array | None = None) -> Duplicates:
    """Return the faces that repeat another. With `is_suspect`, only those at the vertices in that mask are searched."""
    among = None if is_suspect is None else touching(triangles, is_suspect)
    searched = triangles if among is None else triangles.take(among, axis=0)
    keys = np.empty(len(searched), np.int64)
    for block in blocks(len(searched)):
        scramble(corner_rows(searched[block])).sum(axis=0, out=keys[block])
    # Sorting half of each hash is several times faster, and leaves few candidates.
    halves = (keys >> 32).astype(np.int32)
    ordered = np.sort(halves)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    table_mask = (1 << 20) - 1
    candidates = np.flatnonzero(mask_of(repeated & table_mask, table_mask + 1).take(halves & table_mask))

    face, _ = group(keys[candidates])
    candidates = candidates if among is None else among[candidates]
    corners = triangles[candidates]
    is_forward = (corners < corners[:, NEXT]).sum(axis=1) == 2
    _, distinct = group(2 * face + is_forward)  # sorted by face, so the two sides of one follow each other
    redundant = np.delete(candidates, distinct)
    paired = np.flatnonzero(face[distinct[1:]] == face[distinct[:-1]])
    one, other = candidates[distinct[paired]], candidates[distinct[paired + 1]]
    if len(paired):
        is_copy = ~_is_contact(triangles, vertex_count, redundant, one, other)
        one, other = one[is_copy], other[is_copy]
    return Duplicates(np.concatenate([redundant, np.maximum(one, other)]), np.minimum(one, other))


def _is_contact(triangles: Array, vertex_count: int, redundant: Array, one: Array, other: Array) -> Array:
    """Return a mask of the pairs of opposite faces at which two closed parts touch, which are no copies.

    Such a patch meets ordinary faces, and each of its edges is walked equally often in both directions.
    """
    near = np.setdiff1d(touching(triangles, mask_of(triangles[one], vertex_count)), redundant)
    start, end = triangles[near], triangles[near][:, NEXT]
    edge, sample = group(edge_keys(start.ravel(), end.ravel(), vertex_count))
    is_ordinary = ~np.isin(near, np.concatenate([one, other]))
    is_unbalanced = np.bincount(edge, np.where(start < end, 1, -1).ravel()) != 0
    meets_ordinary = np.bincount(edge, is_ordinary.repeat(3)) > 0
    own = edge.reshape(-1, 3)[np.searchsorted(near, one)]
    patch = components(len(sample), own[:, :2].ravel(), own[:, 1:].ravel())
    return ((np.bincount(patch, is_unbalanced) == 0) & (np.bincount(patch, meets_ordinary) > 0))[patch[own[:, 0]]]
