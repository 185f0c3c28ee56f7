"""The tracks, icicles and flakes that the command adds to a snowfall."""

import difflib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy

from ..geometry.icicles.options import IcicleOptions
from ..geometry.steps import finish
from ..scene.flakes.adding import add_flakes
from ..scene.icicles.updating import add_icicles
from ..scene.ownership.records import reset_record, update_record
from ..scene.rollback import all_or_nothing
from ..scene.snowfall.pieces import Objects, is_addition, is_fallen_snow
from ..scene.snowfall.snow_scene import SnowScene
from ..scene.snowfall.track_makers import makes_tracks
from ..scene.tracks.adding import apply_change, never_touches, with_tracks
from ..scene.upkeep import apply_renewals, renewed_additions

_NAMES_SHOWN = 5


def named_objects(names: list[str]) -> Objects:
    known = {item.name: item for item in bpy.context.scene.objects if not (is_fallen_snow(item) or is_addition(item))}
    for name in names:
        if name not in known:
            likeness = {one: difflib.SequenceMatcher(None, name.casefold(), one.casefold()).ratio() for one in known}
            nearest = ", ".join(map(repr, sorted(known, key=likeness.__getitem__, reverse=True)[:_NAMES_SHOWN]))
            raise ValueError(f"it has no object named {name!r}; the nearest names are {nearest}")
    return [known[name] for name in dict.fromkeys(names)]


def span_animation(scene: bpy.types.Scene) -> None:
    """Make the frame range that of the imported animation, which Blender's importers leave undone."""
    if ends := [end for action in bpy.data.actions for end in action.frame_range]:
        scene.frame_start, scene.frame_end = math.floor(min(ends)), math.ceil(max(ends))


@contextmanager
def giving_no_shelter(makers: Objects) -> Iterator[None]:
    """Mark these as makers of tracks within the block, so that snow falls through them and need not fall again."""
    new = [item for item in makers if not (makes_tracks(item) or item.library)]
    for item in new:
        update_record(item, makes_tracks=True)
    try:
        yield
    finally:
        for item in new:
            reset_record(item, "makes_tracks")


def press_tracks(makers: Objects, values: dict[str, Any]) -> list[str]:
    """Add their tracks, renew those that the scene has and its icicles, and return what to tell the user."""
    change = finish(with_tracks(bpy.context, makers, values))
    with all_or_nothing():
        apply_change(change)
    renewals = finish(renewed_additions(SnowScene(bpy.context), []))
    with all_or_nothing():
        apply_renewals(renewals)
    missing = [never_touches(change.missing, bpy.context.scene)] if change.missing else []
    return [f"Tracks with {change.vertex_count:,} vertices", *missing]


def hang_icicles(objects: Objects, values: dict[str, Any]) -> list[str]:
    count = len(add_icicles(bpy.context, objects, IcicleOptions(**values)))
    return [f"Icicles on {count} object" + "s" * (count > 1)]


def let_flakes_fall(values: dict[str, Any]) -> list[str]:
    _, left_out = add_flakes(bpy.context, **values)
    notes = ["Flakes fall" if bpy.context.scene.camera else "Flakes will fall once the scene has a camera"]
    if left_out:
        notes.append("Too many faces to shelter from them: " + ", ".join(item.name for item in left_out[:_NAMES_SHOWN]))
    return notes
