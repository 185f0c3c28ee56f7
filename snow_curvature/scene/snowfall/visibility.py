"""Snow and icicles hide with the object that carries them, and return with it. Loads no NumPy."""

from collections.abc import Callable

import bpy

from ..data.animation import animated_paths
from ..ownership.records import find_modifier_with, record_of, update_record
from .names import RIDE_PART
from .pieces import Objects, Pieces, anchor_of, is_adopted

_KEYABLE = ("hide_render", "hide_viewport")


def hide_with_carriers(pieces: Objects, scene: bpy.types.Scene, layer: bpy.types.ViewLayer) -> None:
    """Pass on each change of an anchor's visibility. Between such changes, the user may hide or show the snow."""
    unseen = objects_only_in(layer, lambda one: one.exclude or one.hide_viewport or one.collection.hide_viewport)
    unrendered = objects_only_in(layer, lambda one: one.exclude or one.collection.hide_render)
    found: Pieces | None = None
    for piece in pieces:
        record, anchor = record_of(piece), anchor_of(piece)
        if record.is_released or not is_adopted(piece):
            continue
        if anchor is None or (find_modifier_with(piece, RIDE_PART) and not anchor.users_collection):
            found = found or Pieces(scene)
            is_unseen = is_unrendered = found.is_orphan(piece)
        else:
            driven = _follow_keys(piece, anchor) if anchor.animation_data else ()
            is_disabled, is_left_out = (name not in driven and getattr(anchor, name) for name in _KEYABLE[::-1])
            is_unseen = is_disabled or anchor in unseen or anchor.hide_get(view_layer=layer)
            is_unrendered = is_left_out or anchor in unrendered
        if record.is_unrendered != is_unrendered:
            piece.hide_render = is_unrendered
            update_record(piece, is_unrendered=is_unrendered)
        if record.is_unseen != is_unseen and piece.name in layer.objects:
            piece.hide_set(is_unseen, view_layer=layer)
            update_record(piece, is_unseen=is_unseen)


def objects_only_in(
    layer: bpy.types.ViewLayer, is_hidden: Callable[[bpy.types.LayerCollection], bool]
) -> set[bpy.types.Object]:
    """Return the objects all of whose collections are hidden, or lie in a hidden one."""
    hidden, shown, waiting = set(), [], [layer.layer_collection]
    while waiting:
        one = waiting.pop()
        if is_hidden(one):
            hidden.update(one.collection.all_objects)
        else:
            shown.append(one.collection)
            waiting += one.children
    return hidden.difference(*(collection.objects for collection in shown)) if hidden else hidden


def _follow_keys(piece: bpy.types.Object, anchor: bpy.types.Object) -> list[str]:
    """Drive the piece's switches by those of the anchor that are animated, so that a render farm hides it too."""
    driven = [name for name in _KEYABLE if name in animated_paths(anchor)]
    for name in set(driven) - animated_paths(piece) if driven else ():
        driver = piece.driver_add(name).driver
        driver.type = "SUM"  # needs no permission to run scripts
        target = driver.variables.new().targets[0]
        target.id, target.data_path = anchor, name
    return driven
