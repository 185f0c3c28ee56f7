"""Letting objects make tracks, and stopping them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import bpy
import numpy as np

from ...geometry.snowfall.default_depth import is_for_centimetres
from ...geometry.steps import Progress, Steps
from ...geometry.tracks.options import Pressure
from ..data.map_places import meters_per_unit
from ..ownership.records import reset_record, update_record
from ..rollback import assign, on_success
from ..settings import prepare_settings, shows_snow
from ..snowfall.awaiting import Awaited, can_await, set_awaiting
from ..snowfall.gathering import forget_weights
from ..snowfall.pieces import Objects, is_adopted, is_local, listed_names
from ..snowfall.settings import wants_snow
from ..snowfall.snow_scene import Plan, SnowScene
from ..snowfall.staleness import outdated_snow
from ..snowfall.track_makers import leaders_of, maker_by_member, makes_tracks, track_makers
from ..snowfall.updating import Update, apply_update, updated
from .fingerprints import pressure_of
from .pressing import Route, Tracks, routes_of, tracks_of
from .targets import targets_of
from .updating import place_tracks

_GROUND_WIDTHS = 2  # times its own height, and the width of a selected thing on it, from which an object is the ground
_CENTIMETRES = 100.0
_DEPTH_MARGIN = 10  # times the deepest default snow; only a depth that no snow in metres has tells of centimetres


class Change(NamedTuple):
    """New makers of tracks and their effects, worked out before anything in the scene changes."""

    scene: SnowScene
    added: dict[bpy.types.Object, Pressure]
    removed: Objects
    update: Update  # of the snow that they sheltered, or shelter again
    routes: list[Route]
    tracks: Tracks

    @property
    def missing(self) -> Objects:
        """The added makers that leave no track."""
        return [maker for maker in self.added if maker not in self.tracks.touching]

    @property
    def vertex_count(self) -> int:
        return sum(len(own[0].patch.first_corner) for own in self.tracks.pressed.values())


def with_tracks(context: bpy.types.Context, objects: Objects, values: dict[str, Any]) -> Steps[Change]:
    """Work out the tracks of these objects and their children. Settings that are not in `values` stay as they are."""
    added = _pressures(context, objects, values)
    yield Progress("Reading the scene")
    change = yield from _changed(context, added, [])
    if len(change.missing) == len(added):
        raise ValueError(never_touches(change.missing, context.scene))
    return change


def put_off_tracks(context: bpy.types.Context, objects: Objects, values: dict[str, Any]) -> bool:
    """Let the objects await the tracks of `with_tracks`. Return False, with nothing changed, if they cannot."""
    if not can_await(added := _pressures(context, objects, values)):
        return False
    _note_makers(added)
    set_awaiting(added, Awaited.TRACKS)
    return True


def _pressures(
    context: bpy.types.Context, objects: Objects, values: dict[str, Any]
) -> dict[bpy.types.Object, Pressure]:
    forget_weights()
    scene, chosen = SnowScene(context), set(objects)
    objects = [item for item in objects if chosen.intersection(leaders_of(item)) == {item}]
    objects = [item for item in objects if not _is_ground(scene, item, objects)]
    for item in objects:
        if not is_local(item) and not item.override_library:
            raise ValueError(f"{item.name} is linked from a library; make it local, or make a library override")
    return {item: (pressure_of(item) if makes_tracks(item) else _defaults(scene)).replace(**values) for item in objects}


def without_tracks(context: bpy.types.Context, makers: Objects) -> Steps[Change]:
    forget_weights()
    return (yield from _changed(context, {}, makers))


def never_touches(makers: Objects, scene: bpy.types.Scene) -> str:
    verb = "touches" if len(makers) == 1 else "touch"
    frames = f"from frame {scene.frame_start} to {scene.frame_end}"
    return f"{listed_names(makers)} never {verb} the snow {frames}. Only thick snow that stands still takes tracks"


def _is_ground(scene: SnowScene, item: bpy.types.Object, selected: Objects) -> bool:
    """Return whether it was selected only to say where the tracks shall be."""
    entries = scene.surroundings.entries
    if item not in entries or scene.motion_of(item) or not (wants_snow(item) or shows_snow(item)):
        return False
    low, high = np.array(entries[item].box)
    width = (high - low)[:2].min()
    for other in selected:
        place, own_width = np.array(other.matrix_world.translation), max(other.dimensions.xy) * (other.type != "CURVE")
        is_on_it = other != item and ((low <= place) & (place <= high))[:2].all()
        if is_on_it and width > _GROUND_WIDTHS * max(own_width, high[2] - low[2]):
            return True
    return False


def _defaults(scene: SnowScene) -> Pressure:
    """Return the default settings in the scene's unit."""
    unit = meters_per_unit(scene.scene)
    depths = [Plan.of(piece).depth for piece in scene.pieces.live if is_adopted(piece)]
    size = _CENTIMETRES if depths and is_for_centimetres(min(depths) / _DEPTH_MARGIN, unit) else 1 / unit
    values = Pressure(size=size, surface_depth=size * Pressure().surface_depth).values
    # As a maker will store them, so that an update makes the same tracks.
    return Pressure(**{name: float(np.float32(one)) if isinstance(one, float) else one for name, one in values.items()})


def _changed(context: bpy.types.Context, added: dict[bpy.types.Object, Pressure], removed: Objects) -> Steps[Change]:
    pressures = {item: pressure_of(item) for item in track_makers(context.scene) if item not in removed} | added
    before = maker_by_member(context.scene, track_makers(context.scene))
    scene = SnowScene(context, pressures)
    routes = yield from routes_of(scene, pressures)
    update = yield from updated(
        scene, affected_snow(scene, before.keys() ^ scene.makers.keys()), replaces_sculpted=False
    )
    tracks = yield from tracks_of(scene, routes, targets_of(scene, update.snowfalls))
    return Change(scene, added, removed, update, routes, tracks)


def affected_snow(scene: SnowScene, members: Iterable[bpy.types.Object]) -> Objects:
    """Return the snow that is out of date because these objects start or stop giving shelter.

    Other snow is left alone.
    """
    names = tuple(f"{item.name} " for item in members)
    return [
        one.holder for one in outdated_snow(scene) if any(change.reason.startswith(names) for change in one.changes)
    ]


def _note_makers(pressures: dict[bpy.types.Object, Pressure]) -> None:
    for maker, pressure in pressures.items():
        prepare_settings(maker)
        update_record(maker, makes_tracks=True)
        for name, value in pressure.values.items():
            assign(maker.snow_curvature.tracks, name, value)


def apply_change(change: Change) -> Objects:
    """Put the change in the scene, and return the new pieces of snow."""
    _note_makers(change.added)
    for maker in change.removed:
        reset_record(maker, "makes_tracks")
    added = apply_update(change.scene, change.update)
    on_success(place_tracks, change.scene.context, change.routes, change.tracks)
    return added
