"""How much snow there is: two custom properties of the scene, which node groups read through drivers.

They are no settings of the add-on, so that they can be keyed and rendered in a Blender without it. Loads no NumPy.
"""

from collections.abc import Iterator
from typing import NamedTuple

import bpy

from ..rollback import assign_custom
from .drivers import drive_from_scene

AMOUNT, MELT = "snow_amount", "snow_melt"
DEFAULTS = {AMOUNT: 1.0, MELT: 0.0}
_TOOLTIPS = {
    AMOUNT: "How much of the snow has fallen: 0 is none, and 1 is its whole depth",
    MELT: "How much of the snow has melted. Thin snow, sunny sides and rings around things go first",
}


class Season(NamedTuple):
    amount: float = DEFAULTS[AMOUNT]
    melt: float = DEFAULTS[MELT]


def season_of(scene: bpy.types.Scene) -> Season:
    """The scene's amount and melt, each from 0 to 1. One that is missing, or no number, has its default."""
    values = ((scene.get(name), default) for name, default in DEFAULTS.items())
    return Season(*(min(max(float(one), 0), 1) if isinstance(one, int | float) else other for one, other in values))


def has_season(scene: bpy.types.Scene) -> bool:
    return all(name in scene for name in DEFAULTS)


def add_season(scene: bpy.types.Scene) -> None:
    """Give the scene both properties, as sliders. It keeps the values that it has."""
    for (name, default), value in zip(DEFAULTS.items(), season_of(scene), strict=True):
        if not isinstance(scene.get(name), float):
            assign_custom(scene, name, float(value))
        limits = {"min": 0.0, "max": 1.0, "soft_min": 0.0, "soft_max": 1.0}
        scene.id_properties_ui(name).update(subtype="FACTOR", default=default, description=_TOOLTIPS[name], **limits)


def drive(socket: bpy.types.NodeSocket, name: str) -> None:
    """Let a Value node's output follow the scene's snow_amount or snow_melt, and name the node after it."""
    socket.node.name = socket.node.label = name
    drive_from_scene(socket, f'["{name}"]', DEFAULTS[name], variable_name=name)


def season_targets(group: bpy.types.NodeTree) -> Iterator[tuple[str, bpy.types.DriverTarget]]:
    """The name of each property that the group reads, with the target of its driver."""
    for curve in group.animation_data.drivers if group.animation_data else ():
        yield from ((one.name, one.targets[0]) for one in curve.driver.variables if one.name in DEFAULTS)
