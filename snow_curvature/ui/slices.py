"""Running long work a slice at a time, for the modal operators and the timer of the fallen snow."""

import time
from contextlib import suppress
from typing import Any

import bpy

from ..geometry.steps import Progress, Steps

SLICE_SECONDS = 0.05
PAUSE_SECONDS = 0.01  # between two slices, in which Blender handles events


class Work:
    """Its steps change nothing, except that they may build node groups and materials which nothing uses yet."""

    def __init__(self, steps: Steps[Any]) -> None:
        self._steps = steps
        self._built: set[int] = set()

    def advance(self, seconds: float = SLICE_SECONDS) -> Progress:
        """Work for about this long. At the end, StopIteration has the result."""
        deadline, before = time.perf_counter() + seconds, set(_buildable())
        try:
            progress = next(self._steps)
            while time.perf_counter() < deadline:
                progress = next(self._steps)
            return progress
        finally:
            self._built |= _buildable().keys() - before

    def abandon(self) -> None:
        """Stop, and remove what the steps have built, unless something has come to use it."""
        with suppress(ReferenceError, RuntimeError):  # Blender may be closing the file that the steps would tidy
            self._steps.close()
            while self._built and (
                unused := [data for uid, data in _buildable().items() if uid in self._built and not data.users]
            ):
                bpy.data.batch_remove(unused)


def _buildable() -> dict[int, bpy.types.ID]:
    return {data.session_uid: data for data in (*bpy.data.node_groups, *bpy.data.materials)}
