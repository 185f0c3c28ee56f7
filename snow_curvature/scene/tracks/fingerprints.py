"""Checksums of all that tracks depend on. They are the same at every frame, and take no playing."""

import zlib
from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np
from mathutils import Euler, Quaternion, Vector

from ...geometry.tracks.options import Pressure
from ..data.animation import animated_paths, curve_checksums, strip_settings
from ..data.buffers import read_array
from ..data.meshes import read_vertices
from ..snowfall.motion import path_of
from ..snowfall.names import PAINT
from ..snowfall.pieces import Objects, is_fallen_snow
from ..snowfall.storing import read_paint
from ..snowfall.surroundings import MATRIX_DIGITS, checksum_of
from .targets import copied_attributes, modifiers_before_tracks

# Not all of a modifier's properties, since their list changes with Blender's version.
_MODIFIER_SETTINGS = ("type", "show_viewport", "show_render", "levels", "render_levels", "strength", "count", "ratio")
_CONSTRAINT_SETTINGS = ("type", "mute", "influence", "subtarget", "offset", "offset_factor", "use_curve_follow")
_BONE_CHANNELS = ("location", "rotation_euler", "rotation_quaternion", "scale")
_GUIDES = ("target", "pole_target", "object")  # the properties by which a constraint or a modifier follows an object


def maker_fingerprint(maker: bpy.types.Object, members: Objects, scene: bpy.types.Scene) -> int:
    parts = sorted(checksum_of(_motion_and_shape(item)) for item in _with_guides(members))
    settings = [f"{value:.5g}" if isinstance(value, float) else value for value in pressure_of(maker).values.values()]
    return checksum_of([parts, settings, scene.frame_start, scene.frame_end])


def pressure_of(maker: bpy.types.Object) -> Pressure:
    return Pressure.read(maker.snow_curvature.tracks)


def surface_fingerprint(item: bpy.types.Object) -> int:
    mesh = item.data
    names = sorted(name for name in mesh.attributes.keys() if not name.startswith("."))  # noqa: SIM118
    if is_fallen_snow(item):
        values = [read_paint(mesh)] if PAINT in names else []
    else:  # the patch holds copies of its UVs, colors and material numbers
        values = [one.values for one in copied_attributes(mesh).values()]
    contents = sorted(zlib.crc32(one.tobytes()) for one in values)
    matrix = (np.round(np.array(item.matrix_world, float), MATRIX_DIGITS) + 0.0).tolist()
    modifiers = _unkeyed(modifiers_before_tracks(item), _MODIFIER_SETTINGS, animated_paths(item))
    return checksum_of([_shape(item), len(mesh.loops), names, contents, matrix, modifiers])


def _with_guides(members: Objects) -> set[bpy.types.Object]:
    """Return the objects, and all that move them or that they instance, such as parents, paths and IK targets."""
    found, waiting = set(), list(members)
    while waiting:
        if (item := waiting.pop()) not in found:
            found.add(item)
            guides = (getattr(one, name, None) for one in (*_constraints(item), *item.modifiers) for name in _GUIDES)
            contents = item.instance_collection.all_objects if item.instance_collection else ()
            waiting += [one for one in (item.parent, *guides, *contents) if isinstance(one, bpy.types.Object)]
    return found


def _bones(item: bpy.types.Object) -> list[bpy.types.PoseBone]:
    return list(item.pose.bones) if item.pose else []


def _constraints(item: bpy.types.Object) -> list[bpy.types.Constraint]:
    return [one for owner in (item, *_bones(item)) for one in owner.constraints]


def _motion_and_shape(item: bpy.types.Object) -> list[object]:
    owners = filter(None, (item, item.data, getattr(item.data, "shape_keys", None)))
    keys = [(sorted(curve_checksums(one).items()), strip_settings(one)) for one in owners if one.animation_data]
    animated = animated_paths(item)
    return [
        path_of(item),
        keys,
        _shape(item),
        _unkeyed(_bones(item), _BONE_CHANNELS, animated),
        _unkeyed(item.modifiers, _MODIFIER_SETTINGS, animated),
        _unkeyed(_constraints(item), _CONSTRAINT_SETTINGS, animated),
        "hide_viewport" in animated or item.hide_viewport,
    ]


def _shape(item: bpy.types.Object) -> int:
    if item.type == "MESH" and item.mode != "EDIT":
        return zlib.crc32(read_vertices(item.data).tobytes())
    total = 0
    for spline in item.data.splines if item.type == "CURVE" else ():
        rows = [read_array(spline.bezier_points, name, np.float32, 3) for name in ("co", "handle_left", "handle_right")]
        for values in (*rows, read_array(spline.points, "co", np.float32, 4), np.array([spline.use_cyclic_u])):
            total = zlib.crc32(values.tobytes(), total)
    return total


def _unkeyed(parts: Iterable[Any], names: tuple[str, ...], animated: set[str]) -> list[object]:
    """Return the values of those of the parts' properties that do not change with the frame."""
    values = []
    for part in parts:
        path = part.path_from_id()
        # Keys on a constraint's switch have the name of its opposite.
        keyed = {"mute"} if f"{path}.enabled" in animated else set()
        values += [
            getattr(part, name, None) for name in names if name not in keyed and f"{path}.{name}" not in animated
        ]
    return [tuple(value) if isinstance(value, Vector | Euler | Quaternion) else value for value in values]
