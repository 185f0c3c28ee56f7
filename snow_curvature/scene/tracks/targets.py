"""The snow that can take tracks: fallen snow, and meshes that are shown as snow, if they stand still."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...geometry.snowfall.blankets import CANVAS, Blanket
from ...geometry.snowfall.quads import corner_mask
from ...geometry.tracks.ground import Sheet
from ...geometry.transforms import transformed
from ..data.attributes import Stored, read_stored
from ..data.buffers import read_array
from ..data.meshes import evaluated_mesh, read_corner_vertices, read_triangle_corners, read_vertices
from ..data.rendered import as_rendered, copy_timing, differs_in_renders
from ..data.scratch import scratch_scene
from ..modifier.names import NAME as CURVATURE_PART
from ..ownership.materials import SWAP_PART
from ..ownership.records import part_of
from ..settings import shows_snow
from ..snowfall.lying import LyingSnow, lying_snow
from ..snowfall.motion import is_deforming, moves_with
from ..snowfall.names import TRACKS_PARTS
from ..snowfall.pieces import Objects, is_fallen_snow, is_local
from ..snowfall.snow_scene import Snowfall, SnowScene
from ..snowfall.storing import read_blanket

_LEAST_PRINT = 0.2  # of the depth, on a mesh that is shown as snow; people animate feet on its surface, not in it
_LATER_PARTS = (SWAP_PART, CURVATURE_PART)
_COPIED_TYPES = ("FLOAT", "INT", "INT8", "BOOLEAN", "FLOAT2", "FLOAT_VECTOR", "FLOAT_COLOR", "BYTE_COLOR")


class Base(NamedTuple):
    """A mesh as it enters the Tracks modifier, in its object's space."""

    vertices: Array  # [vertex, axis]
    corner_vertices: Array
    triangle_corners: Array  # [triangle, corner]; a dusting has none
    triangle_faces: Array
    face_count: int
    rise: Array | None  # [vertex, axis]; None if it is shown as snow
    attributes: dict[str, Stored] | None  # None for those of its object's own mesh, once the snow is placed
    is_smooth: bool = True

    @property
    def counts(self) -> list[float]:
        return [float(len(self.vertices)), float(self.face_count), float(len(self.corner_vertices))]


@dataclass(eq=False)
class Target:
    """A piece of fallen snow, or a mesh that is shown as snow."""

    item: bpy.types.Object | None  # None for snow that is yet to be placed
    matrix: Array
    box: Array  # [low or high, axis] in the world
    snow: LyingSnow | None = None

    def bases(self, context: bpy.types.Context) -> list[Base]:
        """Return its mesh in the viewport, and then that of renders if it has other faces."""
        earlier = modifiers_before_tracks(self.item) if self.item else []
        if self.snow and not earlier:
            return [_base_of_blanket(self.snow.blanket)]
        assert self.item
        read = _base_of_fallen_mesh if self.snow else _base_of_mesh
        if not (earlier or self.item.data.shape_keys):
            return [read(self.item.data)]
        return _evaluated_bases(context, self.item, {one.name for one in earlier}, read)

    def sheet(self, base: Base, surface_depth: float) -> Sheet:
        vertices = np.ascontiguousarray(transformed(base.vertices.astype(float), self.matrix).T)
        triangles = np.ascontiguousarray(base.corner_vertices[base.triangle_corners].T)
        if self.snow and base.rise is not None:
            return Sheet(vertices, self.matrix[:3, :3] @ base.rise.T, triangles, self.snow.depth)
        rise = np.broadcast_to([[0], [0], [surface_depth]], vertices.shape)
        return Sheet(vertices, rise, triangles, surface_depth, _LEAST_PRINT * surface_depth)


def targets_of(scene: SnowScene, snowfalls: list[Snowfall]) -> Iterator[Target]:
    """Yield all that could take tracks once these snowfalls are placed."""
    for snow in lying_snow(scene, snowfalls):
        if not any(map(scene.motion_of, snow.carriers)):
            # A piece's own bounding box would be that of the present Amount.
            points = read_vertices(snow.piece.data) if snow.piece else snow.blanket.vertices.T
            yield Target(snow.piece, snow.matrix, _box(points, snow.matrix), snow)
    for item in scene.scene.objects:
        is_surface = shows_snow(item) and item.type == "MESH" and is_local(item) and not is_fallen_snow(item)
        is_still = is_surface and not (item in scene.makers or is_deforming(item) or moves_with(item))
        if is_still and np.linalg.det(matrix := np.array(item.matrix_world)):
            yield Target(item, matrix, _box(np.array(item.bound_box), matrix))


