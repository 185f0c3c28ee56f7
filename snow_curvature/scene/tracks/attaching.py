"""Giving snow its patches and their modifiers, and taking those away."""

from collections.abc import Callable
from typing import NamedTuple

import bpy
import numpy as np

from ...formats.parts import Polygons
from ...geometry.arrays import Array, mask_of
from ...geometry.tracks.contacts import ALWAYS
from ...geometry.tracks.patches import Patch
from ..data.attributes import Attribute, Stored, write_attributes
from ..data.buffers import write_array
from ..data.meshes import build_mesh
from ..ownership.records import Role, update_record
from ..snowfall.modifiers import insert_modifier, remove_unused_patches
from ..snowfall.pieces import Objects
from . import nodes
from .targets import Base, copied_attributes, modifiers_before_tracks, tracks_modifiers

_WELD_SHARE = 0.01  # of the patch's shortest edge


class Pressed(NamedTuple):
    base: Base
    patch: Patch

    @property
    def node_group(self) -> Callable[[], bpy.types.NodeTree]:
        """What finds or builds the group of its modifier."""
        is_still = not ((self.patch.sink != 0) & (self.patch.times[0] > ALWAYS / 2)).any()
        return nodes.still_tracks_group if is_still else nodes.tracks_group


def attach_tracks(item: bpy.types.Object, pressed: list[Pressed]) -> None:
    """Give the object a modifier for each patch. It must have none yet."""
    to_object = np.linalg.inv(np.array(item.matrix_world)[:3, :3])
    for index, one in enumerate(pressed, len(modifiers_before_tracks(item))):
        base, patch = one
        attributes = copied_attributes(item.data) if base.attributes is None else base.attributes
        holder = bpy.data.objects.new(f"{item.name} Tracks", _patch_mesh(base, patch, attributes, to_object))
        holder.data.name = holder.name
        update_record(holder, role=Role.TRACKS)
        weld = _WELD_SHARE * patch.shortest_edge * float(np.linalg.norm(to_object, -2))
        inputs = {nodes.PATCH: holder, nodes.COUNTS: base.counts, nodes.WELD: weld}
        insert_modifier(item, index, "Tracks", one.node_group(), inputs).show_in_editmode = False


def detach_tracks(objects: Objects) -> None:
    """Remove the objects' Tracks modifiers, and the patches that nothing else uses. Groups stay, for the next."""
    for item in objects:
        for modifier in tracks_modifiers(item):
            item.modifiers.remove(modifier)
    remove_unused_patches()


def _patch_mesh(base: Base, patch: Patch, attributes: dict[str, Stored], to_object: Array) -> bpy.types.Mesh:
    corners = base.triangle_corners[patch.parent].T  # [parent's corner, triangle]
    corner, triangle = np.divmod(patch.first_corner, len(patch.parent))
    anchors, weights = base.corner_vertices[corners[:, triangle]], patch.weights[:, corner, triangle]
    faces = base.triangle_faces[patch.parent]
    bits = np.bincount(
        np.unique(faces) // nodes.BITS, 2 ** (np.unique(faces) % nodes.BITS), base.face_count // nodes.BITS + 1
    )
    count = max(len(corner), len(bits))  # loose vertices hold the bits that the others have no room for

    def padded(values: Array) -> Array:
        return np.pad(values, ((0, count - len(values)), (0, 0))[: values.ndim])

    vertices = padded(_blended(base.vertices, anchors, weights))
    mesh = build_mesh("Tracks", Polygons(vertices, patch.triangles.T.ravel(), np.full(len(faces), 3)), is_valid=True)
    own = {
        nodes.CORNERS: anchors.T,
        nodes.WEIGHTS: weights.T,
        nodes.BULGE: (to_object @ patch.bulge).T,
        nodes.RISE: (to_object @ patch.rise).T,
        nodes.SINK: patch.sink.T,
        **dict(zip((nodes.FIRST, nodes.DEEPEST, nodes.LAST), patch.times.transpose(0, 2, 1), strict=True)),
        nodes.REFILL: patch.refill.T,
        nodes.CURVATURE_CHANGE: patch.curvature,
        nodes.REPLACED: bits,
    }
    for name, (data_type, domain, field, values) in attributes.items():
        if domain == "POINT":
            values = padded(_blended(values, anchors, weights))
        elif domain == "CORNER":
            values = _blended(values, corners.repeat(3, axis=1), patch.weights.transpose(0, 2, 1).reshape(3, -1))
        else:
            values = values[faces]
        if name == "sharp_face":  # prints are smooth on any mesh
            values = values & ~mask_of(np.flatnonzero(patch.sink.any(axis=0)), count)[patch.triangles].any(axis=0)
        # The patch has no materials, and takes the snow's by their numbers once it is joined.
        write_array(
            mesh.attributes.new(nodes.MATERIAL if name == "material_index" else name, data_type, domain).data,
            field,
            values,
        )
    write_attributes(mesh, {name: Attribute(padded(values)) for name, values in own.items()})
    return mesh


def _blended(values: Array, index: Array, weights: Array) -> Array:
    """Return the weighted sums of three of the values each. Whole numbers and switches take the nearest."""
    if values.dtype.kind != "f":
        return values[np.take_along_axis(index, weights.argmax(axis=0)[None], 0)[0]]
    return np.einsum("cv,cv...->v...", weights, values[index])
