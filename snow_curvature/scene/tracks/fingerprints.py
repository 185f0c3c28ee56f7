"""Checksums of all that tracks depend on. They are the same at every frame, and take no playing."""

import zlib

import bpy
import numpy as np

from ...geometry.tracks.options import Pressure
from ..data.animation import curve_checksums, strip_settings
from ..data.buffers import read_array
from ..data.meshes import read_vertices
from ..snowfall.motion import path_of
from ..snowfall.names import PAINT
from ..snowfall.pieces import Objects
from ..snowfall.storing import read_paint
from .targets import modifiers_before_tracks

# Not all of a modifier's properties, since their list changes with Blender's version.
_MODIFIER_SETTINGS = ("type", "show_viewport", "show_render", "levels", "render_levels", "strength", "count", "ratio")
_DIGITS = 4  # of a matrix, so that rounding in another Blender is no move


def maker_fingerprint(maker: bpy.types.Object, members: Objects, scene: bpy.types.Scene) -> int:
    guides = {getattr(one, "target", None) for item in members for one in item.constraints} - {None}
    parts = sorted(_checksum(_motion_and_shape(item)) for item in {*members, *guides})
    settings = [f"{value:.5g}" if isinstance(value, float) else value for value in pressure_of(maker).values.values()]
    return _checksum([parts, settings, scene.frame_start, scene.frame_end])


def pressure_of(maker: bpy.types.Object) -> Pressure:
    return Pressure.read(maker.snow_curvature.tracks)


def surface_fingerprint(item: bpy.types.Object) -> int:
    mesh = item.data
    names = sorted(name for name in mesh.attributes.keys() if not name.startswith("."))  # noqa: SIM118
    painting = zlib.crc32(read_paint(mesh).tobytes()) if PAINT in names else 0
    matrix = (np.round(np.array(item.matrix_world), _DIGITS) + 0.0).tolist()
    return _checksum([_shape(item), len(mesh.loops), names, painting, matrix, _settings(modifiers_before_tracks(item))])


def _motion_and_shape(item: bpy.types.Object) -> list[object]:
    owners = filter(None, (item, item.data, getattr(item.data, "shape_keys", None)))
    keys = [(sorted(curve_checksums(one).items()), strip_settings(one)) for one in owners if one.animation_data]
    is_posed = item.pose and not item.animation_data
    pose = [np.round(np.array(bone.matrix_basis), _DIGITS).tolist() for bone in item.pose.bones] if is_posed else []
    return [path_of(item), keys, pose, _shape(item), _settings(list(item.modifiers)), item.hide_viewport]


def _shape(item: bpy.types.Object) -> int:
    if item.type == "MESH" and item.mode != "EDIT":
        return zlib.crc32(read_vertices(item.data).tobytes())
    total = 0
    for spline in item.data.splines if item.type == "CURVE" else ():
        rows = [read_array(spline.bezier_points, name, np.float32, 3) for name in ("co", "handle_left", "handle_right")]
        for values in (*rows, read_array(spline.points, "co", np.float32, 4), np.array([spline.use_cyclic_u])):
            total = zlib.crc32(values.tobytes(), total)
    return total


def _settings(modifiers: list[bpy.types.Modifier]) -> list[object]:
    return [[getattr(one, name, None) for name in _MODIFIER_SETTINGS] for one in modifiers]


def _checksum(values: object) -> int:
    return zlib.crc32(repr(values).encode())
