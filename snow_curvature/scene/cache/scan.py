"""Find the meshes of a view layer, and read again only those that may have changed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np

from ...lighting.constants import SIZE_IN_DEPTHS
from ..data.base_colors import DEFAULT_GREY, base_color
from ..data.color_management import from_scene_linear
from ..data.cutouts import cutouts_key
from ..data.rendered import is_bait
from ..ownership.materials import own_material
from ..ownership.records import Role, has_role
from ..selection import sculpts_hidden_mesh
from ..settings import asks_for_thin_cover, shows_snow
from ..shader_nodes.snow import SIZE_PROPERTY, WIND_PROPERTY
from .dustings import Dusting, read_dusting
from .instance_batches import SMALLEST_BATCH, InstanceBatch
from .placements import InBlender, MeshInstance, MeshKey
from .shapes import Needs, Shape, read_shape
from .snow_finding import has_snow_material, is_own_surface, is_snow_instance
from .submeshes import Submesh, SubmeshReader

Source = tuple[int, int, int]  # an instancer, the object that it instances, and the address of its mesh
_MOST_BARE_TRIANGLES = 1000  # more are taken to have an area without a look at them


class DepsgraphScan:
    def __init__(self, also_snow: frozenset[int], with_submeshes: bool, alone: bool) -> None:
        self._submesh_reader = SubmeshReader() if with_submeshes else None
        self.problems: list[str] = []
        self.has_bare_snow = False
        self._also_snow, self._alone = also_snow, alone
        self._instance_batches: dict[Source, InstanceBatch] = {}
        self._shapes: dict[MeshKey, tuple[Shape, Needs]] = {}
        self._dustings: dict[MeshKey, Dusting | None] = {}
        self._changed: set[int] | None = None  # objects whose geometry may have changed; None: any

    def note_changes(self, changed: Iterable[int] | None) -> None:
        if changed is None:
            self._changed = None
        elif self._changed is not None:
            self._changed.update(changed)

    def mesh_instances(
        self, depsgraph: bpy.types.Depsgraph, snow_needs: Needs, with_others: bool
    ) -> list[MeshInstance]:
        shapes: dict[MeshKey, tuple[Shape, Needs]] = {}
        dustings: dict[MeshKey, Dusting | None] = {}
        mesh_instances, self.problems, self.has_bare_snow = [], [], False
        has_snow = self._also_snow or any(map(shows_snow, bpy.data.objects))
        own_meshes: set[int] = set()
        colors: dict[bpy.types.Material, tuple[float, ...]] = {}
        plain_needs: dict[tuple[bpy.types.Material, ...], Needs] = {}
        submeshes: dict[Source, tuple[Submesh, ...]] = {}
        repeats: dict[Source, tuple[int, list[Any]]] = {}  # an index into mesh_instances, and all its matrices
        for instance in self._instances(depsgraph) if has_snow else ():
            owner = (instance.parent if instance.is_instance else instance.object).original
            source = (owner.session_uid, instance.object.original.session_uid, _data_address(instance.object))
            if instance.is_instance and source in repeats:
                repeats[source][1].append(instance.matrix_world.copy())
                continue
            if has_role(owner, Role.FLAKES):
                continue
            if self._alone and (instance.is_instance or owner.session_uid not in self._also_snow):
                continue
            is_own = not instance.is_instance or is_own_surface(instance, owner)
            is_snow = is_snow_instance(instance, owner, owner.session_uid in self._also_snow or shows_snow(owner))
            # Only saved pictures, which read submeshes, have our ground.
            is_other = with_others and (self._submesh_reader or not has_role(owner, Role.GROUND))
            if not (is_snow or is_other) or not _is_solid_mesh(instance, depsgraph):
                continue
            # Linked duplicates share an address, but only one of them may be snow.
            key = MeshKey(
                owner.session_uid, _instanced_mesh(instance.object, depsgraph) + is_snow if instance.is_instance else 0
            )
            if instance.is_instance and is_own and key.owner not in own_meshes:
                own_meshes.add(key.owner)
                key = MeshKey(key.owner)
            try:
                if key not in shapes:
                    needs = snow_needs if is_snow else _plain_needs(instance.object, plain_needs)
                    # What is baked or stored on an object needs all of its vertices.
                    if has_role(instance.object.original, Role.FALLEN_SNOW) and key.owner not in self._also_snow:
                        needs = needs._replace(without_dusting=True)
                        dustings[key] = self._dusting(key, instance.object) if is_snow else None
                    shapes[key] = self._shape(key, instance.object, needs), needs
                is_bare = has_role(owner, Role.FALLEN_SNOW) and _is_bare(shapes[key][0])
                self.has_bare_snow |= is_bare
                if dustings.get(key) or (len(shapes[key][0].triangles) and not is_bare):
                    if self._submesh_reader and not is_snow and source not in submeshes:
                        submeshes[source] = self._submesh_reader.submeshes(instance.object, shapes[key][0].cutouts)
                    mesh_instances.append(
                        _mesh_instance(key, instance, owner, shapes[key][0], is_snow, submeshes.get(source, ()), colors)
                    )
                    if key.instanced:
                        repeats[source] = len(mesh_instances) - 1, [instance.matrix_world.copy()]
            except ValueError as error:
                if is_snow:
                    self.problems.append(f"{owner.name}: {error}")
        self._shapes, self._dustings, self._changed = shapes, dustings, set()
        return list(self._with_dustings(self._with_repeats(mesh_instances, repeats)))

    def _with_dustings(self, mesh_instances: list[MeshInstance]) -> Iterator[MeshInstance]:
        """Yield the mesh instances, each followed by its dusting. Where there is only that, it takes their place."""
        for item in mesh_instances:
            dusting = self._dustings.get(item.key)
            if not (dusting and _is_bare(item.shape)):
                yield item
            if dusting:
                yield replace(item, shape=dusting, casts_shadow=False, is_thin=False)

    def _with_repeats(
        self, mesh_instances: list[MeshInstance], repeats: dict[Source, tuple[int, list[Any]]]
    ) -> list[MeshInstance]:
        earlier, self._instance_batches = self._instance_batches, {}
        for source, (index, found) in repeats.items():
            matrices = np.fromiter(chain.from_iterable(chain.from_iterable(found)), float).reshape(-1, 4, 4)
            matrices = matrices[np.isfinite(matrices).all(axis=(1, 2)) & matrices[:, :3, :3].any(axis=(1, 2))]
            if len(matrices):
                mesh_instances[index] = replace(mesh_instances[index], matrix=matrices[0])
            if len(matrices) < SMALLEST_BATCH:
                mesh_instances += [replace(mesh_instances[index], matrix=matrix) for matrix in matrices[1:]]
                continue
            instance_batch = earlier.get(source)
            self._instance_batches[source] = (
                instance_batch
                if instance_batch and np.array_equal(instance_batch.matrices, matrices)
                else InstanceBatch(matrices)
            )
            mesh_instances[index] = replace(mesh_instances[index], instance_batch=self._instance_batches[source])
        return mesh_instances

    def _instances(self, depsgraph: bpy.types.Depsgraph) -> Iterator[Any]:
        """Yield the depsgraph's object instances, then a substitute for each `also_snow` object that a render omits.

        A render lists no object that is hidden from it, but such a one can be baked all the same.
        """
        missing = set(self._also_snow if depsgraph.mode == "RENDER" else ())
        for instance in depsgraph.object_instances:
            if missing and not instance.is_instance and instance.show_self:
                missing.discard(instance.object.original.session_uid)
            yield instance
        for item in bpy.data.objects if missing else ():
            if item.session_uid in missing:
                evaluated = item.evaluated_get(depsgraph)
                yield SimpleNamespace(
                    object=evaluated, matrix_world=evaluated.matrix_world, is_instance=False, show_self=True
                )

    def _shape(self, key: MeshKey, evaluated: bpy.types.Object, needs: Needs) -> Shape:
        old, old_needs = self._shapes.get(key, (None, None))
        is_current = needs == old_needs and not self._is_touched(key, evaluated)
        return old if old and is_current else read_shape(evaluated, needs, old)

    def _dusting(self, key: MeshKey, evaluated: bpy.types.Object) -> Dusting | None:
        old = self._dustings.get(key)
        return old if old and not self._is_touched(key, evaluated) else read_dusting(evaluated, old)

    def _is_touched(self, key: MeshKey, evaluated: bpy.types.Object) -> bool:
        return self._changed is None or not self._changed.isdisjoint((key.owner, evaluated.original.session_uid))


def _plain_needs(evaluated: bpy.types.Object, known: dict[tuple[bpy.types.Material, ...], Needs]) -> Needs:
    """Return what to read of a mesh that is not snow. It changes with the holes, which no geometry update tells of."""
    materials = tuple(slot.material for slot in evaluated.material_slots)
    if materials not in known:
        known[materials] = Needs(normals=True, cutouts=cutouts_key(evaluated))
    return known[materials]


def _data_address(item: bpy.types.Object) -> int:
    return data.as_pointer() if (data := item.data) else 0


def _instanced_mesh(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> int:
    """Return an even number that identifies an instanced mesh between updates; the caller adds 1 for snow.

    It is the mesh's address. What an object's modifiers make moves to a new address as it deforms, so that gets -2
    times the object's session_uid.
    """
    address, original = _data_address(item), item.original
    is_modified = original.type == "MESH" and (original.modifiers or original.data.shape_keys)
    is_its_own = is_modified and address == _data_address(original.evaluated_get(depsgraph))
    return -2 * original.session_uid if is_its_own else address


def _is_solid_mesh(instance: Any, depsgraph: bpy.types.Depsgraph) -> bool:
    evaluated = instance.object
    if evaluated.type != "MESH":
        return False
    if depsgraph.mode == "RENDER":
        return (instance.is_instance or instance.show_self) and not is_bait(evaluated.original, depsgraph)
    if evaluated.display_type in ("WIRE", "BOUNDS"):
        return False
    return instance.is_instance or (instance.show_self and not sculpts_hidden_mesh(evaluated.original))


def _one_color(material: bpy.types.Material) -> tuple[float, ...]:
    color = base_color(material)
    is_varied = color.image or color.attribute is not None
    return tuple(from_scene_linear(material.diffuse_color[:3] if is_varied else color.factor).tolist())


def _mesh_instance(
    key: MeshKey,
    instance: Any,
    owner: bpy.types.Object,
    shape: Shape,
    is_snow: bool,
    submeshes: tuple[Submesh, ...],
    colors: dict[bpy.types.Material, tuple[float, ...]],
) -> MeshInstance:
    matrix = np.array(instance.matrix_world, float)
    if not np.isfinite(matrix).all():
        raise ValueError("its transform is not finite")
    material = own_material(instance.object.active_material)
    if material and material not in colors:
        colors[material] = _one_color(material)
    color = colors[material] if material else tuple((DEFAULT_GREY * from_scene_linear(owner.color[:3])).tolist())
    is_thin = is_snow and (asks_for_thin_cover(owner) or asks_for_thin_cover(instance.object.original))
    facts = (is_snow, owner.visible_shadow, color, bool(material), is_thin, submeshes, None)
    in_blender = InBlender(*(is_snow and has_snow_material(instance.object, dusting) for dusting in (False, True)))
    weather = _weather(instance.object.original)
    return MeshInstance(key, owner.name, shape, matrix, *facts, in_blender=in_blender, **weather)


def _weather(piece: bpy.types.Object) -> dict[str, Any]:
    """Return the depth and the wind's heading that a piece of fallen snow states, as fields of a MeshInstance."""
    heading, size = piece.get(WIND_PROPERTY), piece.get(SIZE_PROPERTY)
    if not (isinstance(size, float) and np.shape(heading) == (3,)):
        return {}
    return {"snow_depth": size / SIZE_IN_DEPTHS, "heading": (heading[0], heading[1])}


def _is_bare(shape: Shape) -> bool:
    """Whether it has no faces, or only a few without area, as fallen snow can while it builds up or melts."""
    if len(shape.triangles) > _MOST_BARE_TRIANGLES:
        return False
    a, b, c = shape.vertices[shape.triangles.T].astype(float)
    return bool(
        (np.linalg.norm(np.cross(b - a, c - a), axis=1) <= 1e-6 * ((b - a) ** 2 + (c - a) ** 2).sum(axis=1)).all()
    )
