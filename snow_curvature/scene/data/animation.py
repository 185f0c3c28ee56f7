"""Which properties are animated, and the changes to them that have no key yet."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy

_ANIMATED = (
    *("objects", "shape_keys", "armatures", "meshes", "curves", "lattices", "cameras", "lights"),
    *("materials", "worlds", "node_groups", "scenes"),
)


def keyed_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    if not (animation := owner.animation_data):
        return []
    curves: list[bpy.types.FCurve] = []
    strips = (strip for track in animation.nla_tracks for strip in track.strips)
    for action in filter(None, (animation.action, *(strip.action for strip in strips))):
        curves += getattr(action, "fcurves", ())
        for layer in getattr(action, "layers", ()):  # since Blender 4.4
            curves += (curve for strip in layer.strips for bag in strip.channelbags for curve in bag.fcurves)
    return curves


def keyed_paths(owner: bpy.types.ID) -> set[str]:
    return {curve.data_path for curve in keyed_curves(owner)}


def animated_paths(owner: bpy.types.ID) -> set[str]:
    """By keys or by drivers."""
    drivers = owner.animation_data.drivers if owner.animation_data else ()
    return keyed_paths(owner) | {curve.data_path for curve in drivers}


@contextmanager
def keeping_unkeyed_changes() -> Iterator[None]:
    """Around a change of frame or scene, which resets every keyed property, such as a pose in the making."""
    owners = [owner for kind in _ANIMATED for owner in getattr(bpy.data, kind) if not owner.library]
    owners += [owner.node_tree for owner in owners if getattr(owner, "node_tree", None)]
    values = [(owner, path, _read(owner, path)) for owner in owners for path in keyed_paths(owner)]
    try:
        yield
    finally:
        for owner, path, value in values:
            if value is not None and _read(owner, path) != value:
                _write(owner, path, value)


def _read(owner: bpy.types.ID, path: str) -> Any:
    with suppress(ValueError):  # an action may animate what this owner lacks
        value = owner.path_resolve(path)
        return value if isinstance(value, int | float | str) else tuple(value)
    return None


def _write(owner: bpy.types.ID, path: str, value: Any) -> None:
    is_custom = path.endswith('"]')
    parent, _, name = path.rpartition('["' if is_custom else ".")
    holder = owner.path_resolve(parent) if parent else owner
    if is_custom:
        holder[bpy.utils.unescape_identifier(name[:-2])] = value
        owner.update_tag()
    else:
        setattr(holder, name, value)
