"""A sparse table of the times at which places were pressed. One place can have several visits."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio, run_starts
from ..snowfall.cells import ROW, cells_of

_LEAST_ABSENCE = 3.0  # frames; a shorter one is a tremor within one visit
_NEARLY_DEEPEST = 0.85  # of a visit's sink; the last bit may come long after the print looks finished


class Visits(NamedTuple):
    """Each array has one value for each visit."""

    key: Array  # of a cell, or the number of a vertex
    sink: Array  # the share of the snow's thickness that is pressed down
    first: Array  # the frame of arrival
    deepest: Array  # the frame from which it has all its sink
    last: Array  # the frame of leaving
    top: Array  # the z of the untouched snow, which tells a bridge from the ground under it

    @staticmethod
    def joined(parts: list["Visits"]) -> "Visits":
        return Visits(*map(np.hstack, zip(*parts, strict=True)))

    def take(self, index: Array) -> "Visits":
        return Visits(*(values[index] for values in self))

    def scaled(self, weight: Array | float, key: Array) -> "Visits":
        return self._replace(key=key, sink=self.sink * weight)

    def grouped(self) -> tuple[Array, Array]:
        """Return an order of the rows, and a mask in that order of those that begin a new visit.

        Rows belong together if they have the same key, and their times overlap.
        """
        if not len(self.key):
            return np.zeros(0, np.intp), np.zeros(0, bool)
        # One integer sorts several times as fast as two keys, above all where the rows come in sorted runs.
        (x, y), frame = cells_of(self.key), (self.first - self.first.min()).astype(np.int64)
        place = (y - y.min()) * (np.ptp(x) + 1) + x - x.min()
        if float(place.max()) * (frames := int(frame.max()) + 1) < 2**62:
            order = np.argsort(place * frames + frame, kind="stable")
        else:
            order = np.lexsort((frame, place))
        is_new_key, first = run_starts(self.key[order]), self.first[order]
        # Each key gets a span of time of its own, so that one running maximum serves them all.
        era = np.cumsum(is_new_key) * float(self.last.max() - first.min() + 2 * _LEAST_ABSENCE)
        latest = np.maximum.accumulate(era + self.last[order])
        return order, np.append(True, era[1:] + first[1:] > latest[:-1] + _LEAST_ABSENCE)

    def deepest_of_each(self) -> "Visits":
        """Return each visit once, with its greatest sink and its whole time, sorted by key."""
        order, is_new = self.grouped()
        return self.take(order).merged(is_new)

    def merged(self, is_new: Array) -> "Visits":
        """Return one row for each run of rows. `is_new` marks where the runs begin."""
        if not len(starts := np.flatnonzero(is_new)):
            return self
        sink = np.maximum.reduceat(self.sink, starts)
        is_deep = self.sink >= _NEARLY_DEEPEST * sink[np.cumsum(is_new) - 1]
        deepest = np.minimum.reduceat(np.where(is_deep, self.deepest, np.inf), starts)
        first, last = np.minimum.reduceat(self.first, starts), np.maximum.reduceat(self.last, starts)
        return Visits(self.key[starts], sink, first, deepest, last, self.top[starts])

    def blurred(self) -> "Visits":
        """Return the cells' visits under a 3 × 3 binomial filter."""
        rows = self
        for stride in (1, ROW):
            taps = [rows.scaled(weight, rows.key + step * stride) for step, weight in ((-1, 0.25), (0, 0.5), (1, 0.25))]
            rows = summed(taps)[0]
        return rows


def summed(taps: list[Visits]) -> tuple[Visits, Array]:
    """Return each visit once, sorted by key, with the sum of its sinks, and those sinks as [tap, visit].

    The sinks weight the means of its times. One long visit can join two of another tap, such as those of a front and
    a rear wheel. They count once, or their sum would cut through the snow.
    """
    rows = Visits.joined(taps)
    order, is_new = rows.grouped()
    keys, number = rows.key[order[is_new]], np.empty(len(order), np.intp)
    number[order], count = np.cumsum(is_new) - 1, len(keys)
    rows = rows._replace(key=number + count * np.repeat(np.arange(len(taps)), [len(tap.key) for tap in taps]))
    is_joined = np.bincount(rows.key)[rows.key] > 1
    if is_joined.any():
        joined = rows.take(np.flatnonzero(is_joined)[np.argsort(rows.key[is_joined])])
        rows = Visits.joined([rows.take(~is_joined), joined.merged(run_starts(joined.key))])
        number = rows.key % count
    sinks = np.zeros((len(taps), count))
    sinks.ravel()[rows.key] = rows.sink
    sink = sinks.sum(axis=0)
    return Visits(keys, sink, *(ratio(np.bincount(number, rows.sink * values), sink) for values in rows[2:])), sinks
