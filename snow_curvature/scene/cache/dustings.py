"""The dusting of fallen snow as arrays. It is drawn on its own, and neither measured nor hit by rays."""

from dataclasses import dataclass, field, replace
from weakref import WeakValueDictionary

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.cutouts import AlphaMask
from ..data.buffers import read_array
from ..data.images import read_pixels
from ..data.meshes import evaluated_mesh, read_triangles, read_vertices
from ..ownership.records import recorded
from ..shader_nodes.dusting import DUSTING, DUSTING_PLACE, DUSTING_UV
from .shapes import Shape, read_vectors

_masks: WeakValueDictionary[int, AlphaMask] = WeakValueDictionary()  # a key is a checksum, so none goes stale


@dataclass(frozen=True, eq=False, kw_only=True)
class Dusting(Shape):
    """A piece's dusting. The arrays that a change leaves as they were keep their identity, and so their uploads."""

    normals: Array
    values: Array  # [vertex, 3], as in the attribute DUSTING
    places: Array  # [vertex, xyz], as in DUSTING_PLACE
    alpha_uvs: Array  # [vertex, 3], as in DUSTING_UV
    masks: dict[int, AlphaMask] = field(default_factory=dict)  # by key

    @property
    def parts(self) -> tuple[object, ...]:
        """All that is uploaded on its own, besides vertices and triangles."""
        return self.normals, self.values, self.places, self.alpha_uvs, *self.masks.values()


def read_dusting(evaluated: bpy.types.Object, old: Dusting | None) -> Dusting | None:
    """Return the dusting in an object's evaluated mesh, or None if nothing is dusted. It is `old` if none differs."""
    with evaluated_mesh(evaluated) as mesh:
        values = read_vectors(mesh, DUSTING)
        is_dusting = values[:, 2] > 0.5
        if not (values[is_dusting, 0] > 0).any():
            return None
        triangles, own = read_triangles(mesh), np.flatnonzero(is_dusting)
        arrays = {
            "vertices": read_vertices(mesh).take(own, axis=0),
            "triangles": (np.cumsum(is_dusting, dtype=np.int32) - 1).take(triangles[is_dusting[triangles[:, 0]]]),
            "normals": read_array(mesh.vertex_normals, "vector", np.float32, 3).take(own, axis=0),
            "values": values.take(own, axis=0),
            "places": read_vectors(mesh, DUSTING_PLACE).take(own, axis=0),
            "alpha_uvs": read_vectors(mesh, DUSTING_UV).take(own, axis=0),
        }
    if not (len(arrays["triangles"]) and np.isfinite(arrays["vertices"]).all()):
        return None
    masks = _masks_of(evaluated)
    if old is None:
        return Dusting(masks=masks, **arrays)
    changed = {name: array for name, array in arrays.items() if not np.array_equal(array, getattr(old, name))}
    return replace(old, masks=masks, **changed) if changed or masks != old.masks else old


def _masks_of(evaluated: bpy.types.Object) -> dict[int, AlphaMask]:
    """Return the alpha masks that the object's dusting materials hold, by key."""
    masks = {}
    for material in (slot.material.original for slot in evaluated.material_slots if slot.material):
        if image := recorded(material, "mask"):
            key = recorded(material, "mask_key")
            masks[key] = _masks[key] = _masks.get(key) or AlphaMask(read_pixels(image)[..., 3] > 0.5)
    return masks
