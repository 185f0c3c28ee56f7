"""The visible surfaces of a view layer, as arrays."""

import zlib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, mask_of, product
from ...geometry.cutouts import SOLID, Cutouts
from ...geometry.snowfall.faces import SHELTER, Faces, by_card, simplified
from ...geometry.steps import Progress, Steps
from ..cache.snow_finding import is_own_surface
from ..copies.evaluated import copied_mesh
from ..data.cutouts import read_cutouts, unreadable_materials
from ..data.meshes import evaluated_mesh, read_corner_vertices, read_triangle_corners, read_vertices
from ..data.scratch import scratch_scene
from .pieces import Objects, is_addition, is_fallen_snow

_NO_LEVEL = 2**31 - 1
_UV_STEPS = 1000  # across a mask, within which a change of the UVs is none
_MOST_SHELTERING = 1_500_000  # triangles of instances; more shelter more exactly, and take longer
_FIRST_CLUSTER, _CLUSTER_GROWTH, _FEWEST_TRIANGLES = (
    1 / 128,
    1.6,
    30,
)  # of a simplified instance; the first is of its size


@dataclass(frozen=True, eq=False)
class Solid:
    """An evaluated mesh in its own space."""

    vertices: Array
    corner_vertices: Array  # the vertex of each face corner
    triangle_corners: Array  # [triangle, 3]: its face corners
    face_count: int = 0
    cutouts: Cutouts | None = None
    unreadable: tuple[str, ...] = ()  # the materials that may have holes which `cutouts` lacks
    is_rounded: bool = False  # whether a render subdivides it further
    clear: Array | None = None  # the weights of Keep Clear

    @classmethod
    def of(cls, evaluated: bpy.types.Object) -> "Solid":
        with evaluated_mesh(evaluated) as mesh:
            arrays = (read_vertices(mesh), read_corner_vertices(mesh), read_triangle_corners(mesh))
            is_rounded, unreadable = (
                any(map(_is_finer_in_renders, evaluated.modifiers)),
                unreadable_materials(evaluated),
            )
            return cls(*arrays, len(mesh.polygons), read_cutouts(evaluated, mesh), tuple(unreadable), is_rounded)

    @cached_property
    def triangles(self) -> Array:
        return self.corner_vertices.take(self.triangle_corners)

    @cached_property
    def used_vertices(self) -> Array:
        """The positions of the vertices that belong to a face."""
        return self.vertices[mask_of(self.corner_vertices, len(self.vertices))]

    @property
    def used_rows(self) -> Array:
        """The same as [axis, vertex]."""
        return np.ascontiguousarray(self.used_vertices.T, float)

    @cached_property
    def box(self) -> Array:
        return np.array([(rows := self.used_rows).min(axis=1), rows.max(axis=1)])

    @cached_property
    def topology(self) -> int:
        """A checksum of the faces, which stays the same however the mesh bends."""
        return zlib.crc32(self.corner_vertices.tobytes(), self.face_count)

    @cached_property
    def holes(self) -> int:
        """A checksum of the cutouts, or 0 without any."""
        if self.cutouts is None:
            return 0
        keys = self.cutouts.keys
        return zlib.crc32(np.rint(_UV_STEPS * self.cutouts.uv).astype(np.int32).tobytes(), zlib.crc32(keys.tobytes()))

    @cached_property
    def checksum(self) -> int:
        return zlib.crc32(self.vertices.tobytes(), self.topology ^ self.holes ^ self.is_rounded)


def _is_finer_in_renders(modifier: bpy.types.Modifier) -> bool:
    is_subdivision = modifier.type in ("SUBSURF", "MULTIRES") and modifier.show_viewport and modifier.show_render
    return is_subdivision and 0 < modifier.levels < modifier.render_levels


class Surface(NamedTuple):
    """One mesh at one place."""

    solid: Solid
    matrix: Array
    owner: int  # the index of the object that gets its snow, or SHELTER
    path: tuple[int, ...] | None  # of an instance, from the outermost level inwards
    item: bpy.types.Object = None  # the object in the view layer that it belongs to
    source: bpy.types.Object | None = None  # the object whose own evaluated mesh it is, if there is one
    shelters: bool = True


def gather(depsgraph: bpy.types.Depsgraph) -> list[Surface]:
    """Every surface but fallen snow, as shelter. One whose coordinates are not finite has a matrix that is not."""
    solids: dict[tuple[object, ...], Solid] = {}
    own_materials = cache(lambda item: tuple(slot.material for slot in item.material_slots if slot.link == "OBJECT"))
    surfaces = []
    for instance in depsgraph.object_instances:
        evaluated, item = instance.object, (instance.parent if instance.is_instance else instance.object).original
        if evaluated.type != "MESH" or is_fallen_snow(item) or is_fallen_snow(evaluated.original):
            continue
        if is_addition(item) or not (instance.is_instance or instance.show_self):
            continue
        if not instance.is_instance and item.parent and item.parent.instance_type in ("VERTS", "FACES"):
            continue  # only its instances render
        if (address := (evaluated.data.as_pointer(), own_materials(evaluated.original))) not in solids:
            solids[address] = Solid.of(evaluated)
        if len(solids[address].triangle_corners):
            is_own = not instance.is_instance or is_own_surface(instance, item)
            path = None if is_own else tuple(level for level in instance.persistent_id[:][::-1] if level != _NO_LEVEL)
            source = evaluated.original if is_own or evaluated.original != item else None
            shelters = not item.hide_render and item.visible_shadow and evaluated.display_type != "WIRE"
            matrix = np.array(instance.matrix_world, float)
            surfaces.append(Surface(solids[address], matrix, SHELTER, path, item, source, shelters))
    return surfaces


