"""A stage with all its work done, for pictures and bakes."""

import bpy

from ...geometry.steps import Progress, Steps, finish
from ...lighting.fields.recipe import Recipe
from ...lighting.look import Look
from .placements import Placement
from .stage import Stage


def staged(depsgraph: bpy.types.Depsgraph, look: Look, stage: Stage | None = None) -> list[Placement]:
    return finish(_staging(depsgraph, look, stage or Stage()))


def stage_objects(
    objects: list[bpy.types.Object], depsgraph: bpy.types.Depsgraph, look: Look
) -> Steps[tuple[list[Placement], list[Placement]]]:
    """The whole scene, and these objects' own placements, measured as lit snow whether they show it or not."""
    look = look.replace(view="SHADED", directions="NONE", normal_map_uv=False)
    placements = yield from _staging(depsgraph, look, Stage(also_snow=frozenset(item.session_uid for item in objects)))
    own = {placement.owner: placement for placement in placements if not placement.is_instance}
    for item in objects:
        if item.session_uid not in own:
            raise ValueError(f"{item.name} is hidden, drawn as wire or has no faces")
    return placements, [own[item.session_uid] for item in objects]


def _staging(depsgraph: bpy.types.Depsgraph, look: Look, stage: Stage) -> Steps[list[Placement]]:
    stage.invalidate()
    stage.update(depsgraph, Recipe.of(look), look.join_tiles, with_others=True)
    while busy := stage.busy_patches:
        yield busy[0].progress or Progress("Measuring")
        stage.work(0.05)
    if stage.problems:
        raise ValueError(stage.problems[0])
    if not any(placement.is_snow for placement in stage.placements):
        raise ValueError("no visible mesh with faces shows snow")
    return stage.placements
