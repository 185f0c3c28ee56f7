"""Keeping the drivers that read the scene's amount and melt up to date, and out of the way. Loads no NumPy.

Blender evaluates all that a driver on the scene reaches whenever anything of the scene changes, such as the sun's
angle. So while a window is open and neither property is animated, the drivers are parked: they point nowhere, and their
fallback holds the value. A file is always saved with live ones.
"""

import math

import bpy

from ..data.animation import animated_paths
from ..nodes.season import DEFAULTS, season_of, season_targets
from ..ownership.records import part_of

_PARKED = '["parked"]'


def sync_season(depsgraph: bpy.types.Depsgraph, may_park: bool) -> bool:
    """Park the drivers or make them live, and have those evaluated again that have missed a change.

    Returns whether any will be.
    """
    groups = _driven_groups()
    if not groups:
        return False
    scene = depsgraph.scene
    values = dict(zip(DEFAULTS, season_of(scene), strict=True))
    is_parked = may_park and _is_steady(values)
    is_tagged = False
    for group in groups:
        evaluated = group.evaluated_get(depsgraph)
        for name, target in season_targets(group):
            node = evaluated.nodes.get(name) if evaluated.is_evaluated else None
            # A script's assignment tags nothing, and a property that came later is not yet in the depsgraph.
            has_missed = node and not math.isclose(
                min(max(node.outputs[0].default_value, 0), 1), values[name], abs_tol=1e-6
            )
            path, fallback = (_PARKED, values[name]) if is_parked else (f'["{name}"]', DEFAULTS[name])
            is_tagged |= _aim(target, path, fallback, bool(has_missed))
    return is_tagged


def unpark() -> None:
    for name, target in (pair for group in _driven_groups() for pair in season_targets(group)):
        _aim(target, f'["{name}"]', DEFAULTS[name], is_forced=False)


def _driven_groups() -> list[bpy.types.NodeTree]:
    return [group for group in bpy.data.node_groups if group.animation_data and part_of(group)]


def _is_steady(values: dict[str, float]) -> bool:
    """Whether every scene that has these properties holds these values, and none animates them."""
    scenes = [scene for scene in bpy.data.scenes if any(name in scene for name in DEFAULTS)]
    is_animated = any(f'["{name}"]' in animated_paths(scene) for scene in scenes for name in DEFAULTS)
    return not is_animated and all(season_of(scene) == tuple(values.values()) for scene in scenes)


def _aim(target: bpy.types.DriverTarget, path: str, fallback: float, is_forced: bool) -> bool:
    differs = target.data_path != path or not math.isclose(target.fallback_value, fallback, abs_tol=1e-7)
    if is_forced or differs:
        target.data_path, target.fallback_value = path, fallback
        target.id_data.update_tag()
    return is_forced or differs
