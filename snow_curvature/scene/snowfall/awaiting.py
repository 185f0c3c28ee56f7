"""What a click has left for later. The objects hold it, so that undo and the file do too. Loads no NumPy."""

from collections.abc import Iterable
from enum import IntFlag

import bpy

from ..ownership.records import recorded, update_record
from .pieces import Objects, is_local

UNREFINED = "the snow is not refined yet"  # the reason why it is out of date


class Awaited(IntFlag):
    """Files store the numbers, so they never change."""

    SNOW = 1  # on a carrier whose snow is coarse, or has not fallen yet
    TRACKS = 2  # on a maker
    ICICLES = 4  # on a carrier
    RENEWAL = 8  # on a carrier whose new snow may have put tracks or icicles out of date
    ANYTHING = SNOW | TRACKS | ICICLES | RENEWAL


def awaits(item: bpy.types.Object | None, awaited: Awaited) -> bool:
    return bool((recorded(item, "awaits") or 0) & awaited)


def awaiting(scene: bpy.types.Scene, awaited: Awaited = Awaited.ANYTHING) -> Objects:
    return [item for item in scene.objects if awaits(item, awaited) and is_local(item)]


def can_await(objects: Iterable[bpy.types.Object]) -> bool:
    """Return whether all the objects can hold such a note.

    Those from a library cannot, so their work is done at once.
    """
    return all(map(is_local, objects))


def set_awaiting(objects: Iterable[bpy.types.Object], awaited: Awaited, is_awaited: bool = True) -> None:
    for item in objects:
        if awaits(item, awaited) != is_awaited:
            update_record(item, awaits=(recorded(item, "awaits") or 0) ^ int(awaited))
