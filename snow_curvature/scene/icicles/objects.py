"""Which icicles hang on which object, and with which settings. Loads no NumPy."""

from typing import Any

import bpy

from ..ownership.baseline import Aspect, is_edited
from ..ownership.identity import seniority
from ..ownership.records import Role, has_role
from ..snowfall.pieces import Objects, Pieces, anchor_of, chosen_sources, is_local, is_lone_duplicate


def is_icicles(item: bpy.types.Object) -> bool:
    return has_role(item, Role.ICICLES)


def all_icicles(scene: bpy.types.Scene) -> Objects:
    return [item for item in scene.objects if is_icicles(item) and is_local(item) and item.type == "MESH"]


def icicles_by_carrier(scene: bpy.types.Scene) -> dict[bpy.types.Object, bpy.types.Object]:
    """Return the icicles of each object that has some. Duplicates, and those without a parent, are the user's."""
    ours = (one for one in all_icicles(scene) if not (is_lone_duplicate(one) and is_edited(one, Aspect.PLACE)))
    oldest_last = sorted(ours, key=seniority, reverse=True)
    return {carrier: icicles for icicles in oldest_last if (carrier := anchor_of(icicles))}


def orphaned_icicles(scene: bpy.types.Scene, pieces: Pieces) -> Objects:
    """Return the icicles whose object was deleted."""
    return [icicles for icicles in all_icicles(scene) if pieces.is_orphan(icicles) and not is_remodelled(icicles)]


def is_remodelled(icicles: bpy.types.Object) -> bool:
    """Return whether the user has edited their mesh, which an update then leaves alone."""
    return is_edited(icicles.data, Aspect.TOPOLOGY, Aspect.SHAPE)


def icicle_settings(icicles: bpy.types.Object) -> Any:
    """Return their property group. Their object holds it, unless that is from a library."""
    carrier = anchor_of(icicles)
    return (carrier if carrier and is_local(carrier) else icicles).snow_curvature.icicles


def chosen_carriers(context: bpy.types.Context) -> Objects:
    """Return the objects that Let It Snow would take. Selected icicles stand for the object that they hang on."""
    anchors = (anchor_of(item) for item in context.selected_objects if is_icicles(item))
    return list(dict.fromkeys([*chosen_sources(context), *filter(None, anchors)]))


def chosen_icicles(context: bpy.types.Context) -> Objects:
    """Return the icicles of the selected objects, those of the active one first. With no selection, return all."""
    found = icicles_by_carrier(context.scene)
    if not (found and context.selected_objects):
        return sorted(found.values(), key=lambda icicles: icicles.name)
    return [found[carrier] for carrier in chosen_carriers(context) if carrier in found]