def is_finite(surface: Surface) -> bool:
    return bool(np.isfinite(surface.matrix).all() and np.isfinite(surface.solid.box).all())


def receiving(
    surfaces: list[Surface], sources: Objects, keep_clear: str, depsgraph: bpy.types.Depsgraph
) -> list[Surface]:
    """Return the surfaces of `sources`, with their owners' numbers, and all that shelter."""
    numbers, kept = {item: number for number, item in enumerate(sources)}, []
    for surface in surfaces:
        if surface.item in numbers:
            if surface.path is None and keep_clear in surface.item.vertex_groups:
                weights = keep_clear_weights(surface.item, keep_clear, depsgraph)
                surface = surface._replace(solid=replace(surface.solid, clear=weights))
            kept.append(surface._replace(owner=numbers[surface.item]))
        elif surface.shelters:
            kept.append(surface)
    return kept


_weights: dict[tuple[int, str], Array] = {}  # by the object's session_uid and the group's name


def forget_weights() -> None:
    """Call this whenever a mesh may have changed."""
    _weights.clear()


def keep_clear_weights(item: bpy.types.Object, name: str, depsgraph: bpy.types.Depsgraph) -> Array:
    """Return the group's weight at each evaluated vertex.

    Python can read weights only one at a time, so a Displace modifier turns them into heights.
    """
    if (key := (item.session_uid, name)) not in _weights:
        with scratch_scene() as scratch:
            copy = scratch.add("Weights", copied_mesh(item, depsgraph))
            if name not in copy.vertex_groups:
                raise ValueError(f"{item.name}: its modifiers lose the vertex group {name!r}")
            copy.data.transform(np.zeros((4, 4)))
            modifier = copy.modifiers.new("Weights", "DISPLACE")
            modifier.direction, modifier.mid_level, modifier.vertex_group = "Z", 0, name
            layer = scratch.scene.view_layers[0]
            layer.update()
            weights = read_vertices(copy.evaluated_get(layer.depsgraph).data)[:, 2]
        _weights[key] = weights
    return _weights[key]


def world_vertices(surface: Surface) -> Array:
    """Return the positions in the world of the vertices that belong to a face."""
    return (product(surface.matrix[:3, :3], surface.solid.used_rows) + surface.matrix[:3, 3:]).T


def box_of(surface: Surface) -> Array:
    """Return the surface's bounding box in the world, as [low or high, axis]. That of an instance is rough."""
    if surface.path is None:
        rows = world_vertices(surface).T
        return np.array([rows.min(axis=1), rows.max(axis=1)])
    low, high = surface.solid.box
    middle, reach = surface.matrix[:3] @ [*(low + high) / 2, 1], np.abs(surface.matrix[:3, :3]) @ (high - low) / 2
    return np.array([middle - reach, middle + reach])


def faces_of(surfaces: list[Surface], origin: Array) -> Steps[Faces]:
    """Return the triangles in the world's axes, around `origin`.

    A forest that only shelters is simplified to a limit.
    """
    batches: dict[tuple[Solid, bool], list[Surface]] = {}
    for surface in surfaces:
        batches.setdefault((surface.solid, surface.owner == SHELTER and surface.path is not None), []).append(surface)
    sheltering = sum(len(solid.triangles) * len(batch) for (solid, is_forest), batch in batches.items() if is_forest)
    parts = []
    for (solid, is_forest), batch in batches.items():
        yield Progress("Reading the scene")
        vertices, triangles = solid.vertices, solid.triangles
        size = float(np.ptp(vertices, axis=0).max()) * _FIRST_CLUSTER
        while (
            is_forest
            and size
            and len(triangles) > max(len(solid.triangles) * _MOST_SHELTERING / sheltering, _FEWEST_TRIANGLES)
        ):
            vertices, triangles = simplified(solid.vertices, solid.triangles, size := _CLUSTER_GROWTH * size)
        matrices = np.array([surface.matrix[:3] for surface in batch])
        placed = product(matrices[:, :, :3], np.ascontiguousarray(vertices.T, float))
        placed = (placed + (matrices[:, :, 3] - origin)[:, :, None]).transpose(1, 2, 0)
        owner = np.tile([surface.owner for surface in batch], len(triangles))
        clear = None if solid.clear is None else solid.clear[triangles.T].repeat(len(batch), axis=1)
        cutouts = _repeated_cutouts(solid, len(triangles), len(batch))
        corners, is_rounded = placed.take(triangles.T, axis=1).reshape(3, 3, -1), np.full(len(owner), solid.is_rounded)
        parts.append(Faces(corners, owner, clear, cutouts, is_rounded=is_rounded))
    return Faces.joined(parts)


def _repeated_cutouts(solid: Solid, triangle_count: int, copies: int) -> Cutouts | None:
    """Return the holes of several copies. A simplified mesh has no UVs, and only knows that it is foliage."""
    if (cutouts := solid.cutouts) is None:
        return None
    cutouts = by_card(cutouts, solid.vertices, solid.triangles)
    if triangle_count == len(solid.triangles):
        return Cutouts(cutouts.masks, *(values.repeat(copies, axis=-1) for values in cutouts[1:]))
    count = triangle_count * copies
    opacity = np.full(count, np.median(cutouts.opacity), np.float32)
    return Cutouts((), np.full(count, SOLID), np.zeros((2, 3, count), np.float32), opacity)
