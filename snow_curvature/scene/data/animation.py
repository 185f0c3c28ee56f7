"""Which properties are animated, and the changes to them that have no key yet."""

import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bpy

_ACTION_BLENDING = ("action_blend_type", "action_extrapolation", "action_influence", "use_nla")
_STRIP = (
    *("action_slot", "action_frame_start", "action_frame_end", "scale", "repeat", "frame_start_ui"),
    *("blend_type", "extrapolation", "blend_in", "blend_out", "use_reverse", "mute"),
)
_ANIMATED = (
    *("objects", "shape_keys", "armatures", "meshes", "curves", "lattices", "cameras", "lights"),
    *("materials", "worlds", "node_groups", "scenes"),
)


def animated_holder(data: bpy.types.ID) -> bpy.types.ID:
    """Return the data-block that holds the keys of `data`: a material's or a world's node tree, or else `data`."""
    return (data.node_tree or data) if isinstance(data, bpy.types.Material | bpy.types.World) else data


def curve_lists(owner: bpy.types.ID) -> list[Any]:
    """Return the collections of F-curves that the owner's active action has for it."""
    animation = owner.animation_data
    return _lists_in(animation.action, getattr(animation, "action_slot_handle", 0)) if animation else []


def _lists_in(action: bpy.types.Action | None, slot: int) -> list[Any]:
    if not hasattr(action, "layers"):  # which came with Blender 4.4
        return [action.fcurves] if action else []
    strips = (strip for layer in action.layers for strip in layer.strips)  # type: ignore[union-attr]
    return [bag.fcurves for strip in strips for bag in strip.channelbags if bag.slot_handle == slot]


def keyed_curves(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """Return the F-curves of the owner's active action and of its NLA strips."""
    lists = curve_lists(owner)
    for track in owner.animation_data.nla_tracks if owner.animation_data else ():
        for strip in track.strips:
            lists += _lists_in(strip.action, getattr(strip, "action_slot_handle", 0))
    return [curve for curves in lists for curve in curves]


def curve_checksums(owner: bpy.types.ID) -> dict[str, int]:
    """Return a CRC-32 for each keyed or driven data path, which changes with its keys, handles or driver."""
    checksums: dict[str, int] = {}
    drivers = owner.animation_data.drivers if owner.animation_data else ()
    for curve in (*keyed_curves(owner), *drivers):
        total, points = checksums.get(curve.data_path, 0), curve.keyframe_points
        for name in ("co", "handle_left", "handle_right"):
            points.foreach_get(name, values := array("f", bytes(8 * len(points))))
            total = zlib.crc32(values, total)
        for name in ("interpolation", "easing"):
            points.foreach_get(name, kinds := array("i", bytes(4 * len(points))))
            total = zlib.crc32(kinds, total)
        rest = (curve.mute, curve.extrapolation, len(curve.modifiers), curve.driver and curve.driver.expression)
        checksums[curve.data_path] = zlib.crc32(repr(rest).encode(), total)
    return checksums


def keyed_paths(owner: bpy.types.ID) -> set[str]:
    return {curve.data_path for curve in keyed_curves(owner)}


def animated_paths(owner: bpy.types.ID) -> set[str]:
    """Return the owner's data paths that have keys or a driver."""
    drivers = owner.animation_data.drivers if owner.animation_data else ()
    return keyed_paths(owner) | {curve.data_path for curve in drivers}


@contextmanager
def keeping_unkeyed_changes() -> Iterator[None]:
    """Restore the values of keyed properties after the block, such as a pose that has no key yet.

    A change of frame or scene resets them all.
    """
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


def remove_with_keys(data: bpy.types.ID) -> None:
    """Remove a data-block, and its action too if nothing else uses that."""
    animation = getattr(animated_holder(data), "animation_data", None)
    action = animation and animation.action
    bpy.data.batch_remove([data])
    if action and not action.users:
        bpy.data.actions.remove(action)


def strip_settings(owner: bpy.types.ID) -> list[object]:
    """Return how the owner's NLA strips play, as values that can be compared."""
    tracks = owner.animation_data.nla_tracks if owner.animation_data else ()
    return [[track.mute, *(getattr(strip, name) for name in _STRIP[1:])] for track in tracks for strip in track.strips]


def share_animation(source: bpy.types.ID, target: bpy.types.ID) -> None:
    """Animate `target` as `source` is: by its action, its NLA strips, and its drivers with the numbers they read."""
    if not (model := source.animation_data):
        return
    for key, value in source.items():
        if isinstance(value, int | float):
            target[key] = value
    animation = target.animation_data_create()
    _copy_properties(model, animation, ("action", "action_slot", *_ACTION_BLENDING))
    for driver in model.drivers:
        variables = animation.drivers.from_existing(src_driver=driver).driver.variables
        for read in (read for variable in variables for read in variable.targets if read.id == source):
            read.id = target
    for model_track in model.nla_tracks:
        track = animation.nla_tracks.new()
        track.mute = model_track.mute
        for strip in (strip for strip in model_track.strips if strip.action):
            _copy_properties(strip, track.strips.new(strip.name, int(strip.frame_start), strip.action), _STRIP)


def _copy_properties(source: Any, target: Any, names: tuple[str, ...]) -> None:
    """Copy those of the properties that this version of Blender has, and that are set."""
    for name in names:
        if getattr(source, name, None) is not None:
            setattr(target, name, getattr(source, name))
