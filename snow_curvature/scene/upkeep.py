"""Keeping all that depends on the scene up to date: the fallen snow, and then its tracks and icicles."""

from collections.abc import Callable

from ..geometry.steps import Steps, within
from .icicles import updating as icicles
from .rollback import on_success
from .snowfall.snow_scene import Snowfall, SnowScene
from .snowfall.staleness import outdated_snow
from .tracks import updating as tracks

Renewals = list[Callable[[], None]]
_ADDITIONS = (tracks, icicles)


def outdated(scene: SnowScene) -> list[tuple[str, str]]:
    """Return the name of each object that Update would change, with the reason."""
    snow = [(one.holder.name, one.reason) for one in outdated_snow(scene)]
    return snow + [found for addition in _ADDITIONS for found in addition.outdated(scene)]


def renewed_additions(scene: SnowScene, snowfalls: list[Snowfall]) -> Steps[Renewals]:
    """Work out the tracks and icicles that the scene needs once these snowfalls are placed. Nothing changes yet."""
    renewals = []
    for addition in _ADDITIONS:
        if renewal := (yield from within(addition.renewed(scene, snowfalls), 0.98)):
            renewals.append(renewal)
    return renewals


def apply_renewals(renewals: Renewals) -> None:
    """Call this after placing the snowfalls. Their pieces get their new meshes only when the operator succeeds."""
    for renewal in renewals:
        on_success(renewal)
