"""Rings of neighbours as rectangular tables, padded with the vertex itself."""

import numpy as np

from ..arrays import NEXT, PREVIOUS, Array, run_starts, touching

_MOST_NEIGHBOURS = 10  # of more, an even sample is kept, so that one pole does not widen the whole table


def neighbour_table(triangles: Array, is_open: Array) -> Array:
    """Return each vertex's one-ring, as [vertex, slot]."""
    count = len(is_open)
    # In a closed fan the next corners are all the neighbours. An open one has one more.
    rim = triangles[touching(triangles, is_open)]
    keys = triangles.astype(np.int64)
    keys *= count
    keys += triangles[:, NEXT]
    keys = np.concatenate([keys.ravel(), (rim.astype(np.int64) * count + rim[:, PREVIOUS])[is_open[rim]]])
    keys.sort()
    keys = keys[run_starts(keys)]
    starts = np.searchsorted(keys, np.arange(count + 1, dtype=np.int64) * count)
    degree = np.diff(starts)
    width = min(int(degree.max()), _MOST_NEIGHBOURS)
    table = np.empty((count, width), np.int32)
    for slot in range(width):
        neighbour = keys.take(starts[:-1] + slot * np.maximum(degree, width) // width, mode="clip") % count
        table[:, slot] = np.where(slot < degree, neighbour, np.arange(count))
    return table


def widened(table: Array, vertices: Array, ring: Array) -> Array:
    """Return the neighbourhoods `ring`, [vertex, slot], grown by one more ring, with each neighbour listed once."""
    beyond = len(table)
    wider = np.hstack([ring, table.take(ring, axis=0).reshape(len(ring), -1)])
    wider.sort(axis=1)
    is_repeat = wider == vertices[:, None]
    is_repeat[:, 1:] |= wider[:, 1:] == wider[:, :-1]
    wider[is_repeat] = beyond
    wider.sort(axis=1)
    wider = wider[:, : max(wider.shape[1] - int(is_repeat.sum(axis=1).min()), 1)]
    return np.where(wider == beyond, vertices[:, None], wider)
