"""A stage with all its work done, for pictures and bakes."""

import bpy

from ...lighting.fields.recipe import Recipe
from ...lighting.look import Look
from .placements import Placement
from .stage import Stage


def staged(depsgraph: bpy.types.Depsgraph, look: Look, stage: Stage | None = None) -> list[Placement]:
    stage = stage or Stage()
    stage.invalidate()
    stage.update(depsgraph, Recipe.of(look), look.join_tiles, with_others=True)
    stage.work()
    if stage.problems:
        raise ValueError(stage.problems[0])
    if not any(placement.is_snow for placement in stage.placements):
        raise ValueError("no visible mesh with faces shows snow")
    return stage.placements


def staged_objects(
    objects: list[bpy.types.Object], depsgraph: bpy.types.Depsgraph, look: Look
) -> tuple[list[Placement], list[Placement]]:
    """The whole scene, and these objects' own placements, measured as lit snow whether they show it or not."""
    look = look.replace(view="SHADED", directions="NONE", normal_map_uv=False)
    placements = staged(depsgraph, look, Stage(also_snow=frozenset(item.session_uid for item in objects)))
    own = {placement.owner: placement for placement in placements if not placement.is_instance}
    for item in objects:
        if item.session_uid not in own:
            raise ValueError(f"{item.name} is hidden, drawn as wire or has no faces")
    return placements, [own[item.session_uid] for item in objects]
