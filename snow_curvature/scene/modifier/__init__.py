"""The Curvature modifier on objects. There is one per object, which the user and the snow material share.

`group.py` builds its nodes, and is imported only for that, since it loads NumPy.
"""

from collections.abc import Iterable

import bpy

from ..ownership.records import recorded
from ..rollback import on_failure
from . import names
from .inputs import read_input, write_inputs
from .names import find_modifier


def check_editable(objects: Iterable[bpy.types.Object]) -> None:
    for item in objects:
        if item.library:
            raise ValueError(f"{item.name} is linked from a library; make it local, or make a library override")


def add_modifier(item: bpy.types.Object, radius: float) -> None:
    """Give the object the Curvature modifier with this radius, in world units. An existing one keeps its place."""
    modifier = _current_modifier(item)
    if read_input(modifier, names.SNOW_ONLY):
        modifier.show_in_editmode = True
    write_inputs(modifier, {names.RADIUS: radius, names.SNOW_ONLY: False})


def has_own_modifier(item: bpy.types.Object) -> bool:
    modifier = find_modifier(item)
    return modifier is not None and not read_input(modifier, names.SNOW_ONLY)


def remove_modifier(item: bpy.types.Object) -> None:
    """Remove the Curvature modifier. One that is bound to the snow material stays, and then serves only that."""
    if modifier := find_modifier(item):
        if is_bound_to_snow(item):
            write_inputs(modifier, {names.RADIUS: 0.0, names.SNOW_ONLY: True})
            modifier.show_in_editmode = False
        else:
            check_removable([item])
            item.modifiers.remove(modifier)


def check_removable(objects: list[bpy.types.Object]) -> None:
    for item in objects:
        if (modifier := find_modifier(item)) and _is_from_library(item, modifier) and not is_bound_to_snow(item):
            raise ValueError(f"{item.name} has its Curvature modifier from a library; remove it there")


def bind_snow(
    item: bpy.types.Object, feature_share: float, crease_angle: float, own_normals: bool, with_surroundings: bool
) -> None:
    """Have the modifier, last in the stack, also store what the snow material reads."""
    is_new, is_diced = find_modifier(item) is None, _ends_in_adaptive_subdivision(item)
    modifier = _current_modifier(item)
    if is_new:
        modifier.show_in_editmode = False
        write_inputs(modifier, {names.SNOW_ONLY: True})
    place = item.modifiers.find(modifier.name)
    if is_new and is_diced:
        item.modifiers.move(place, place - 1)
    elif is_new or not (is_diced or any(later.type == "NODES" for later in item.modifiers[place + 1 :])):
        # Pinned, so that modifiers added later are measured too. But a later node tree may read its attributes.
        modifier.use_pin_to_last |= is_new
        _move_last(item, modifier)
    values = {
        names.BIND_SNOW: True,
        names.FEATURE_SHARE: feature_share,
        names.CREASE_ANGLE: crease_angle,
        names.OWN_NORMALS: own_normals or item.modifiers[-1] != modifier,
        names.SURROUNDINGS: with_surroundings,
    }
    write_inputs(modifier, values)


def set_feature_size(item: bpy.types.Object, size: float | None) -> None:
    """Fix the modifier's feature size, in world units. With None, it is a share of the surface's size again."""
    if (modifier := find_modifier(item)) and not item.library:
        values = {names.FIXED_SIZE: False} if size is None else {names.FIXED_SIZE: True, names.FEATURE_SIZE: size}
        write_inputs(modifier, values)


def unbind_snow(item: bpy.types.Object) -> None:
    if modifier := find_modifier(item):
        write_inputs(modifier, {names.BIND_SNOW: False})
        if read_input(modifier, names.SNOW_ONLY) and not _is_from_library(item, modifier):
            item.modifiers.remove(modifier)


def is_bound_to_snow(item: bpy.types.Object) -> bool:
    modifier = find_modifier(item)
    return modifier is not None and bool(read_input(modifier, names.BIND_SNOW))


def _current_modifier(item: bpy.types.Object) -> bpy.types.Modifier:
    """Return the object's Curvature modifier, added or upgraded if need be. Other users keep an older group."""
    check_editable([item])
    modifier = find_modifier(item)
    _note_for_rollback(item, modifier)
    if modifier and recorded(modifier.node_group, "version") >= names.VERSION:
        return modifier
    from .group import INPUTS, curvature_group

    group = curvature_group()
    kept = {name: read_input(modifier, name) for name in INPUTS} if modifier else {}
    modifier = modifier or item.modifiers.new(names.NAME, "NODES")
    if modifier is None:
        raise ValueError(f"{item.name} cannot have modifiers")
    modifier.node_group = group
    write_inputs(modifier, {name: value for name, value in kept.items() if value is not None})
    return modifier


def _note_for_rollback(item: bpy.types.Object, modifier: bpy.types.Modifier | None) -> None:
    on_failure(setattr, item.modifiers, "active", item.modifiers.active)
    on_failure(_restore_stack, item, item.modifiers[:])
    if modifier:
        sockets = [one for one in modifier.node_group.interface.items_tree if hasattr(one, "default_value")]
        on_failure(write_inputs, modifier, {one.name: read_input(modifier, one.name) for one in sockets})
        for name in ("show_in_editmode", "node_group", "use_pin_to_last"):
            on_failure(setattr, modifier, name, getattr(modifier, name))


def _restore_stack(item: bpy.types.Object, stack: list[bpy.types.Modifier]) -> None:
    for modifier in set(item.modifiers) - set(stack):
        item.modifiers.remove(modifier)
    for place, modifier in enumerate(stack):
        if item.modifiers[place] != modifier:
            item.modifiers.move(item.modifiers.find(modifier.name), place)


def _ends_in_adaptive_subdivision(item: bpy.types.Object) -> bool:
    """Return whether the last modifier is an adaptive subdivision. Cycles dices only the last modifier."""
    last = item.modifiers[-1] if item.modifiers else None
    holders = (last, getattr(item, "cycles", None))  # the switch moved to the modifier in Blender 5
    return bool(last and last.type == "SUBSURF" and any(getattr(one, "use_adaptive_subdivision", 0) for one in holders))


def _move_last(item: bpy.types.Object, modifier: bpy.types.Modifier) -> None:
    if item.modifiers[-1] == modifier or _is_from_library(item, modifier):
        return
    if item.modifiers[-1].use_pin_to_last:  # such as Smooth by Angle; only a pinned modifier may follow it
        modifier.use_pin_to_last = True
    item.modifiers.move(item.modifiers.find(modifier.name), len(item.modifiers) - 1)


def _is_from_library(item: bpy.types.Object, modifier: bpy.types.Modifier) -> bool:
    return bool(item.override_library and modifier.is_override_data)
