"""The holes that an object's materials cut into its mesh."""

import zlib
from contextlib import suppress
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.cutouts import SOLID, AlphaMask, Cutouts
from ...geometry.micromaps import opaque_shares
from .alpha_formulas import Formula, textures_in
from .alpha_masks import Window, alpha_mask
from .alpha_nodes import Opacity
from .buffers import read_array
from .meshes import read_triangle_corners, read_triangle_slots
from .uv_nodes import UnreadableError, UvPlacement

_UV_SQUARE = np.array([0.0, 1.0])


class _Alpha(NamedTuple):
    """The opacity of a material that has holes, the place of its images, and its mask for UVs from 0 to 1."""

    formula: Formula
    placement: UvPlacement
    mask: AlphaMask


def read_cutouts(evaluated: bpy.types.Object, mesh: bpy.types.Mesh, old: Cutouts | None = None) -> Cutouts | None:
    """Return the holes in the triangles of `read_triangle_corners`, or None if there are none.

    A material that cannot be read is solid. The result is `old` itself if nothing differs.
    """
    alphas = _alphas(evaluated)
    if not (alphas and mesh.polygons):
        return None
    corners, slots = read_triangle_corners(mesh), read_triangle_slots(mesh, len(evaluated.material_slots))
    numbers: dict[AlphaMask, int] = {}
    number, uv = np.full(len(corners), SOLID, np.int32), np.zeros((2, 3, len(corners)), np.float32)
    for slot, alpha in alphas.items():
        if not len(own := np.flatnonzero(slots == slot)):
            continue
        places = alpha.placement.at_corners(mesh)[corners[own]].T
        windows = _windows(alpha.placement, *places)
        if mask := alpha_mask(alpha.formula, windows):
            number[own] = numbers.setdefault(mask, len(numbers))
            for axis, (start, end) in enumerate(windows):
                uv[axis][:, own] = (places[axis] - start) / (end - start)
    if not numbers:
        return None
    masks = tuple(numbers)
    if old and old.masks == masks and np.array_equal(old.mask, number) and np.array_equal(old.uv, uv):
        return old
    return Cutouts(masks, number, uv, opaque_shares(masks, number, uv))


def unreadable_materials(evaluated: bpy.types.Object) -> list[str]:
    """Return the names of the object's materials that may have holes which `read_cutouts` misses."""
    materials = dict.fromkeys(slot.material for slot in evaluated.material_slots if slot.material)
    return [material.name for material in materials if not _is_readable(material, evaluated.data)]


def cutouts_key(evaluated: bpy.types.Object) -> int:
    """Return a 31-bit checksum of the holes in the object's materials, or 0 without any. The mesh is not read.

    It depends on values alone, so it can be saved.
    """
    found = [
        (slot, mask.key, placement.uv_map, placement.extensions, [round(1e4 * value) for value in placement.matrix])
        for slot, (_, placement, mask) in _alphas(evaluated).items()
    ]
    return zlib.crc32(repr(found).encode()) % (2**31 - 1) + 1 if found else 0


def _alphas(evaluated: bpy.types.Object) -> dict[int, _Alpha]:
    """Return the alpha of each material slot that has holes."""
    alphas = {}
    for index, slot in enumerate(evaluated.material_slots):
        with suppress(UnreadableError):
            if slot.material and (alpha := _alpha(Opacity(slot.material).formula)):
                alphas[index] = alpha
    return alphas


def _alpha(formula: Formula) -> _Alpha | None:
    if formula == 1.0:
        return None
    placement, *others = {texture.placement for texture in textures_in(formula)} or {UvPlacement()}
    if others:
        raise UnreadableError
    # An image that is clipped has holes around it, however opaque it is.
    reach = _UV_SQUARE * (2 if "CLIP" in placement.extensions else 1)
    mask = alpha_mask(formula, _windows(placement, reach, reach))
    return _Alpha(formula, placement, mask) if mask else None


def _windows(placement: UvPlacement, u: Array, v: Array) -> tuple[Window, Window]:
    return Window.around(u, placement.extensions[0]), Window.around(v, placement.extensions[1])


def _is_readable(material: bpy.types.Material, data: bpy.types.ID) -> bool:
    try:
        opacity = Opacity(material)
        _alpha(opacity.formula)
    except UnreadableError:
        return False
    colors = getattr(data, "color_attributes", None)
    used = (colors.get(name or colors.default_color_name) for name in opacity.color_attributes) if colors else ()
    return not any((read_array(one.data, "color", np.float32, 4)[:, 3] < 0.5).any() for one in used if one)
