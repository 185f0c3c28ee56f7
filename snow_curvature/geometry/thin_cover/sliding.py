"""Snow that a slope cannot hold moves down the mesh's edges."""

from dataclasses import dataclass

import numpy as np

from ..arrays import NEXT, Array, expand_runs, length, ratio
from ..steps import Progress, Steps

MOST_HELD, LEAST_HELD, HELD_DECAY = 145.0, 0.05, 0.14 * 180 / np.pi  # metres, and per radian of slope
_SETTLED = 1e-4  # of the mean depth; a smaller excess stays


def holding_depth(upness: Array) -> Array:
    """Return the metres of snow that a slope holds, from its normal's Z, after SnowSlide (Bernhardt, Schulz 2010)."""
    return np.maximum(MOST_HELD * np.exp(-HELD_DECAY * np.arccos(np.clip(upness, -1, 1))), LEAST_HELD)


@dataclass(frozen=True, eq=False)
class Downhill:
    """A multiple-flow-direction graph: each vertex's lower neighbours are a run in `targets`."""

    starts: Array
    counts: Array
    targets: Array
    shares: Array  # they add up to 1 in each run

    @classmethod
    def of(cls, points: Array, triangles: Array) -> Steps["Downhill"]:
        one, other = triangles.ravel(), triangles[:, NEXT].ravel()
        span = points[:, one] - points[:, other]
        fall = ratio(span[2], length(span))
        yield Progress("Sliding")
        sloping = np.abs(fall) > 1e-6
        upper, lower = np.where(fall > 0, one, other)[sloping], np.where(fall > 0, other, one)[sloping]
        order = np.argsort(upper, kind="stable")
        upper, weights = upper[order], fall[sloping][order] ** 4  # the steepest ways take most
        counts = np.bincount(upper, minlength=points.shape[1])
        return cls(np.cumsum(counts) - counts, counts, lower[order], weights / np.bincount(upper, weights)[upper])

    def slide(self, depth: Array, held: Array, area: Array) -> Steps[Array]:
        """Return the depths after all beyond `held` has slid down. A vertex with no way down keeps what reaches it."""
        volume: Array = depth * area
        room = np.where(self.counts > 0, held * area, np.inf)
        least = _SETTLED * volume.sum() / area.sum() * area
        moving = np.flatnonzero(volume > room + least)
        at_first = len(moving)
        while len(moving):  # it ends, since every step goes down
            excess, counts = volume[moving] - room[moving], self.counts[moving]
            volume[moving] = room[moving]
            run, ways = expand_runs(self.starts[moving], counts)
            volume += np.bincount(self.targets[ways], self.shares[ways] * excess[run], len(volume))
            moving = np.flatnonzero(volume > room + least)
            yield Progress("Sliding", max(1 - len(moving) / at_first, 0.0))
        return ratio(volume, area)
