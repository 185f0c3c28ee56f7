"""Everything that a picture of one view layer needs, as arrays. It holds no reference to Blender's data."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import bpy
import numpy as np

from ...lighting.fields.recipe import Recipe
from .patches import Member, Patch
from .placements import MeshKey, Placement, Seat, Sighting
from .shapes import Needs
from .spaces import own_space, shared_space, stretched_space
from .survey import Survey


class _Group(NamedTuple):
    """The meshes that are measured as one surface."""

    keys: frozenset[MeshKey]
    are_tiles: bool


class Stage:
    def __init__(
        self,
        interactive: bool = False,
        also_snow: frozenset[int] = frozenset(),
        with_paints: bool = False,
        alone: bool = False,
    ) -> None:
        """`also_snow` holds the session_uid of objects that count as snow although they do not show it.

        With `alone`, the stage holds their own meshes and nothing else.
        """
        self.placements: list[Placement] = []
        self._interactive = interactive
        self._survey = Survey(also_snow, with_paints, alone)
        self._patches: dict[_Group, Patch] = {}
        self._request: tuple[Recipe, bool, bool] | None = None

    def invalidate(self, changed: Iterable[int] | None = None) -> None:
        """Note that the scene changed, and whose geometry did."""
        self._request = None
        self._survey.note_changes(changed)

    def update(
        self,
        depsgraph: bpy.types.Depsgraph,
        recipe: Recipe,
        join: bool,
        with_others: bool,
        amend: Callable[[list[Sighting]], list[Sighting]] = list,
    ) -> None:
        """Read what changed. The fields follow in `work`."""
        if (request := (recipe, join, with_others)) != self._request:
            needs = Needs(recipe.attribute_names, uvs=recipe.with_uvs)
            self._place(amend(self._survey.sightings(depsgraph, needs, with_others)), recipe, join)
            self._request = request

    def work(self, seconds: float = np.inf, is_due: Callable[[Patch], bool] | None = None) -> None:
        deadline = time.perf_counter() + seconds
        for patch in filter(is_due, self._patches.values()):
            patch.work(deadline)

    @property
    def busy_patches(self) -> list[Patch]:
        return [patch for patch in self._patches.values() if patch.busy]

    @property
    def rough_patches(self) -> list[Patch]:
        return [patch for patch in self._patches.values() if patch.is_rough]

    @property
    def problems(self) -> list[str]:
        failed = [
            f"{item.name}: {item.seat.patch.error}" for item in self.placements if item.seat and item.seat.patch.error
        ]
        return list(dict.fromkeys(self._survey.problems + failed))

    def _place(self, sightings: list[Sighting], recipe: Recipe, join: bool) -> None:
        sightings = _with_cover(sightings, recipe, join)
        thin = {item.key for item in sightings if item.is_thin}
        tiles = {item.key: item for item in sightings if join and item.is_snow and not item.is_instance}
        all_tiles, origin = frozenset(tiles), next((tile.matrix[:3, 3] for tile in tiles.values()), np.zeros(3))
        patches: dict[_Group, Patch] = {}
        members: dict[_Group, list[Member]] = {}
        seats: dict[MeshKey, Seat] = {}
        self.placements = []
        for item in sightings:
            if item.is_instance or not item.is_snow:
                space = own_space(item.matrix)
            elif item.is_thin and not join:
                space = shared_space(item.matrix, item.matrix[:3, 3])  # turned, since its snow slides down
            else:
                space = shared_space(item.matrix, origin) if join else stretched_space(item.matrix)
            if item.is_snow and item.key not in seats:
                group = _Group(all_tiles, True) if item.key in tiles else _Group(frozenset([item.key]), False)
                if group not in patches:
                    patches[group], members[group] = self._patches.get(group) or Patch(self._interactive), []
                seats[item.key] = Seat(patches[group], len(members[group]))
                members[group].append(Member(item.shape, space.from_mesh))
            self.placements.append(Placement(**vars(item), space=space, seat=seats[item.key] if item.is_snow else None))
        for group, patch in patches.items():
            patch.request(members[group], replace(recipe, thin_cover=None) if thin.isdisjoint(group.keys) else recipe)
        self._patches = patches


def _with_cover(sightings: list[Sighting], recipe: Recipe, join: bool) -> list[Sighting]:
    """Joined tiles are one surface, so they have a thin cover if one of them asks for it."""
    for_all = bool(recipe.thin_cover and recipe.thin_cover.is_for_all)
    for_tiles = join and any(item.is_thin and not item.is_instance for item in sightings)
    return [
        replace(item, is_thin=True) if item.is_snow and (for_all or (for_tiles and not item.is_instance)) else item
        for item in sightings
    ]
