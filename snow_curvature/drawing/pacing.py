"""How work shares its time with the redraws that show it. Where a redraw is slow, there are fewer of them."""

from collections.abc import Hashable

_WORK_PER_REDRAW = 8  # the ratio of their times that is aimed at
# In seconds, during which the window does not answer. Only where a redraw blocks it as long may a slice be longer.
_SHORTEST_SLICE, _LONG_SLICE, _LONGEST_SLICE = 0.06, 0.5, 4.0
_LONGEST_SILENCE = 10.0  # in seconds, after which what has been measured is shown in any case


class Pacing:
    """The pace of all viewports. Times are in seconds, and `now` is as from `time.perf_counter`."""

    def __init__(self) -> None:
        self._views: dict[int, Hashable] = {}  # by a viewport's address: its last view since the scene changed
        self._drawn_at = self._redraw_seconds = self._last_round = 0.0
        self._measuring_seconds = 0.0  # since the last redraw

    def note_change(self) -> None:
        self._views.clear()

    def note_measuring(self, seconds: float) -> None:
        """Take note of time spent on measuring meshes, which says nothing of how slow a redraw is."""
        self._measuring_seconds += seconds

    def note_redraw(self, seconds: float, now: float) -> None:
        """Take note of a redraw that has just ended, and took `seconds` without the work done in it."""
        self._drawn_at, self._redraw_seconds, self._measuring_seconds = now, seconds, 0.0

    def next_slice(self, viewport: int, view: Hashable, now: float) -> float:
        """Return how long the redraw that begins may trace rays. That is short while the user changes anything."""
        if self._views.get(viewport, view) != view:
            self.note_change()  # or the other viewports would hold up the one that is moved
        is_waiting, self._views[viewport] = viewport in self._views, view
        # The rest of the time since the last redraw is Blender's part of this one, and what the GPU still had to do.
        this_round = self._redraw_seconds + now - self._drawn_at - self._measuring_seconds
        # A single slow round may have compiled shaders, or stood idle.
        seconds, self._last_round = min(this_round, self._last_round), this_round if is_waiting else 0.0
        if not is_waiting:
            return _SHORTEST_SLICE
        longest = min(max(2 * seconds, _LONG_SLICE), _LONGEST_SLICE)
        return min(max(_WORK_PER_REDRAW * seconds, _SHORTEST_SLICE), longest)

    def is_redraw_due(self, now: float) -> bool:
        """Return whether enough work has been done since the last redraw to pay for another."""
        return now - self._drawn_at >= min(_WORK_PER_REDRAW * self._redraw_seconds, _LONGEST_SILENCE)
