"""Keeping all that depends on the scene up to date: the fallen snow, and then its tracks and icicles."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import bpy

from ..geometry.steps import Progress, Steps, built, within
from .icicles import updating as icicles
from .icicles.objects import all_icicles
from .rollback import all_or_nothing, on_success
from .snowfall.awaiting import Awaited, awaiting, awaits, set_awaiting
from .snowfall.pieces import Objects, is_local
from .snowfall.placing import node_groups_for
from .snowfall.snow_scene import Snowfall, SnowScene
from .snowfall.staleness import outdated_snow
from .snowfall.updating import apply_update, updated
from .tracks import updating as tracks
from .tracks.adding import affected_snow

Renewals = list[Callable[[], None]]
_ADDITIONS = (tracks, icicles)


def outdated(scene: SnowScene) -> list[tuple[str, str]]:
    """Return the name of each object that Update would change, with the reason."""
    snow = [(one.holder.name, one.reason) for one in outdated_snow(scene)]
    return snow + [found for addition in _ADDITIONS for found in addition.outdated(scene)]


def renewed_additions(scene: SnowScene, snowfalls: list[Snowfall], may_wait: bool = False) -> Steps[Renewals]:
    """Work out the tracks and icicles that the scene needs once these snowfalls are placed. Nothing changes yet.

    Coarse snow gets none. With `may_wait`, new snow only awaits them.
    """
    sources = [item for snowfall in snowfalls for item in snowfall.sources]
    if may_wait and any(map(is_local, sources)) and (scene.makers or all_icicles(scene.scene)):
        return [partial(_await_renewal, snowfalls)]
    renewals = []
    for addition in () if any(snowfall.is_coarse for snowfall in snowfalls) else _ADDITIONS:
        if renewal := (yield from within(addition.renewed(scene, snowfalls), 0.98)):
            renewals.append(renewal)
    if awaiting(scene.scene, Awaited.RENEWAL):
        renewals.append(partial(_note_renewed, scene.scene))
    return renewals


def apply_renewals(renewals: Renewals) -> None:
    """Call this after placing the snowfalls. Their pieces get their new meshes only when the operator succeeds."""
    for renewal in renewals:
        on_success(renewal)


class Change(NamedTuple):
    """One change to the scene, which is worth an undo step."""

    snowfalls: list[Snowfall]
    added: Objects  # the new pieces


def kept_up(scene: SnowScene, is_everything: bool, coarse_first: bool, record: Callable[[Change], None]) -> Steps[bool]:
    """Make what the objects await, or everything that is out of date. Return whether the snow is coarse yet.

    The snow, the tracks and the icicles are each placed in a step of their own, which then calls `record`.
    """
    makers = [item for item, maker in scene.makers.items() if awaits(maker, Awaited.TRACKS)]
    waiting = awaiting(scene.scene, Awaited.SNOW)
    chosen = None if is_everything else waiting + (affected_snow(scene, makers) if makers else [])
    yield Progress("Reading the scene")
    update = yield from updated(scene, chosen, replaces_sculpted=False, coarse_first=coarse_first)
    has_additions = is_everything or update.snowfalls or awaiting(scene.scene, Awaited.ANYTHING & ~Awaited.SNOW)
    renewals = (yield from renewed_additions(scene, update.snowfalls)) if has_additions else []
    yield from built(node_groups_for(scene, update.snowfalls))
    # The user may have deleted the coarse snow, and then wants none.
    snowed = scene.pieces.covered | {item for snowfall in update.snowfalls for item in snowfall.sources}
    set_awaiting(filter(scene.surroundings.is_shown, set(waiting) - snowed), Awaited.SNOW, False)
    if update.snowfalls:
        with all_or_nothing():
            added = apply_update(scene, update)
            if renewals:  # in case that an edit or an undo comes in between
                _await_renewal(update.snowfalls)
        record(Change(update.snowfalls, added))
    for renewal in renewals:
        yield Progress("Placing", 0.99)
        renewal()
        if renewal is renewals[-1]:
            _note_renewed(scene.scene)
        record(Change([], []))
    return any(snowfall.is_coarse for snowfall in update.snowfalls)


def _await_renewal(snowfalls: list[Snowfall]) -> None:
    set_awaiting(filter(is_local, (item for one in snowfalls for item in one.sources)), Awaited.RENEWAL)


def _note_renewed(scene: bpy.types.Scene) -> None:
    set_awaiting(awaiting(scene, Awaited.RENEWAL), Awaited.RENEWAL, False)
