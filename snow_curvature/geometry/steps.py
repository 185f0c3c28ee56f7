"""Long work is a generator that pauses often, so that Blender can show progress and cancel without threads."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Progress(NamedTuple):
    stage: str
    fraction: float = 0.0


Steps = Generator[Progress, None, T]


def finish(steps: Steps[T]) -> T:
    """Run the work to its end and return its result."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            return stop.value