def _box(points: Array, matrix: Array) -> Array:
    placed = matrix[:3, :3] @ points.T + matrix[:3, 3:]
    return np.array([placed.min(axis=1, initial=np.inf), placed.max(axis=1, initial=-np.inf)])


def tracks_modifiers(item: bpy.types.Object) -> list[bpy.types.Modifier]:
    return [one for one in item.modifiers if one.type == "NODES" and part_of(one.node_group) in TRACKS_PARTS]


def tracked_objects(scene: bpy.types.Scene) -> Objects:
    return [item for item in scene.objects if item.modifiers and is_local(item) and tracks_modifiers(item)]


def modifiers_before_tracks(item: bpy.types.Object) -> list[bpy.types.Modifier]:
    """Tracks come before the modifier that builds fallen snow up. On other snow, they come after the user's own."""
    ours = tracks_modifiers(item)
    modifiers = [one for one in item.modifiers if one not in ours]
    if is_fallen_snow(item):
        return [one for one in modifiers if one.type == "MULTIRES"]
    return list(takewhile(lambda one: one.type != "NODES" or part_of(one.node_group) not in _LATER_PARTS, modifiers))


def _takes_tracks(blanket: Blanket) -> Array:
    """Return a mask of the vertices of the thick snow that shows."""
    return ~blanket.is_dusting & ((blanket.grid != CANVAS) | (blanket.paint > 0))


def _base_of_blanket(blanket: Blanket) -> Base:
    quads = blanket.quads.T
    is_corner = corner_mask(blanket.quads)
    starts, is_used = (
        np.cumsum(is_corner.sum(axis=1)) - is_corner.sum(axis=1),
        _takes_tracks(blanket)[quads].any(axis=1),
    )
    first, second = np.flatnonzero(is_used), np.flatnonzero(is_used & is_corner[:, 3])
    corners = np.vstack([starts[first, None] + [0, 1, 2], starts[second, None] + [0, 2, 3]])
    vertices, rise = blanket.vertices.T.astype(np.float32), (blanket.vertices - blanket.foot).T
    return Base(vertices, quads[is_corner], corners, np.append(first, second), len(quads), rise, None)


def _base_of_fallen_mesh(mesh: bpy.types.Mesh) -> Base:
    return _base_of_blanket(read_blanket(mesh))._replace(attributes=copied_attributes(mesh))


def _base_of_mesh(mesh: bpy.types.Mesh) -> Base:
    corners, attributes = read_triangle_corners(mesh), copied_attributes(mesh)
    faces = np.searchsorted(read_array(mesh.polygons, "loop_start", np.int32), corners[:, 0], "right") - 1
    is_flat = "sharp_face" in attributes and attributes["sharp_face"].values.all()
    arrays = (read_vertices(mesh), read_corner_vertices(mesh), corners, faces)
    return Base(*arrays, len(mesh.polygons), None, attributes, not is_flat)


def copied_attributes(mesh: bpy.types.Mesh) -> dict[str, Stored]:
    """Return the attributes that a patch takes over."""
    named = (one for one in mesh.attributes if not one.name.startswith(".") and one.name != "position")
    return {one.name: read_stored(one) for one in named if one.domain != "EDGE" and one.data_type in _COPIED_TYPES}


def _evaluated_bases(
    context: bpy.types.Context, item: bpy.types.Object, kept: set[str], read: Callable[[bpy.types.Mesh], Base]
) -> list[Base]:
    """Return the bases that the object's modifiers with these names give."""
    with scratch_scene() as scratch:
        copy = scratch.own(item.copy())
        for modifier in [one for one in copy.modifiers if one.name not in kept]:
            copy.modifiers.remove(modifier)
        copy.hide_viewport = False

        def base_in(depsgraph: bpy.types.Depsgraph) -> Base:
            with evaluated_mesh(copy.evaluated_get(depsgraph)) as mesh:
                return read(mesh)

        copy_timing(context.scene, scratch.scene)
        scratch.scene.collection.objects.link(copy)
        (layer := scratch.scene.view_layers[0]).update()
        bases = [base_in(layer.depsgraph)]
        if any(differs_in_renders(one, context.scene) for one in copy.modifiers):
            bases.append(as_rendered(context, [copy], base_in))
    return bases[: 1 + (bases[-1].counts != bases[0].counts)]
