"""Keeping the tracks in line with the snow."""

from collections.abc import Callable

from ...geometry.steps import Steps
from ..snowfall.snow_scene import Snowfall, SnowScene


def outdated(scene: SnowScene) -> list[tuple[str, str]]:
    return []


def renewed(scene: SnowScene, snowfalls: list[Snowfall]) -> Steps[Callable[[], None] | None]:
    yield from ()
    return None
