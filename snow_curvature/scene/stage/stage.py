"""Everything that a picture of one view layer needs, as arrays. It holds no reference to Blender's data."""

import time
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from ...geometry.arrays import Array
from ...lighting.fields.fields import Fields, Overview
from ...lighting.fields.recipe import Recipe
from ...lighting.look import Look
from ..data.meshes import polar
from ..selection import sculpts_hidden_mesh
from ..settings import shows_snow
from .patches import Member, Patch
from .shapes import Needs, Shape, read_shape


@dataclass(eq=False)
class Placement:
    """One mesh at one place: an object, or one of its instances."""

    owner: int  # the session_uid of the object in the view layer
    name: str
    shape: Shape
    matrix: Array
    is_instance: bool
    is_snow: bool
    casts_shadow: bool
    color: tuple[float, ...]
    normal_matrix: Array  # from the space of the fields' normals to the world
    patch: Patch | None = None
    index: int = 0  # among the patch's members

    @property
    def fields(self) -> Fields | None:
        return self.patch.fields[self.index] if self.patch else None

    @property
    def overview(self) -> Overview | None:
        return self.fields.overview if self.fields else None

    def curvature_scale(self, look: Look) -> float:
        return self.overview.scale if self.overview and look.auto_scale else look.scale

    @cached_property
    def turn(self) -> Array:
        return polar(self.matrix)[0]

    @cached_property
    def field_unit(self) -> float:
        """The length in the world of one unit of the fields; an instance's are in its own space."""
        return float(np.cbrt(abs(np.linalg.det(self.matrix)))) if self.is_instance else 1.0


def overviews_of(placements: list[Placement]) -> list[Overview]:
    """One for each surface that has been measured."""
    return list(dict.fromkeys(placement.overview for placement in placements if placement.overview))


class Stage:
    def __init__(self, interactive: bool = False, also_snow: frozenset[int] = frozenset()) -> None:
        """`also_snow` holds the session_uid of objects that count as snow although they do not show it."""
        self._also_snow = also_snow
        self._interactive = interactive
        self.placements: list[Placement] = []
        self._shapes: dict[Hashable, tuple[Shape, Needs]] = {}
        self._patches: dict[Hashable, Patch] = {}
        self._problems: list[str] = []
        self._changed: set[int] | None = None  # owners whose geometry may have changed; None: any
        self._request: Hashable = None

    def invalidate(self, changed: Iterable[int] | None = None) -> None:
        """Note that the scene changed, and whose geometry did."""
        self._request = None
        if changed is None:
            self._changed = None
        elif self._changed is not None:
            self._changed.update(changed)

    def update(self, depsgraph: bpy.types.Depsgraph, recipe: Recipe, join: bool, with_others: bool) -> None:
        """Read what changed. The fields follow in `work`."""
        request = (recipe, join, with_others)
        if request == self._request:
            return
        shapes: dict[Hashable, tuple[Shape, Needs]] = {}
        placed: list[tuple[Hashable, Placement]] = []
        self._problems = []
        has_snow = self._also_snow or any(map(shows_snow, bpy.data.objects))
        for instance in depsgraph.object_instances if has_snow else ():
            owner = (instance.parent if instance.is_instance else instance.object).original
            is_snow = owner.session_uid in self._also_snow or shows_snow(owner) or shows_snow(instance.object.original)
            if not (is_snow or with_others) or not _is_solid_mesh(instance):
                continue
            key = (owner.session_uid, instance.object.data.as_pointer() if instance.is_instance else 0)
            try:
                if key not in shapes:
                    needs = Needs(recipe.attribute_names, uvs=recipe.with_uvs) if is_snow else Needs(normals=True)
                    shapes[key] = self._shape(key, instance.object, needs), needs
                if len(shapes[key][0].triangles):
                    placed.append((key, _placement(instance, owner, shapes[key][0], is_snow)))
            except ValueError as error:
                if is_snow:
                    self._problems.append(f"{owner.name}: {error}")
        self._shapes, self._changed, self._request = shapes, set(), request
        self.placements = [placement for _, placement in placed]
        self._assign_patches([(key, placement) for key, placement in placed if placement.is_snow], recipe, join)

    def work(self, seconds: float = np.inf, most_vertices: float = np.inf) -> None:
        deadline = time.perf_counter() + seconds
        for patch in self._patches.values():
            if patch.vertex_count <= most_vertices:
                patch.work(deadline)

    @property
    def busy_patches(self) -> list[Patch]:
        return [patch for patch in self._patches.values() if patch.busy]

    @property
    def problems(self) -> list[str]:
        failed = [f"{item.name}: {item.patch.error}" for item in self.placements if item.patch and item.patch.error]
        return list(dict.fromkeys(self._problems + failed))

    def _shape(self, key: tuple[int, int], evaluated: bpy.types.Object, needs: Needs) -> Shape:
        old, old_needs = self._shapes.get(key, (None, None))
        touched = self._changed is None or not self._changed.isdisjoint((key[0], evaluated.original.session_uid))
        return old if old and not touched and needs == old_needs else read_shape(evaluated, needs, old)

    def _assign_patches(self, snow: list[tuple[Hashable, Placement]], recipe: Recipe, join: bool) -> None:
        members: dict[Hashable, list[Member]] = {}
        patches: dict[Hashable, Patch] = {}
        origin = next((placement.matrix[:3, 3] for _, placement in snow if not placement.is_instance), 0.0)
        for key, placement in snow:
            matrix = np.eye(4)  # instances share one measurement, made in their own space
            if join and not placement.is_instance:
                key, matrix, placement.normal_matrix = "tiles", placement.matrix.copy(), np.eye(3)
                matrix[:3, 3] -= origin
                placement.index = len(members.get(key, ()))
            elif not placement.is_instance:
                placement.normal_matrix, matrix[:3, :3] = polar(placement.matrix)
            if key not in members or key == "tiles":
                members.setdefault(key, []).append(Member(placement.shape, matrix))
            placement.patch = patches.setdefault(key, self._patches.get(key) or Patch(self._interactive))
        for key, patch in patches.items():
            patch.request(members[key], recipe)
        self._patches = patches


def _is_solid_mesh(instance: Any) -> bool:
    evaluated = instance.object
    if evaluated.type != "MESH" or evaluated.display_type in ("WIRE", "BOUNDS"):
        return False
    return instance.is_instance or (instance.show_self and not sculpts_hidden_mesh(evaluated.original))


def _placement(instance: Any, owner: bpy.types.Object, shape: Shape, is_snow: bool) -> Placement:
    matrix = np.array(instance.matrix_world, float)
    if not np.isfinite(matrix).all():
        raise ValueError("its transform is not finite")
    material = instance.object.active_material
    return Placement(
        owner=owner.session_uid,
        name=owner.name,
        shape=shape,
        matrix=matrix,
        is_instance=instance.is_instance,
        is_snow=is_snow,
        casts_shadow=owner.visible_shadow,
        color=tuple(material.diffuse_color[:3]) if material else tuple(0.8 * value for value in owner.color[:3]),
        normal_matrix=np.linalg.pinv(matrix[:3, :3]).T * np.cbrt(abs(np.linalg.det(matrix)) or 1.0),
    )
