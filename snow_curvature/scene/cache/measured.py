"""Placements whose fields are all measured, for pictures and bakes, which cannot catch up later."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import bpy
import numpy as np

from ...geometry.steps import Progress, Steps, finish
from ...lighting.fields.recipe import Recipe
from ...lighting.look import Look
from ..copies.stand_ins import original_of
from ..data.rendered import as_rendered
from .placements import MeshInstance, Placement
from .scene_cache import SceneCache

T = TypeVar("T")
_STEP_SECONDS = 0.05  # between two reports of progress


def measured_placements(
    depsgraph: bpy.types.Depsgraph, look: Look, scene_cache: SceneCache | None = None
) -> list[Placement]:
    """Return the depsgraph's placements, measured for this look. Raises a ValueError if none is snow, or one fails."""
    scene_cache = scene_cache or SceneCache()
    scene_cache.invalidate()
    scene_cache.update(depsgraph, Recipe.of(look), look.join_tiles, with_others=True)
    return finish(_measuring(scene_cache))


def lit_placements(also_snow: list[bpy.types.Object], depsgraph: bpy.types.Depsgraph, look: Look) -> list[Placement]:
    """Return the placements measured for the shaded view, with the objects `also_snow` counted as snow."""
    return measured_placements(depsgraph, _as_lit(look), _scene_cache_for(also_snow))


def placements_by_object(
    objects: list[bpy.types.Object], placements: list[Placement]
) -> dict[bpy.types.Object, Placement]:
    """Return each visible object's own placement, or else that of one of its instances."""
    solid = [placement for placement in placements if not placement.is_dusting]
    found = {placement.owner: placement for placement in sorted(solid, key=lambda item: not item.is_instance)}
    return {item: found[item.session_uid] for item in objects if item.session_uid in found}


def rendered_placements(
    context: bpy.types.Context,
    objects: list[bpy.types.Object],
    look: Look,
    read: Callable[[bpy.types.Depsgraph], T],
    also_read: Sequence[bpy.types.Object] = (),
) -> Steps[tuple[list[Placement], list[Placement], T]]:
    """Measure the scene as a render would show it, with `objects` counted as lit snow.

    Returns all placements, those of `objects` in their order, and the result of `read` on the render's depsgraph.
    """
    scene_cache, originals = _scene_cache_for(objects), set(objects)
    # A copy lies on its original and would shade it.
    twins = {item.session_uid for item in bpy.data.objects if original_of(item) in originals and item not in originals}
    # Only the scene's own depsgraph knows where rigid bodies are, and moves that have no key yet.
    shown = {
        item.original.session_uid: np.array(item.matrix_world, float)
        for item in context.evaluated_depsgraph_get().objects
    }

    def amend(mesh_instances: list[MeshInstance]) -> list[MeshInstance]:
        return [
            item if item.is_instance else replace(item, matrix=shown.get(item.owner, item.matrix))
            for item in mesh_instances
            if item.owner not in twins and not item.is_dusting
        ]

    def scan(depsgraph: bpy.types.Depsgraph) -> T:
        scene_cache.update(depsgraph, Recipe.of(_as_lit(look)), look.join_tiles, with_others=True, amend=amend)
        return read(depsgraph)

    extra = as_rendered(context, [*objects, *also_read], scan, with_others=True)
    return *_with_own(objects, (yield from _measuring(scene_cache))), extra


def _scene_cache_for(objects: list[bpy.types.Object]) -> SceneCache:
    return SceneCache(also_snow=frozenset(item.session_uid for item in objects))


def _as_lit(look: Look) -> Look:
    """Return the look for what is stored or baked: lit, and with a whole thin cover, which the material builds up."""
    look = look.replace(view="SHADED", directions="NONE", normal_map_uv=False)
    look.snow_amount, look.snow_melt = Look.snow_amount, Look.snow_melt
    return look


def _with_own(objects: list[bpy.types.Object], placements: list[Placement]) -> tuple[list[Placement], list[Placement]]:
    own = {placement.owner: placement for placement in placements if not placement.is_instance}
    for item in objects:
        if item.session_uid not in own:
            raise ValueError(f"{item.name} is hidden, drawn as wire or has no faces")
    return placements, [own[item.session_uid] for item in objects]


def _measuring(scene_cache: SceneCache) -> Steps[list[Placement]]:
    while busy := scene_cache.busy_field_caches:
        yield busy[0].progress or Progress("Measuring")
        scene_cache.work(_STEP_SECONDS)
    if scene_cache.problems:
        raise ValueError(scene_cache.problems[0])
    if not (scene_cache.has_bare_snow or any(placement.is_snow for placement in scene_cache.placements)):
        raise ValueError("no visible mesh with faces shows snow")
    return scene_cache.placements
