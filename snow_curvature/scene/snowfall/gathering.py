"""The visible surfaces of a view layer, as arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, mask_of
from ...geometry.snowfall.faces import SHELTER, Faces, simplified
from ...geometry.steps import Progress, Steps
from ..cache.scan import is_own_surface
from ..copies.evaluated import copied_mesh
from ..data.meshes import evaluated_mesh, read_triangles, read_vertices
from ..data.scratch import scratch_scene
from .pieces import is_fallen_snow

_NO_LEVEL = 2**31 - 1
_MOST_SHELTERING = 1_500_000  # triangles of instances


@dataclass(frozen=True, eq=False)
class Solid:
    vertices: Array
    triangles: Array
    clear: Array | None = None


class Surface(NamedTuple):
    solid: Solid
    matrix: Array
    owner: int  # the index of the object that gets its snow, or SHELTER
    path: tuple[int, ...] | None  # of an instance, from the outermost level inwards


def gather(depsgraph: bpy.types.Depsgraph, sources: list[bpy.types.Object], keep_clear: str) -> list[Surface]:
    numbers = {item: number for number, item in enumerate(sources)}
    cleared = {item: _weights(item, keep_clear, depsgraph) for item in sources if keep_clear in item.vertex_groups}
    if keep_clear and not cleared:
        raise ValueError(f"No selected mesh has a vertex group named {keep_clear!r}")
    solids: dict[tuple[int, int], Solid] = {}
    surfaces = []
    for instance in depsgraph.object_instances:
        evaluated, owner = instance.object, (instance.parent if instance.is_instance else instance.object).original
        if evaluated.type != "MESH" or is_fallen_snow(owner) or is_fallen_snow(evaluated.original):
            continue
        is_unseen = owner.hide_render or not owner.visible_shadow or evaluated.display_type == "WIRE"
        if (is_unseen and owner not in numbers) or not (instance.is_instance or instance.show_self):
            continue
        if not instance.is_instance and owner.parent and owner.parent.instance_type in ("VERTS", "FACES"):
            continue  # only its instances render
        is_own = not instance.is_instance or is_own_surface(instance, owner)
        key = (evaluated.data.as_pointer(), owner.session_uid if is_own and owner in cleared else 0)
        if key not in solids:
            with evaluated_mesh(evaluated) as mesh:
                solids[key] = Solid(read_vertices(mesh), read_triangles(mesh), cleared[owner] if key[1] else None)
        solid, matrix = solids[key], np.array(instance.matrix_world, float)
        if not (np.isfinite(matrix).all() and np.isfinite(solid.vertices.sum())):
            if owner in numbers:
                raise ValueError(f"{owner.name} has a coordinate that is NaN or infinite")
        elif len(solid.triangles):
            path = None if is_own else tuple(level for level in instance.persistent_id[:][::-1] if level != _NO_LEVEL)
            surfaces.append(Surface(solid, matrix, numbers.get(owner, SHELTER), path))
    return surfaces


def _weights(item: bpy.types.Object, name: str, depsgraph: bpy.types.Depsgraph) -> Array:
    """Python can read weights only one at a time, so a Displace modifier turns them into heights."""
    with scratch_scene() as scratch:
        copy = scratch.add("Weights", copied_mesh(item, depsgraph))
        if name not in copy.vertex_groups:
            raise ValueError(f"{item.name}: its modifiers lose the vertex group {name!r}")
        copy.data.transform(np.zeros((4, 4)))
        modifier = copy.modifiers.new("Weights", "DISPLACE")
        modifier.direction, modifier.mid_level, modifier.vertex_group = "Z", 0, name
        layer = scratch.scene.view_layers[0]
        layer.update()
        return read_vertices(copy.evaluated_get(layer.depsgraph).data)[:, 2]


def world_vertices(surface: Surface) -> Array:
    """Without loose ones."""
    vertices = surface.solid.vertices[mask_of(surface.solid.triangles, len(surface.solid.vertices))]
    return vertices @ surface.matrix[:3, :3].T + surface.matrix[:3, 3]


def faces_of(surfaces: list[Surface], origin: Array) -> Steps[Faces]:
    """In the world's axes. A forest that only shelters is simplified until it is small enough."""
    batches: dict[tuple[Solid, bool], list[Surface]] = {}
    for surface in surfaces:
        batches.setdefault((surface.solid, surface.owner == SHELTER and surface.path is not None), []).append(surface)
    sheltering_triangles = sum(
        len(solid.triangles) * len(batch)
        for (solid, is_instanced_shelter), batch in batches.items()
        if is_instanced_shelter
    )
    parts = []
    for (solid, is_instanced_shelter), batch in batches.items():
        yield Progress("Reading the scene")
        vertices, triangles = solid.vertices, solid.triangles
        size = float(np.ptp(vertices, axis=0).max()) / 128
        while (
            is_instanced_shelter
            and size
            and len(triangles) > max(len(solid.triangles) * _MOST_SHELTERING / sheltering_triangles, 30)
        ):
            vertices, triangles = simplified(solid.vertices, solid.triangles, size := 1.6 * size)
        matrices = np.array([surface.matrix[:3] for surface in batch])
        placed = (matrices[:, :, :3] @ vertices.T + (matrices[:, :, 3] - origin)[:, :, None]).transpose(1, 2, 0)
        owner = np.tile([surface.owner for surface in batch], len(triangles))
        clear = None if solid.clear is None else solid.clear[triangles.T].repeat(len(batch), axis=1)
        parts.append(Faces(placed.take(triangles.T, axis=1).reshape(3, 3, -1), owner, clear))
    return Faces.joined(parts)
