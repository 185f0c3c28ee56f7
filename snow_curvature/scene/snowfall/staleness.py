"""Which snow no longer fits its scene, and why."""

import json
from typing import NamedTuple

import bpy

from ...geometry.snowfall.options import Weather
from ..ownership.identity import uid_of
from ..ownership.records import record_of
from .awaiting import UNREFINED, Awaited, awaits
from .pieces import Objects, is_adopted
from .settings import wants_snow, weather_key
from .snow_scene import Plan, SnowScene
from .surroundings import Change


class Outdated(NamedTuple):
    holder: bpy.types.Object  # a piece, or a carrier that has none
    carriers: Objects  # those of its carriers that are shown
    changes: list[Change]
    has_new_settings: bool = False

    @property
    def reason(self) -> str:
        return self.changes[0].reason


def outdated_snow(scene: SnowScene) -> list[Outdated]:
    """Return the snow that Update would change. That of a hidden object is left as it is until the object returns."""
    pieces = [piece for piece in scene.pieces.live if is_adopted(piece)]
    found = [_check_piece(scene, piece) for piece in pieces]
    covered = scene.pieces.covered
    with_snow = {carrier.uid for piece in pieces for carrier in record_of(piece).carriers}
    for item in scene.surroundings.entries:
        if wants_snow(item) and item not in covered and scene.surroundings.is_shown(item):
            found.append(_check_bare(scene, item, is_duplicate=uid_of(item) in with_snow))
    return [outdated for outdated in found if outdated and outdated.changes]


def _check_piece(scene: SnowScene, piece: bpy.types.Object) -> Outdated | None:
    snapshot, surroundings = record_of(piece).surroundings, scene.surroundings
    carriers = [item for item in scene.pieces.carriers_of(piece) if surroundings.is_shown(item)]
    is_orphan = scene.pieces.is_orphan(piece)
    if not (is_orphan or carriers):
        return None
    weathers = list(filter(None, map(scene.weather_of, carriers)))
    changes = surroundings.changes(snapshot, carriers, weathers[0]) if weathers else []
    if is_orphan:
        boxes = [entry[-1] for entry in json.loads(snapshot)["own"][:1]]
        changes.insert(0, Change(f"{record_of(piece).carriers[0].name} was deleted", boxes))
    differences = list(filter(None, (_difference(weather, piece) for weather in weathers)))
    if any(awaits(item, Awaited.SNOW) for item in carriers):
        differences.append(UNREFINED)
    return Outdated(piece, carriers, [Change(one, []) for one in differences[:1]] + changes, bool(differences))


def _difference(weather: Weather, holder: bpy.types.Object) -> str:
    """Return how the weather differs from that which the holder's snow fell in; empty if it does not."""
    pairs = zip((*Weather.table, "noon"), weather_key(weather), Plan.of(holder).weather, strict=False)
    names = [name for name, new, old in pairs if new != old]
    if not names:
        return ""
    return "the wind has turned" if names == ["wind_from"] else "settings have changed"


def _check_bare(scene: SnowScene, item: bpy.types.Object, is_duplicate: bool) -> Outdated | None:
    """An object without a snapshot had snow. Unless it is a duplicate, the user has deleted that, and wants none."""
    snapshot, weather = record_of(item).surroundings, scene.weather_of(item)
    if weather is None or not (snapshot or is_duplicate):
        return None
    difference = (_difference(weather, item) if snapshot else "") or UNREFINED * awaits(item, Awaited.SNOW)
    own = Change(difference or f"{item.name} has no snow yet", [scene.surroundings.entries[item].box])
    is_current = snapshot and not difference and not scene.surroundings.changes(snapshot, [item], weather)
    return None if is_current else Outdated(item, [item], [own])
