"""Keeping the tracks in line with their makers and with the snow. All of a scene's are made again together."""

import json
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.reach import overlap
from ...geometry.steps import Steps, finish
from ..ownership.records import recorded, reset_record, update_record
from ..rollback import on_success
from ..shader_nodes.snow import PACKED
from ..snowfall.awaiting import Awaited, awaiting, can_await, set_awaiting
from ..snowfall.modifiers import remove_unused_data
from ..snowfall.pieces import Objects, anchor_of, is_fallen_snow
from ..snowfall.snow_scene import Snowfall, SnowScene
from ..snowfall.track_makers import has_tracks, track_makers
from .attaching import attach_tracks, detach_tracks
from .fingerprints import maker_fingerprint, pressure_of, surface_fingerprint
from .pressing import Route, Tracks, routes_of, tracks_of
from .targets import Target, targets_of, tracked_objects, tracks_modifiers

Boxes = list[list[list[float]]]  # [route, low or high, x or y]


def outdated(scene: SnowScene) -> list[tuple[str, str]]:
    """Return the name of an object whose tracks Update would change, with the reason; or nothing."""
    noted, makers = json.loads(recorded(scene.scene, "tracks") or '{"makers": {}}'), _maker_fingerprints(scene)
    for name, fingerprint in makers.items():
        if fingerprint not in noted["makers"].values():
            return [(name, f"the tracks of {name} have changed")]
    for name, fingerprint in noted["makers"].items():
        if fingerprint not in makers.values():
            return [(name, f"{name} has left tracks, and is gone")]
    if makers and _has_other_snow(scene, noted["boxes"], noted["surfaces"]):
        return [(next(iter(makers)), "the snow under the tracks has changed")]
    return [(item.name, "the tracks are not made yet") for item in awaiting(scene.scene, Awaited.TRACKS)[:1]]


def renewed(scene: SnowScene, snowfalls: list[Snowfall]) -> Steps[Callable[[], None] | None]:
    """Return a function that renews the tracks once the snowfalls are placed, or None if they need none."""
    if not (outdated(scene) or _lies_under_tracks(scene, snowfalls)):
        return None
    routes = yield from routes_of(scene, {maker: pressure_of(maker) for maker in set(scene.makers.values())})
    tracks = yield from tracks_of(scene, routes, targets_of(scene, snowfalls))
    return partial(place_tracks, scene.context, routes, tracks)


def renew_now(context: bpy.types.Context) -> None:
    """Bring the tracks up to date, after a change to the snow's mesh that would otherwise hide them."""
    if has_tracks(context.scene) and (renewal := finish(renewed(SnowScene(context), []))):
        on_success(renewal)


def renew_later(scene: bpy.types.Scene) -> bool:
    """Let the makers await their tracks, in place of `renew_now`. Return False if none can."""
    makers = [maker for maker in track_makers(scene) if can_await([maker])]
    set_awaiting(makers, Awaited.TRACKS)
    return bool(makers)


def place_tracks(context: bpy.types.Context, routes: list[Route], tracks: Tracks) -> None:
    """Put these tracks in the place of all that the scene has. The snow that they were made for must be placed."""
    scene = SnowScene(context)
    detach_tracks(_tracked(scene))
    for target, pressed in tracks.pressed.items():
        attach_tracks(target.item or _placed(target, scene.pieces.live), pressed)
    remove_unused_data()
    set_awaiting(awaiting(scene.scene, Awaited.TRACKS), Awaited.TRACKS, False)
    if makers := _maker_fingerprints(scene):
        boxes = [route.box[:, :2].tolist() for route in routes]
        surfaces = sorted(map(surface_fingerprint, _surfaces(scene, boxes)))
        noted = {"makers": makers, "boxes": boxes, "surfaces": surfaces}
        update_record(scene.scene, tracks=json.dumps(noted))
    else:
        reset_record(scene.scene, "tracks")


def _placed(target: Target, pieces: Objects) -> bpy.types.Object:
    assert target.snow
    anchor, count = target.snow.carriers[0], len(target.snow.blanket.owner)
    return next(piece for piece in reversed(pieces) if anchor_of(piece) == anchor and len(piece.data.vertices) == count)


def _maker_fingerprints(scene: SnowScene) -> dict[str, int]:
    members = defaultdict(list)
    for item, maker in scene.makers.items():
        members[maker].append(item)
    return {maker.name: maker_fingerprint(maker, own, scene.scene) for maker, own in members.items()}


def _near(targets: list[Target], boxes: Boxes) -> list[Target]:
    columns: Array = np.dstack([np.reshape(boxes, (-1, 2, 2)), np.tile([-np.inf, np.inf], (len(boxes), 1))])
    return [target for target in targets if overlap(columns, target.box).any()]


def _surfaces(scene: SnowScene, boxes: Boxes) -> Objects:
    return [target.item for target in _near(list(targets_of(scene, [])), boxes)]


def _tracked(scene: SnowScene) -> Objects:
    """Return the objects with tracks, but for snow that Update leaves alone."""
    live = set(scene.pieces.live)
    return [item for item in tracked_objects(scene.scene) if item in live or not is_fallen_snow(item)]


def _has_other_snow(scene: SnowScene, boxes: Boxes, fingerprints: list[int]) -> bool:
    """Return whether snow in the boxes is new or changed, or has left them with its tracks."""
    surfaces = _surfaces(scene, boxes)
    is_changed = any(surface_fingerprint(item) not in fingerprints for item in surfaces)
    return is_changed or not {*_tracked(scene)} <= {*surfaces} or _has_lost_patch(scene)


def _lies_under_tracks(scene: SnowScene, snowfalls: list[Snowfall]) -> bool:
    if not (scene.makers and snowfalls):
        return False
    replaced = {piece for snowfall in snowfalls for piece in snowfall.replaced}
    leaving = [target for target in targets_of(scene, []) if target.item in replaced]
    coming = [target for target in targets_of(scene, snowfalls) if target.item is None]
    return bool(_near(leaving + coming, json.loads(recorded(scene.scene, "tracks"))["boxes"]))


def _has_lost_patch(scene: SnowScene) -> bool:
    """Return whether some snow has other faces by now, so that its modifier lets it pass."""
    depsgraph = scene.context.evaluated_depsgraph_get()
    for item in tracked_objects(scene.scene):
        is_shown = item.visible_get() and all(one.show_viewport for one in tracks_modifiers(item))
        if is_shown and not is_fallen_snow(item) and PACKED not in item.evaluated_get(depsgraph).data.attributes:
            return True
    return False
