"""Give vertices where the formulas fail, such as those on a boundary, the values of their neighbours."""

import numpy as np

from ..arrays import NEXT, PREVIOUS, Array, touching

MOST_RINGS = 8  # further than this from any good vertex, its value says nothing


class Continuation:
    """An extrapolation onto unknown vertices, ring by ring: each takes the mean of its neighbours in earlier rings."""

    def __init__(self, triangles: Array, unknown: Array) -> None:
        self._rings: list[tuple[Array, Array, Array]] = []
        if not unknown.any():
            return
        unknown = unknown.copy()
        near = triangles[touching(triangles, unknown)]
        target = np.concatenate([near, near]).ravel()
        source = np.concatenate([near[:, NEXT], near[:, PREVIOUS]]).ravel()
        for _ in range(MOST_RINGS):
            waiting = unknown[target]
            target, source = target[waiting], source[waiting]
            ready = ~unknown[source]
            if not ready.any():
                break
            ring, slot = np.unique(target[ready], return_inverse=True)
            self._rings.append((ring, slot, source[ready]))
            unknown[ring] = False

    def fill(self, values: Array) -> None:
        for ring, slot, source in self._rings:
            values[ring] = np.bincount(slot, values[source]) / np.bincount(slot)
