"""Long work is a generator that pauses often, so that Blender can show progress and cancel without threads."""

from collections.abc import Callable, Generator, Iterable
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


def within(steps: Steps[T], fraction: float) -> Steps[T]:
    """Run a part of some longer work, and report that this fraction of the whole is done all the while."""
    while True:
        try:
            stage = next(steps).stage
        except StopIteration as stop:
            return stop.value
        yield Progress(stage, fraction)


def built(builders: Iterable[Callable[[], object]]) -> Steps[None]:
    """Call each of the functions in a step of its own, at the end of some longer work."""
    yield (progress := Progress("Building the nodes", 0.99))
    for build in builders:
        build()
        yield progress
